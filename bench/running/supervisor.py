"""The parent of a worker. It runs no user code, so it can always clean up after it.

It ends when the worker dies or its own standard input closes, as it does when the client is
done or is killed. Then it kills every process that the worker started.
"""

import ctypes
import json
import os
import select
import shutil
import signal
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil

from .exit_codes import how_it_ended

_PR_SET_CHILD_SUBREAPER = 36


def supervise(requests: int, replies: int, core: int | None) -> None:
    if sys.platform == "linux":
        # Orphans become our children rather than init's, so even a daemon is found.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
        if core is not None:
            os.sched_setaffinity(0, {core})
    scratch = tempfile.mkdtemp(prefix="maxrwa-")
    worker = os.fork()
    if worker == 0:
        from .worker import serve

        os.setpgid(0, 0)  # so that a method that signals its own group spares us
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        serve(requests, replies, Path(scratch))
        os._exit(0)
    os.close(requests)
    ended = 0
    status = 0
    while not ended and not select.select([0], [], [], 0.05)[0]:
        ended, status = os.waitpid(worker, os.WNOHANG)
    with suppress(OSError):
        os.killpg(worker, signal.SIGKILL)
    _kill_descendants()
    shutil.rmtree(scratch, ignore_errors=True)
    if ended:
        reason = f"the method's process {how_it_ended(os.waitstatus_to_exitcode(status))}"
        with suppress(OSError):
            os.write(replies, f"\n{json.dumps({'error': reason, 'retire': True})}\n".encode())


def _kill_descendants() -> None:
    for _ in range(20):  # they may be forking meanwhile
        if not (descendants := psutil.Process().children(recursive=True)):
            return
        for process in descendants:
            with suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(descendants, timeout=1)
