"""Runs HiGHS where it can be stopped on time.

HiGHS can overrun its time limit and answer an interrupt seconds late. So a large model is built
and solved in a child process, which is simply killed. A small one runs on a thread, which saves
the child's start-up, unless an earlier call is still stuck on one.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import IO, Any

from .watchdog import GRACE, SolverError, is_any_stuck

Send = Callable[[Any], None]
Stop = Callable[[], bool]
Call = Callable[[Send, Stop], None]  # must be picklable

_CHILD = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve(int(sys.argv[1]))"
)


def messages(call: Call, stop: Stop, *, small: bool) -> Iterator[Any]:
    """What the call sends, until it ends or `stop()` is true."""
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    abandoned = threading.Event()
    child = None
    if small and not is_any_stuck():
        thread = threading.Thread(target=_perform, args=(call, inbox.put, abandoned.is_set))
    else:
        # Its own session keeps the terminal's Ctrl-C from reaching it before it reaches us.
        child = subprocess.Popen(
            [sys.executable, "-P", "-W", "ignore::UserWarning", "-c", _CHILD, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        thread = threading.Thread(target=_converse, args=(child, call, inbox.put))
    thread.daemon = True
    thread.start()
    try:
        while not stop():
            try:
                message = inbox.get(timeout=0.02)
            except queue.Empty:
                continue
            if isinstance(message, SolverError):
                raise message
            if message is None:
                return
            yield message
    finally:
        abandoned.set()
        if child is not None:
            child.kill()
        thread.join(2 * GRACE)


def _perform(call: Call, send: Send, stop: Stop) -> None:
    try:
        call(send, stop)
    except Exception as error:
        send(SolverError(f"the solver failed: {error!r}"))
    send(None)


def _converse(child: "subprocess.Popen[bytes]", call: Call, deliver: Send) -> None:
    assert child.stdin and child.stdout
    with suppress(OSError), child:
        try:
            _write(child.stdin, sys.path)
            _write(child.stdin, call)
            while True:
                deliver(pickle.load(child.stdout))
        except (OSError, EOFError, pickle.UnpicklingError):
            deliver(SolverError(f"the solver's process ended with status {child.wait()}"))


def _write(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def serve(parent: int) -> None:
    """The child's side."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # stray prints must not corrupt the replies
    call = pickle.load(sys.stdin.buffer)

    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()
    _perform(call, lambda message: _write(replies, message), lambda: False)
    os._exit(0)


def _exit_with(parent: int) -> None:
    """By polling. On Windows, a thread that blocks on stdin hangs the import of SciPy."""
    import psutil

    with suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.1)
    os._exit(0)
