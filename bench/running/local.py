"""Carries out tasks on this machine's cores."""

import os
import queue
import tempfile
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from ...instances.errors import counted, warn
from .sandbox import Sandboxes
from .task import Reply, Task


def run_locally(
    tasks: Sequence[Task], jobs: int | None, on_phase: Callable[[int, str], None]
) -> Generator[tuple[int, Reply]]:
    """(index of the task, reply) as each run ends. Closing the generator kills the rest."""
    cores = usable_cores()
    slots = min(jobs or len(cores), len(tasks))
    waiting = iter(enumerate(tasks))
    ended: queue.SimpleQueue[tuple[int, Reply] | Exception] = queue.SimpleQueue()
    lock = threading.Lock()
    cancelled = threading.Event()

    def work(core: int | None) -> None:
        sandboxes = Sandboxes(core)
        try:
            while not cancelled.is_set():
                with lock:
                    index, task = next(waiting, (0, None))
                if task is None:
                    return
                ended.put((index, sandboxes.run(task, cancelled, partial(on_phase, index))))
        except Exception as error:
            ended.put(error)
        finally:
            sandboxes.close()

    with ExitStack() as claims:
        pinned: list[int | None] = [*_claim_cores(cores, slots, claims)] if slots > 1 else []
        threads = [threading.Thread(target=work, args=(core,)) for core in pinned or [None] * slots]
        try:
            for thread in threads:
                thread.start()
            for _ in tasks:
                if isinstance(item := ended.get(), Exception):
                    raise item
                yield item
        finally:
            cancelled.set()
            for thread in threads:
                if thread.is_alive():
                    thread.join()


def usable_cores() -> list[int]:
    can_pin = hasattr(os, "sched_getaffinity")
    return sorted(os.sched_getaffinity(0)) if can_pin else list(range(os.cpu_count() or 1))


def _claim_cores(cores: list[int], wanted: int, claims: ExitStack) -> list[int]:
    """Cores that no other study has pinned its runs to; or none, if there are too few."""
    if wanted > len(cores) or not hasattr(os, "sched_setaffinity"):
        return []
    import fcntl

    claimed: list[int] = []
    for core in cores:
        if len(claimed) < wanted:
            with suppress(OSError):  # the lock ends with this process, however that ends
                file = Path(tempfile.gettempdir()) / f"maxrwa-core-{core}.lock"
                create = 0 if file.exists() else os.O_CREAT  # another user's may only be read
                handle = os.open(file, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK | create, 0o644)
                claims.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                claimed.append(core)
    if len(claimed) == wanted:
        return claimed
    claims.close()
    warn(f"another study leaves {counted(len(claimed), 'core')} free, so timed runs do less")
    return []
