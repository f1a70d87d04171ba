"""The cores of this machine, and those that a study keeps to itself."""

import os
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path

from ...instances.errors import counted, warn
from .extras import has_linux_extras


def usable_cores() -> list[int]:
    if sys.platform == "linux":
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


def claim_cores(wanted: int, claims: ExitStack) -> list[int]:
    """Cores that no other study has pinned its runs to; or none, if there are too few."""
    cores = usable_cores()
    if wanted > len(cores) or not has_linux_extras():
        return []
    claimed: list[int] = []
    for core in cores:
        if len(claimed) < wanted:
            with suppress(OSError):
                _lock(Path(tempfile.gettempdir()) / f"maxrwa-core-{core}.lock", claims)
                claimed.append(core)
    if len(claimed) == wanted:
        return claimed
    claims.close()
    warn(f"another study leaves {counted(len(claimed), 'core')} free, so timed runs do less")
    return []


def _lock(file: Path, claims: ExitStack) -> None:
    """The lock ends with this process, however that ends."""
    if sys.platform == "linux":
        import fcntl

        create = 0 if file.exists() else os.O_CREAT  # another user's may only be read
        handle = os.open(file, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK | create, 0o644)
        claims.callback(os.close, handle)
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
