"""Carries out tasks on this machine's cores."""

import queue
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, suppress
from functools import partial

from .cores import claim_cores, usable_cores
from .sandbox import Sandboxes
from .streams import POLL_SECONDS
from .task import Reply, Task

_Ended = queue.SimpleQueue[tuple[int, Reply] | Exception]


def run_locally(
    tasks: Sequence[Task], jobs: int | None, on_phase: Callable[[int, str], None]
) -> Generator[tuple[int, Reply]]:
    """(index of the task, reply) as each run ends. Closing the generator kills the rest."""
    slots = min(jobs or len(usable_cores()), len(tasks))
    waiting = iter(enumerate(tasks))
    ended: _Ended = queue.SimpleQueue()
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
        pinned: list[int | None] = [*claim_cores(slots, claims)] if slots > 1 else []
        threads = [threading.Thread(target=work, args=(core,)) for core in pinned or [None] * slots]
        try:
            for thread in threads:
                thread.start()
            for _ in tasks:
                yield _next_of(ended)
        finally:
            cancelled.set()
            for thread in threads:
                if thread.is_alive():
                    thread.join()


def _next_of(ended: _Ended) -> tuple[int, Reply]:
    while True:
        with suppress(queue.Empty):
            item = ended.get(timeout=POLL_SECONDS)
            if isinstance(item, Exception):
                raise item
            return item
