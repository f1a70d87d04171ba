"""Carries out orders on Dask workers. They only compute; the client verifies and stores."""

import threading
from collections.abc import Generator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from ...instances import InputError
from ...instances.errors import warn
from .sandbox import Order, Reply, Sandboxes

_IN_FLIGHT_A_THREAD = 4
_sandboxes_by_thread: dict[int, Sandboxes] = {}


def _run_on_worker(order: Order) -> Reply:
    # In a sandbox here too, so that a crash or a hang does not cost the Dask worker.
    return _sandboxes_by_thread.setdefault(threading.get_ident(), Sandboxes()).run(order)


def _close_idle_sandboxes() -> None:
    for sandboxes in list(_sandboxes_by_thread.values()):
        sandboxes.close()


def run_on_cluster(orders: Sequence[Order], address: str) -> Generator[tuple[int, Reply]]:
    """(index of the order, reply) as each run ends. Dask reruns what a lost worker held."""
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask: install with pip install ".[cluster]"') from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    waiting = iter(enumerate(orders))
    index_of: dict[str, int] = {}
    ended = distributed.as_completed(loop=client.loop)

    def submit_more() -> None:
        # A window, since each order carries its instance and would fill the scheduler's memory.
        room = 64 + _IN_FLIGHT_A_THREAD * sum(client.nthreads().values()) - len(index_of)
        for index, order in islice(waiting, max(room, 0)):
            future = client.submit(_run_on_worker, order, pure=False, priority=-index)
            index_of[future.key] = index
            ended.add(future)

    with client:
        try:
            if not client.nthreads():
                warn(f"the scheduler at {address} has no workers yet; waiting for them")
            submit_more()
            for future in ended:
                yield index_of.pop(future.key), _reply_of(future, distributed.KilledWorker)
                submit_more()
        finally:
            with suppress(Exception):
                client.run(_close_idle_sandboxes, on_error="ignore")


def _reply_of(future: Any, killed_worker: type[Exception]) -> Reply:
    try:
        reply: Reply = future.result()
    except killed_worker:
        return {"error": "every Dask worker that took this run died"}
    except Exception as error:
        raise InputError(
            f"the cluster failed ({error!r}); check that the scheduler and the workers run this "
            "version of maxrwa. Finished runs are kept in the study"
        ) from None
    return reply
