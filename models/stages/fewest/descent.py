"""The stages of `fewest`: a first solution and bound, then fewer and fewer wavelengths."""

import math
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ....heuristics.building_blocks import (
    Array,
    Chain,
    Halted,
    PackedSolution,
    Parameters,
    Run,
    balanced_first_fit,
    build_network,
    chains,
    guidance_for,
    leapers,
    most_wavelengths,
)
from ....instances import Certificate, InputError, Result
from ....instances.errors import counted
from ....instances.problem.rules import channel_word
from ...catalogue import FOR_FEWEST, Baseline, Builtin
from ..certificates.lp_duals import flow_lp_seconds
from ..proof import Proof
from ..turns import close_the_gap
from .lower_bound import LowerBound

_GRACE = 1.5  # seconds: for a first solution after Ctrl-C, and for a pass
# Several cores take these in turn. Where a few links fill up, the first keeps the others clear.
# Where nearly all do, the second lets the last requests in by detours and many upheavals.
_FOR_A_FIXED_GRID = (
    Parameters(slack=0.04, thrift=0.1),
    Parameters(hot=0.03, cold=0.003, crowding=0.002, premium=0.04, insistence=0.0001, thrift=0.004),
)
_GROWTH = 3  # of the time for a leap
_STALE = 1.03  # once the bound has risen by this factor, leaps need new prices


