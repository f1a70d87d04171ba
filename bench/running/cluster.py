"""Carries out tasks on Dask workers. They only compute; the client verifies and stores."""

import threading
from collections.abc import Generator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from ...instances import InputError
from ...instances.errors import warn
from .sandbox import Sandboxes
from .task import Reply, Task

_IN_FLIGHT_A_THREAD = 4
_sandboxes_by_thread: dict[int, Sandboxes] = {}


def _run_on_worker(task: Task) -> Reply:
    # In a sandbox here too, so that a crash or a hang does not cost the Dask worker.
    return _sandboxes_by_thread.setdefault(threading.get_ident(), Sandboxes()).run(task)


def _close_idle_sandboxes() -> None:
    for sandboxes in list(_sandboxes_by_thread.values()):
        sandboxes.close()


def run_on_cluster(tasks: Sequence[Task], address: str) -> Generator[tuple[int, Reply]]:
    """(index of the task, reply) as each run ends. A run whose workers all died is left out."""
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask: install with pip install ".[cluster]"') from None
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    waiting = iter(enumerate(tasks))
    index_of: dict[str, int] = {}
    ended = distributed.as_completed(loop=client.loop)

    def submit_more() -> None:
        # A window, since each task carries its instance and would fill the scheduler's memory.
        room = 64 + _IN_FLIGHT_A_THREAD * sum(client.nthreads().values()) - len(index_of)
        for index, task in islice(waiting, max(room, 0)):
            future = client.submit(_run_on_worker, task, pure=False, priority=-index)
            index_of[future.key] = index
            ended.add(future)

    with client:
        try:
            if not client.nthreads():
                warn(f"the scheduler at {address} has no workers yet; waiting for them")
            submit_more()
            for future in ended:
                index = index_of.pop(future.key)
                reply = _reply_of(future, distributed.KilledWorker)
                if reply is None:  # Dask has tried it on several workers by now
                    warn(f"{tasks[index]} was lost with its Dask workers, and is still missing")
                else:
                    yield index, reply
                submit_more()
        finally:
            with suppress(Exception):
                client.run(_close_idle_sandboxes, on_error="ignore")


def _reply_of(future: Any, killed_worker: type[Exception]) -> Reply | None:
    try:
        reply: Reply = future.result()
    except killed_worker:
        return None
    except Exception as error:
        raise InputError(
            f"the cluster failed ({error!r}); check that the scheduler and the workers run this "
            "version of maxrwa. Finished runs are kept in the study"
        ) from None
    return reply
