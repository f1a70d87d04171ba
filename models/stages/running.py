"""What the proving methods share before and after their own stages."""

from collections.abc import Callable

from ...heuristics.building_blocks import (
    Run,
    Settings,
    execute_and_shorten,
    pack,
    rehearse_search,
)
from ...instances import InputError, Instance, Result, Solution, verify
from .proof import Proof

DEFAULT_SECONDS = 60.0


def run_stages(
    method: str,
    stages: Callable[[Proof], None],
    instance: Instance,
    wavelengths: int,
    settings: Settings,
    warm_start: Result | Solution | None,
) -> Result:
    start = _checked_start(instance, wavelengths, settings, warm_start)
    rehearse_search(instance)
    with Run(instance, wavelengths, settings.or_seconds(DEFAULT_SECONDS)) as run:
        proof = Proof(run)
        if len(start):  # before the clock can stop anything, so that it is never lost
            run.offer(pack(run.instance, run.network, start))
        remarks = execute_and_shorten(run, lambda: stages(proof))
        run.iterations = None
        return run.result(method, remarks, **proof.fields())


def _checked_start(
    instance: Instance, wavelengths: int, settings: Settings, start: Result | Solution | None
) -> Solution:
    if start is None:
        return Solution()
    solution = start.solution if isinstance(start, Result) else Solution(start)
    verdict = verify(instance, solution, wavelengths)
    if not verdict.valid:
        raise InputError(f"the warm start is invalid: {verdict.violations[0]}")
    if settings.max_hops and any(len(path) - 1 > settings.max_hops for path, _ in solution):
        raise InputError(f"the warm start has a route of more than {settings.max_hops} hops")
    return solution