class Descent:
    """Leaps come near the lower bound. Then steps seek the rest of the way, and a proof."""

    def __init__(self, run: Run, method: Builtin, parameters: dict[str, Any]) -> None:
        self._run = run
        self._method = method
        self._parameters = parameters
        self._is_baseline = isinstance(method, Baseline)
        self.bound = LowerBound(run)
        self.used = 0  # until there is a solution
        self._trace: list[tuple[float, int]] = []
        self._has_pass = False
        self._lock = threading.Lock()
        self._has_quick_bound = threading.Event()
        self._has_first_bound = threading.Event()
        run.needs_solution = False  # it has one throughout, and goes on
        if not run.routable:
            self._keep(run.best)
            self._has_pass = True

    def descend(self) -> None:
        if self._run.routable:
            first = self._start()
            self._run.in_parallel([self._search, partial(self._first_bound, first)])

    def bound_alone(self) -> None:
        if self._run.routable:
            self._first_bound(self._start())

    def passes_alone(self) -> None:
        """A baseline with no first solution and no bound, so that the time is all its own."""
        if self._run.routable:
            self._build_network()
            self._make_passes()

    def _search(self) -> None:
        run = self._run
        if self._is_baseline or not self.used:
            with suppress(Halted):
                self._make_passes()
        if self._is_baseline:
            return
        # The search aims at the bound, so it must have one, and waits a little for a better.
        self._has_quick_bound.wait()
        self._has_first_bound.wait(run.seconds_left() / 50)
        self._leap()
        self._step()

    def _leap(self) -> None:
        """For longer and longer, while that gains and more than one wavelength is at stake."""
        run = self._run
        priced_at = 0
        seconds = 0.0
        before = math.inf
        while self.bound.best + 1 < self.used < before:
            run.checkpoint()
            if self.bound.best > _STALE * priced_at:
                priced_at = self.bound.best
                workers = leapers(run, priced_at, self._keep_if_fewer)
            before = self.used
            began = run.seconds()
            run.in_parallel([partial(each.leap, self.bound.best, seconds) for each in workers])
            seconds = _GROWTH * (run.seconds() - began)
            if _GROWTH * seconds > run.seconds_left():
                seconds = run.seconds_left()

    def _keep_if_fewer(self, solution: PackedSolution) -> None:
        with self._lock:
            if self._needed_by(solution) < self.used:
                self._keep(solution)
        if self.bound.best >= self.used:
            self._run.stop("bound")  # an LP may still be running

    def _step(self) -> None:
        """Takes one wavelength away at a time. The solution and the prices carry over."""
        run = self._run
        run.checkpoint()
        lowest = run.at(self.bound.best)
        can_specialise = run.threads > 1 and not run.instance.flex_grid
        settings = _FOR_A_FIXED_GRID if can_specialise else [Parameters()]
        guidances = [guidance_for(lowest, each) for each in settings]
        while self.bound.best < self.used:
            run.checkpoint()
            attempt = run.at(self.used - 1)
            attempt.needed = attempt.routable
            attempt.offer(self._without_a_wavelength())
            first, *others = chains(attempt, *guidances)
            workers: list[Callable[[], None]] = [chain.run for chain in (first, *others)]
            if self._method.name == "exact":
                workers[0] = partial(self._prove, attempt, first, is_alone=not others)
            attempt.in_parallel([partial(self._until_carried, attempt, work) for work in workers])

    def _start(self) -> PackedSolution:
        """A solution that no time limit cuts short."""
        run = self._run
        halt = self._build_network()
        solution = balanced_first_fit(run.network, run.settings.seed, halt)
        if solution.accepted == run.routable:
            self._keep(solution)
        return solution

    def _build_network(self) -> Array:
        """Returns a flag that only Ctrl-C sets."""
        run = self._run
        deadline = math.inf

        def stop() -> bool:
            nonlocal deadline
            if run.stopped_by == "interrupt":
                deadline = min(deadline, run.seconds() + _GRACE)
            return run.seconds() > deadline

        halt = run.halt_when(stop)
        run.network = build_network(run.instance, halt)
        return halt

    def _first_bound(self, first: PackedSolution) -> None:
        try:
            self.bound.raise_at_once(first)
            self._has_quick_bound.set()
            self.bound.raise_by_shifting(self._run.seconds_left() / 2)
        finally:
            self._has_quick_bound.set()
            self._has_first_bound.set()
        if 0 < self.used <= self.bound.best and not self._is_baseline:
            self._run.stop("bound")

    def _make_passes(self) -> None:
        """The baseline's, or one of bfd where the first solution did not fit."""
        run = self._run
        stop = self._end_of_passes()
        for found in self._passes(run.halt_when(stop)):
            is_better = not self._has_pass or self._needed_by(found) < self.used
            if found.accepted == run.routable and is_better:
                self._keep(found)
                self._has_pass = True
            if self._is_baseline:
                run.count_iteration()
            if stop() or (self._has_pass and self.used <= self.bound.best):
                break
        if not self.used:
            channels = counted(most_wavelengths(run.network), channel_word(run.instance.rules))
            raise InputError(f"found no way to carry all requests within the limit of {channels}")

    def _end_of_passes(self) -> Callable[[], bool]:
        """No time limit ends them before there is a solution, and the first gets some grace."""
        run = self._run
        deadline = run.seconds() + run.seconds_left()

        def stop() -> bool:
            due = deadline if self._has_pass else max(deadline, _GRACE)
            is_late = self.used > 0 and run.seconds() > due
            return is_late or run.stopped_by in ("interrupt", "bound", "error")

        return stop

    def _passes(self, halt: Array) -> Iterator[PackedSolution]:
        run = self._run
        most = most_wavelengths(run.network)
        if self._is_baseline:
            method = self._method
            count = run.settings.iterations
        else:
            method = FOR_FEWEST["bfd"]
            count = 1
        wavelengths = range(min(run.wavelengths, most), most + 1)
        return islice(method.function()(run, wavelengths, halt, **self._parameters), count)

    def _needed_by(self, solution: PackedSolution) -> int:
        highest = int(solution.ends(self._run.network).max()) if solution.accepted else 1
        return max(self._run.wavelengths, highest)

    def _keep(self, solution: PackedSolution) -> None:
        """Make it the run's best, so that the clock leaves the time to verify it."""
        self._run.replace_best(solution)
        self.used = self._needed_by(solution)
        self.bound.enough = self.used
        self._trace = [point for point in self._trace if point[1] >= self.used]
        if not self._trace or self._trace[-1][1] > self.used:
            self._trace.append((self._run.seconds(), self.used))

    def _without_a_wavelength(self) -> PackedSolution:
        """The emptiest goes, unless widths or lit channels make them differ: then the last."""
        run = self._run
        solution = run.best
        last = self.used - 1
        if run.instance.lit or run.instance.flex_grid:
            return solution.select(solution.ends(run.network) <= last)
        hops = np.bincount(solution.wavelength, np.diff(solution.routes.first_arc), self.used)
        dropped = int(hops.argmin())
        kept = solution.select(solution.wavelength != dropped)
        kept.wavelength[kept.wavelength == last] = dropped
        return kept

    def _until_carried(self, attempt: Run, work: Callable[[], None]) -> None:
        try:
            work()
        finally:
            if attempt.best.accepted == attempt.routable:
                self._keep_if_fewer(attempt.best)

    def _prove(self, attempt: Run, search: Chain, is_alone: bool) -> None:
        """One core's work, while any others search."""
        while not self._has_first_bound.is_set() and not attempt.should_stop():
            search.run(patience=0)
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

    def result(self, remarks: dict[str, bool]) -> Result:
        if not self.used:
            raise KeyboardInterrupt
        self._keep(self._run.best)  # shorter routes may have left the last wavelength
        run = self._run
        claim = self.bound.claim(self.used)
        if run.stopped_by != "interrupt":
            run.stopped_by = "bound" if claim.proven else run.stopped_by or self._why_it_ended()
        run.wavelengths = self.used
        parameters = self._parameters | remarks
        if self._is_baseline and not self._has_pass:
            parameters = parameters | {"finished": False}
            message = "did not finish, so this is the first-fit solution that came before it"
            warnings.warn(f"{self._method.name} {message}", RuntimeWarning, stacklevel=4)
        proof = {"certificate": Certificate(1), "certified_bound": run.routable, "fewest": claim}
        trace = tuple(self._trace)
        return run.result(self._method.name, parameters, wavelength_trace=trace, **proof)

    def _why_it_ended(self) -> str:
        run = self._run
        if self._is_baseline and run.iterations != run.settings.iterations:
            return "time limit"
        return "iterations" if (run.iterations or 0) > 1 else "finished"
