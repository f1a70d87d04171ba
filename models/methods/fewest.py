"""min-RWA: the least W that carries every routable request, with a proof of a lower bound."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...heuristics.building_blocks import Run, Settings, warm_up, warm_up_best_fit
from ...instances import InputError, Instance, Result
from ...instances.errors import nearest, quoted
from ...instances.wavelengths import least_wavelengths
from ..stages.descent import Descent
from ..stages.running import DEFAULT_SECONDS

METHODS = ("exact", "local-search", "bfd")


def fewest(
    instance: Instance,
    method: str = "exact",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    progress: Callable[[float, int, int], None] | None = None,
) -> Result:
    """The fewest wavelengths that carry every request that has a route.

    Parameters:
        instance: The problem, with its rules.
        method: "exact"; "local-search", which is the same without HiGHS; or "bfd", one pass of
            Skorin-Kapov's best-fit decreasing.
        seed: The random seed.
        time_limit: Seconds; by default 60. A quick first solution is finished whatever the limit.
        jobs: Cores to use. Default: all.
        progress: A function that gets (seconds, wavelengths, lower bound) now and then.

    Returns:
        A verified `Result` at the W that was found. Its `fewest` has the `lower_bound`, the
        `certificate` for it, and whether W is `proven` to be the fewest.
    """
    if str(method).lower() not in METHODS:
        raise InputError(f"unknown method {quoted(method)}{nearest(method, METHODS)}")
    settings = Settings(seed=seed, time_limit=time_limit, jobs=jobs).or_seconds(DEFAULT_SECONDS)
    warm_up()
    warm_up_best_fit()

    def report(now: Any) -> None:
        if progress and descent.used:
            progress(now.seconds, descent.used, descent.bound.best)

    with Run(instance, least_wavelengths(instance), replace(settings, progress=report)) as run:
        descent = Descent(run, method.lower())
        run.execute(descent.descend)
        return descent.result()
