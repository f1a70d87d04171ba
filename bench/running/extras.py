"""What only some systems can do. The runner works without any of it, as it must on Windows."""

import ctypes
import os
import signal
import sys
from contextlib import suppress

_PR_SET_CHILD_SUBREAPER = 36


def has_linux_extras() -> bool:
    return sys.platform == "linux" and not _are_switched_off()


def _are_switched_off() -> bool:
    """So that tests on Linux can take the path that Windows takes."""
    return bool(os.environ.get("MAXRWA_PORTABLE"))


def adopt_orphans() -> None:
    """Descendants whose parent has died become this process's children, so that all are found."""
    if has_linux_extras():
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)


def pin_to(core: int) -> None:
    if sys.platform == "linux":
        os.sched_setaffinity(0, {core})


def kill_group(leader: int) -> None:
    """This finds orphans on macOS, which may hide a process's environment."""
    if sys.platform != "win32" and not _are_switched_off():
        with suppress(OSError):
            os.killpg(leader, signal.SIGKILL)
