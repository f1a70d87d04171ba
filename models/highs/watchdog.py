"""Waits for a call to HiGHS, but never for ever.

HiGHS can loop without asking whether it should stop, even on a tiny model. A thread cannot be
killed, so the call runs on one that can be left behind, and that ends with the program.
"""

import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

GRACE = 0.5  # seconds that HiGHS gets to notice a stop
_POLL = 0.02
_LOWEST_PRIORITY = 19
_left_behind: list[threading.Thread] = []


class SolverError(RuntimeError):
    """The solver failed or did not return, or its process died, as when memory runs out."""


def watched(call: Callable[[], object], stop: Callable[[], bool]) -> None:
    """Make the call on a new thread. If it outlasts `stop()` by the grace, raise a SolverError."""
    errors: list[Exception] = []

    def perform() -> None:
        try:
            call()
        except Exception as error:
            errors.append(error)

    thread = threading.Thread(target=perform, daemon=True)
    thread.start()
    thread.join(_POLL)
    while thread.is_alive() and not stop():
        thread.join(_POLL)
    thread.join(GRACE)
    if thread.is_alive():
        _leave_behind(thread)
        raise SolverError("HiGHS did not stop when it was asked to")
    if errors:
        raise errors[0]


def _leave_behind(thread: threading.Thread) -> None:
    _left_behind.append(thread)
    if sys.platform == "linux" and thread.native_id:  # elsewhere a thread has no own priority
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, thread.native_id, _LOWEST_PRIORITY)


def is_any_stuck() -> bool:
    return any(thread.is_alive() for thread in _left_behind)
