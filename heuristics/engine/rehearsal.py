"""Kernels are compiled or loaded before a run's clock starts, by a rehearsal on a tiny instance."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ...instances import Instance, Result
from ...instances.collector import collector_paused
from .compiling import on_two_cores
from .jit import Halted
from .options import Settings
from .run import Run

Work = Callable[[Run], object]

_rehearsed: set[object] = set()


def tiny_instance() -> Instance:
    ring = [(0, 1), (1, 2), (2, 0)]
    return Instance(range(3), ring, [(0, 2), (1, 0), (2, 1)], lengths=[1, 1, 1])


def rehearse(work: Work, name: str | None = None) -> None:
    """Do it once in a process. Work that is made anew for each run needs a `name`."""
    if (name or work) not in _rehearsed:
        with suppress(Halted), collector_paused():
            work(Run(tiny_instance(), 1, Settings(iterations=1, jobs=1)))
        _rehearsed.add(name or work)


def rehearse_apart(here: Work, others: Sequence[Work]) -> None:
    """Where they must be compiled, a second process does the `others`. So it must import them."""
    code = [f"from {__name__} import rehearse"]
    for work in others:
        code += [f"from {work.__module__} import {work.__name__} as work", "rehearse(work)"]
    on_two_cores(lambda: rehearse(here), "; ".join(code))
    for work in others:
        rehearse(work)


def run_heuristic(
    method: str,
    work: Callable[[Run], None],
    instance: Instance,
    wavelengths: int,
    settings: Settings,
    parameters: Mapping[str, Any],
) -> Result:
    """The verified result of work that offers its solutions to the run."""
    rehearse(work, method)
    with Run(instance, wavelengths, settings) as run:
        run.execute(lambda: work(run))
        return run.result(method, dict(parameters))
