"""Finds and kills the processes that a sandbox has started.

Where an orphan loses the link to its ancestors, it is known by a variable in its environment.
"""

from contextlib import suppress
from typing import NamedTuple

import psutil

from .extras import has_linux_extras

_MOST_ROUNDS = 20


class Family(NamedTuple):
    supervisor: int  # its process id
    mark: str  # the name of that variable

    def members(self) -> set[psutil.Process]:
        """All but the supervisor."""
        supervisor = psutil.Process(self.supervisor)
        descendants = set(supervisor.children(recursive=True))
        if has_linux_extras():  # the supervisor adopts orphans
            return descendants
        marked = _marked(self.mark, since=supervisor.create_time())
        # In a virtual environment on Windows, a launcher with the same mark is its parent.
        return descendants | (marked - {supervisor, supervisor.parent()})

    def kill(self) -> None:
        for _ in range(_MOST_ROUNDS):  # they may be starting others meanwhile
            # A search misses the children of a process that ends during it. The next finds them.
            if not (members := self.members() or self.members()):
                return
            _kill(members)


def kill_marked(mark: str) -> None:
    """For when the supervisor itself has failed."""
    _kill(_marked(mark, since=0))


def _marked(mark: str, since: float) -> set[psutil.Process]:
    found = set()
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.create_time() >= since and mark in process.environ():
                found.add(process)
    return found


def _kill(processes: set[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
    psutil.wait_procs(processes, timeout=1)
