"""Carries out orders on this machine's cores."""

import os
import queue
import threading
from collections.abc import Generator, Sequence

from .sandbox import Order, Reply, Sandboxes


def run_locally(orders: Sequence[Order], jobs: int | None) -> Generator[tuple[int, Reply]]:
    """(index of the order, reply) as each run ends. Closing the generator kills the rest."""
    can_pin = hasattr(os, "sched_getaffinity")
    cores = sorted(os.sched_getaffinity(0)) if can_pin else list(range(os.cpu_count() or 1))
    slots = min(jobs or len(cores), len(orders))
    waiting = iter(enumerate(orders))
    ended: queue.SimpleQueue[tuple[int, Reply] | Exception] = queue.SimpleQueue()
    lock, cancelled = threading.Lock(), threading.Event()

    def work(slot: int) -> None:
        sandboxes = Sandboxes(cores[slot % len(cores)] if slots > 1 else None)
        try:
            while not cancelled.is_set():
                with lock:
                    taken = next(waiting, None)
                if taken is None:
                    return
                ended.put((taken[0], sandboxes.run(taken[1], cancelled)))
        except Exception as error:
            ended.put(error)
        finally:
            sandboxes.close()

    threads = [threading.Thread(target=work, args=(slot,)) for slot in range(slots)]
    try:
        for thread in threads:
            thread.start()
        for _ in orders:
            if isinstance(item := ended.get(), Exception):
                raise item
            yield item
    finally:
        cancelled.set()
        for thread in threads:
            if thread.is_alive():
                thread.join()
