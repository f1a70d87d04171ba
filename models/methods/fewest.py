"""min-RWA: the least W that carries every routable request, with a proof of a lower bound."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...heuristics.building_blocks import (
    Annealing,
    Guidance,
    PackedSolution,
    Run,
    Settings,
    best_fit_decreasing,
    warm_up,
    warm_up_best_fit,
)
from ...instances import Certificate, InputError, Instance, Result
from ...instances.errors import nearest, quoted
from ...instances.wavelengths import least_wavelengths
from ..stages.closing import close_the_gap
from ..stages.lower_bound import LowerBound
from ..stages.proof import Proof
from ..stages.relaxations import flow_lp_seconds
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
        time_limit: Seconds; by default 60. The first solution is finished whatever the limit.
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
    with Run(instance, least_wavelengths(instance), replace(settings, time_limit=None)) as run:
        descent = _Descent(run, method.lower())
        run.execute(descent.start)
        if descent.solution is None:
            raise KeyboardInterrupt

        def report(now: Any) -> None:
            if progress:
                progress(now.seconds, descent.used, descent.bound.best)

        run.settings = replace(settings, progress=report)
        run.execute(descent.descend)
        return descent.result()


class _Descent:
    """Takes one wavelength away at a time. The solution and the prices carry over."""

    def __init__(self, run: Run, method: str) -> None:
        self._run, self._method = run, method
        self.bound = LowerBound(run)
        self.solution: PackedSolution | None = None
        self.used = run.wavelengths

    def start(self) -> None:
        run = self._run
        self._keep(best_fit_decreasing(run.network, run.wavelengths, run.settings.seed, run.halt))

    def _keep(self, solution: PackedSolution) -> None:
        self.solution = solution
        self.used = max(self._run.wavelengths, 1 + int(solution.wavelength.max(initial=0)))
        self.bound.enough = self.used

    def descend(self) -> None:
        self.bound.raise_by_descent()
        if self._method == "bfd" or self.bound.best >= self.used:
            return
        guidance = Guidance(self._run.at(self.bound.best), all_must_fit=True)
        while self.bound.best < self.used:
            self._run.checkpoint()
            attempt = self._run.at(self.used - 1)
            attempt.needed = attempt.routable
            attempt.offer(self._without_a_wavelength())
            first, *others = guidance.searches(attempt)
            lead = partial(self._prove, attempt, first, not others)
            workers = [lead if self._method == "exact" else first.run, *(s.run for s in others)]
            attempt.in_parallel([partial(self._until_carried, attempt, work) for work in workers])

    def _without_a_wavelength(self) -> PackedSolution:
        """The emptiest goes, unless channels are lit: then they differ, and the last goes."""
        assert self.solution is not None
        wavelength, last = self.solution.wavelength, self.used - 1
        hops = np.bincount(wavelength, np.diff(self.solution.routes.first_arc), self.used)
        dropped = last if self._run.instance.lit else int(hops.argmin())
        kept = self.solution.select(wavelength != dropped)
        kept.wavelength[kept.wavelength == last] = dropped
        return kept

    def _until_carried(self, attempt: Run, work: Callable[[], None]) -> None:
        try:
            work()
        finally:
            if attempt.best.accepted == attempt.routable:
                self._keep(attempt.best)
                if self.bound.best >= self.used:
                    self._run.stop("bound")  # an LP may still be running

    def _prove(self, attempt: Run, search: Annealing, is_alone: bool) -> None:
        """One core's work, while any others search."""
        if not self.bound.is_lp_done:
            search.run(patience=flow_lp_seconds(attempt) / 3)
            attempt.checkpoint()
            self.bound.raise_by_lp(share=0.5 if is_alone else 1.0)
            if self.bound.best > attempt.wavelengths:
                attempt.stop("bound")
        proof = Proof(attempt)
        try:
            close_the_gap(proof, search, is_alone)
        finally:
            if attempt.best.accepted <= attempt.ceiling < attempt.routable:
                self.bound.by_solver = attempt.wavelengths + 1

    def result(self) -> Result:
        assert self.solution is not None
        run, claim = self._run, self.bound.claim(self.used)
        if run.stopped_by != "interrupt":
            run.stopped_by = "bound" if claim.proven else run.stopped_by or "finished"
        run.wavelengths = self.used
        run.replace_best(self.solution)
        proof = {"certificate": Certificate(1), "certified_bound": run.routable, "fewest": claim}
        return run.result(self._method, {}, **proof)
