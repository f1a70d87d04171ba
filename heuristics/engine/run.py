"""One run of a method: its clock, its best solution so far, and Ctrl-C."""

import copy
import math
import signal
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...instances import Instance, Result, Solution
from ...instances.checker.bounds import Bounds
from ...instances.checker.verification import verify_claims
from ...instances.collector import collector_paused
from ...instances.problem.totals import (
    result_fields,
    routable_requests,
    routable_units,
    stated_value,
    to_units,
    to_value,
)
from ...instances.problem.wavelengths import wavelengths_for
from ...instances.verifier import claims_of
from .jit import Array, Halted
from .network import Network, build_network
from .options import Progress, Settings, core_count
from .packed import PackedSolution, empty_solution
from .packing import unpack

# To unpack, verify and write out a solution.
_SECONDS_A_HOP = 5e-7
_SECONDS_A_LIGHTPATH = 2e-5
_OVERRUN_ALLOWED = 0.25  # seconds


class Run:
    """One run. Its clock starts here, so rehearse first. Its values are whole units.

    Within `with`, Ctrl-C stops the run rather than raising, so a result can still be returned.
    """

    def __init__(self, instance: Instance, wavelengths: int, settings: Settings) -> None:
        self.instance = instance
        self.settings = settings
        self.threads = min(settings.jobs or core_count(), 4 * core_count())
        self.bounds = Bounds(instance)
        self.routable = routable_requests(instance)
        self.total = routable_units(instance)
        self._target = None if settings.target is None else to_units(instance, settings.target)
        self._instance_fields = result_fields(instance)
        self.seconds_for_later = 0.0  # of the limit, for work after the search
        self._holds_interrupts = False
        self._watched: list[tuple[Callable[[], bool], Array]] = []
        self._begin(wavelengths_for(instance, wavelengths))
        self._started = time.perf_counter()

    def _begin(self, wavelengths: int) -> None:
        self.wavelengths = wavelengths
        self.best = empty_solution()
        self.value = 0
        self.ceiling = self.total  # no solution is better, so stop there
        self.needs_solution = True  # unless only a bound is wanted
        self.needed = 0  # a ceiling below this stops the run too
        self.upper_bound: int | None = None
        self.iterations: int | None = None
        self.max_hops = self.settings.max_hops  # a method may set a limit of its own
        self.stopped_by: str | None = None
        self.halt = np.zeros(1, np.bool_)  # kernels return once this is set
        self._trace: list[tuple[float, int]] = []
        self._lock = threading.Lock()
        self._parts: list[Run] = []

    @cached_property
    def network(self) -> Network:
        """It is built on first use, by the work, so that the clock and Ctrl-C can stop that too."""
        return build_network(self.instance, self.halt, self.wavelengths)

    def at(self, wavelengths: int) -> "Run":
        """A part of this run at another W, on the same clock. It stops when this one does."""
        part = copy.copy(self)
        part._begin(wavelengths)
        self._parts = [part, *(other for other in self._parts if not other.stopped_by)]
        if self.stopped_by:
            part.stop(self.stopped_by)
        return part

    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def seconds_left(self) -> float:
        """The time that is left for searching. Verifying a very large solution takes some too."""
        limit = self.settings.time_limit or math.inf
        best = self.best
        finishing = _SECONDS_A_HOP * len(best.routes.arcs) + _SECONDS_A_LIGHTPATH * best.accepted
        kept = min(max(finishing - _OVERRUN_ALLOWED, 0), 0.6 * limit) + self.seconds_for_later
        return limit - kept - self.seconds()

    def stop_for_finishing(self) -> Callable[[], bool]:
        """Says whether work after the search must end, to leave the time for verifying."""
        earliest = self.seconds() + _OVERRUN_ALLOWED
        return lambda: (
            self.seconds() > earliest
            and (self.stopped_by == "interrupt" or self.seconds_left() <= 0)
        )

    def goal(self) -> int:
        """The value at which searching ends."""
        return self.ceiling if self._target is None else min(self._target, self.ceiling)

    def lower_ceiling(self, bound: int) -> None:
        self.ceiling = min(self.ceiling, bound)
        self.should_stop()  # halts the other threads if the bound is met

    def stop(self, reason: str) -> None:
        self.stopped_by = self.stopped_by or reason
        self.halt[0] = True
        for part in self._parts:
            part.stop(reason)

    def should_stop(self) -> bool:
        if self.needs_solution and self.value >= self.goal():
            self.stop(self._goal_name())
        elif self.ceiling < self.needed:
            self.stop("bound")
        elif self.seconds_left() <= 0:
            self.stop("time limit")
        return self.stopped_by is not None

    def stop_within(self, seconds: float) -> Callable[[], bool]:
        """Says whether a stage must end: the run should stop, or these seconds have passed."""
        deadline = self.seconds() + seconds
        return lambda: self.should_stop() or self.seconds() > deadline

    def halt_when(self, stop: Callable[[], bool]) -> Array:
        """A flag for kernels in place of `halt`. It is set soon after `stop()` is true."""
        flag = np.zeros(1, np.bool_)
        self._watched.append((stop, flag))
        return flag

    def checkpoint(self) -> None:
        """End the work here if the run should stop."""
        if self.should_stop():
            raise Halted

    def _goal_name(self) -> str:
        return "bound" if self.value >= self.ceiling else "target"

    def offer(self, solution: PackedSolution) -> None:
        """Keep the solution if it is better than the best so far."""
        with self._lock:
            if solution.value(self.network) > self.value:
                self.replace_best(solution)

    def replace_best(self, solution: PackedSolution) -> None:
        value = solution.value(self.network) if solution.accepted else 0
        while self._trace and self._trace[-1][1] > value:
            self._trace.pop()
        if not self._trace or self._trace[-1][1] < value:
            self._trace.append((self.seconds(), value))
        self.best = solution
        self.value = value

    def best_solution(self) -> Solution:
        return unpack(self.instance, self.network, self.best) if self.best.accepted else Solution()

    def last_improved(self) -> float:
        return self._trace[-1][0] if self._trace else 0.0

    def count_iteration(self) -> None:
        with self._lock:
            self.iterations = (self.iterations or 0) + 1

    def execute(self, work: Callable[[], None]) -> None:
        """Do the work on a thread, while this one watches the clock and Ctrl-C."""
        with ThreadPoolExecutor(1) as pool:
            working = pool.submit(work)
            try:
                while wait([working], min(0.1, max(self.seconds_left(), 0.005))).not_done:
                    if self.seconds_left() <= 0:
                        self.stop("time limit")
                    for stop, flag in list(self._watched):
                        flag[0] = flag[0] or stop()
                    if report := self.settings.progress:
                        report(self._progress())
                with suppress(Halted):
                    working.result()
            except BaseException:
                self.stop("error")
                for _, flag in self._watched:
                    flag[0] = True
                raise

    def _progress(self) -> Progress:
        return Progress(
            seconds=self.seconds(),
            accepted=to_value(self.instance, self.value),
            upper_bound=self.upper_bound and to_value(self.instance, self.upper_bound),
            iterations=self.iterations,
        )

    def in_parallel(self, workers: Sequence[Callable[[], object]]) -> None:
        with ThreadPoolExecutor(len(workers)) as pool:
            for finished in as_completed([pool.submit(worker) for worker in workers]):
                if (error := finished.exception()) and not isinstance(error, Halted):
                    self.stop("error")
                    raise error

    def __enter__(self) -> "Run":
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            self._holds_interrupts = True
            signal.signal(signal.SIGINT, self._interrupt)
        return self

    def _interrupt(self, *_: object) -> None:
        self.stopped_by = "interrupt"
        self.stop("interrupt")

    def __exit__(self, *_: object) -> None:
        if self._holds_interrupts:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    @collector_paused()
    def result(self, method: str, parameters: dict[str, Any], **proof: Any) -> Result:
        """The best solution, verified."""
        seconds = self.seconds()
        settings = self.settings
        instance = self.instance
        chosen = {
            "time_limit": settings.time_limit,
            "iterations": settings.iterations,
            "target": settings.target,
            "max_hops": self.max_hops,
            **parameters,
        }
        if self.value >= self.goal():
            self.stop(self._goal_name())
        result = Result(
            **self._instance_fields,
            wavelengths=self.wavelengths,
            method=method,
            seed=settings.seed,
            solution=self.best_solution(),
            seconds=seconds,
            iterations=self.iterations,
            stopped_by=self.stopped_by or ("iterations" if self.iterations else "finished"),
            parameters={name: value for name, value in chosen.items() if value is not None},
            trace=tuple((when, to_value(instance, value)) for when, value in self._trace),
            accepted_value=stated_value(instance, to_value(instance, self.value)),
            **proof,
        )
        check_result(result, self.bounds)
        if self.stopped_by == "interrupt":  # perhaps only while it was being verified
            return replace(result, stopped_by="interrupt")
        return result


def check_result(result: Result, bounds: Bounds) -> None:
    claims = claims_of(result)
    verdict = verify_claims(bounds.instance, result.solution, result.wavelengths, claims, bounds)
    if not verdict.valid:
        raise RuntimeError(f"a bug in maxrwa: the result of {result.method} is {verdict}")
