"""The parent of a worker. It runs no user code, so it can always clean up after it.

It ends when the worker dies or its own standard input closes, as it does when the client is
done or is killed. Then it kills every process that the worker started.
"""

import json
import os
import queue
import shutil
import subprocess
import tempfile
import threading
from contextlib import suppress

from . import extras
from .exit_codes import how_it_ended
from .spawning import END_OF_OUTPUT, in_background, spawn


def main(core: int | None, mark: str) -> None:
    extras.adopt_orphans()
    if core is not None:
        extras.pin_to(core)
    scratch = tempfile.mkdtemp(prefix="maxrwa-")
    worker = spawn("worker", [scratch, os.getpid(), mark])
    # While the worker starts. But not later: on Windows, an import can hang while stdin is read.
    from .family import Family

    _pass_on_requests(worker)
    status = worker.returncode
    extras.kill_group(worker.pid)
    Family(os.getpid(), mark).kill()
    shutil.rmtree(scratch, ignore_errors=True)
    if status is not None:
        _report_death(status)
    os._exit(0)  # as a thread may still be reading


def _pass_on_requests(worker: "subprocess.Popen[bytes]") -> None:
    """Until the client or the worker ends. A worker that does not read must not hide that."""
    chunks: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    ended = threading.Event()

    def read() -> None:
        with suppress(OSError):
            while chunk := os.read(0, 1 << 16):
                chunks.put(chunk)
        ended.set()

    def write() -> None:
        assert worker.stdin
        with suppress(OSError):
            while True:
                worker.stdin.write(chunks.get())
                worker.stdin.flush()

    def watch() -> None:
        worker.wait()
        ended.set()

    for work in (read, write, watch):
        in_background(work)
    ended.wait()


def _report_death(status: int) -> None:
    reply = {"error": f"the method's process {how_it_ended(status)}", "retire": True}
    with suppress(OSError):
        os.write(2, END_OF_OUTPUT)
        os.write(1, f"\n{json.dumps(reply)}\n".encode())
