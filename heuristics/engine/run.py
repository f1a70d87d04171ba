"""What all methods share: the stopping rules, the best solution so far, and Ctrl-C."""

import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple, TypedDict

import numpy as np

from ...instances import Instance, Result, verify
from ...instances.limits import check_positive, check_wavelengths, check_whole
from .network import PackedSolution, build_network, empty_solution, unpack

_SECONDS_TO_FINISH_A_HOP = 6e-6
_OVERRUN_ALLOWED = 0.25  # seconds


class Progress(NamedTuple):
    seconds: float
    accepted: int
    upper_bound: int | None
    iterations: int | None


class Options(TypedDict, total=False):
    """The keywords of every method. A search ends at the first limit that it meets."""

    seed: int
    time_limit: float | None
    iterations: int | None
    target: int | None
    max_hops: int | None
    jobs: int | None
    progress: Callable[[Progress], None] | None


@dataclass(frozen=True)
class Settings:
    seed: int = 0
    time_limit: float | None = None
    iterations: int | None = None
    target: int | None = None
    max_hops: int | None = None
    jobs: int | None = None
    progress: Callable[[Progress], None] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", check_whole(self.seed, "the seed", 0))
        if self.time_limit is not None:
            limit = check_positive(self.time_limit, "the time limit")
            object.__setattr__(self, "time_limit", limit)
        for name, least in (("iterations", 1), ("target", 0), ("max_hops", 1), ("jobs", 1)):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, check_whole(value, name, least))


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Run:
    """One run of a method. Its clock starts here, so compile kernels before making one."""

    def __init__(self, instance: Instance, wavelengths: int, settings: Settings) -> None:
        self._started = time.perf_counter()
        self.instance = instance
        self.wavelengths = check_wavelengths(wavelengths, len(instance.arcs))
        self.settings = settings
        self.threads = min(settings.jobs or usable_cores(), 4 * usable_cores())
        self.network = build_network(instance)
        self.best = empty_solution()
        self.ceiling = int(self.network.demand.sum())  # no solution is better, so stop there
        self.upper_bound: int | None = None
        self.iterations: int | None = None
        self.stopped_by: str | None = None
        self.halt = np.zeros(1, np.bool_)  # kernels return once this is set
        self._trace: list[tuple[float, int]] = []
        self._lock = threading.Lock()

    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def seconds_left(self) -> float:
        """For searching. A very large solution needs part of the limit to be verified."""
        limit = self.settings.time_limit or math.inf
        finishing = _SECONDS_TO_FINISH_A_HOP * len(self.best.routes.arcs) - _OVERRUN_ALLOWED
        return limit - min(max(finishing, 0), limit / 4) - self.seconds()

    def goal(self) -> int:
        """The value at which searching ends."""
        target = self.settings.target
        return self.ceiling if target is None else min(target, self.ceiling)

    def stop(self, reason: str) -> None:
        self.stopped_by = self.stopped_by or reason
        self.halt[0] = True

    def is_halted(self) -> bool:
        return bool(self.halt[0])

    def should_stop(self) -> bool:
        if self.best.accepted >= self.goal():
            self.stop(self._goal_name())
        elif self.seconds_left() <= 0:
            self.stop("time limit")
        return self.stopped_by is not None

    def _goal_name(self) -> str:
        return "bound" if self.best.accepted >= self.ceiling else "target"

    def offer(self, solution: PackedSolution) -> None:
        """Keep the solution if it is better than the best so far."""
        with self._lock:
            if solution.accepted > self.best.accepted:
                self.replace_best(solution)

    def replace_best(self, solution: PackedSolution) -> None:
        while self._trace and self._trace[-1][1] > solution.accepted:
            self._trace.pop()
        if not self._trace or self._trace[-1][1] < solution.accepted:
            self._trace.append((self.seconds(), solution.accepted))
        self.best = solution

    def last_improved(self) -> float:
        return self._trace[-1][0] if self._trace else 0.0

    def count_iteration(self) -> None:
        with self._lock:
            self.iterations = (self.iterations or 0) + 1

    def execute(self, work: Callable[[], None]) -> None:
        """Do the work on a thread, while this one watches the clock and Ctrl-C."""
        with self._catching_interrupt(), ThreadPoolExecutor(1) as pool:
            working = pool.submit(work)
            try:
                while wait([working], min(0.1, max(self.seconds_left(), 0.005))).not_done:
                    if self.seconds_left() <= 0:
                        self.stop("time limit")
                    if report := self.settings.progress:
                        accepted = self.best.accepted
                        report(
                            Progress(self.seconds(), accepted, self.upper_bound, self.iterations)
                        )
                working.result()
            except BaseException:
                self.stop("error")
                raise

    def in_parallel(self, workers: Sequence[Callable[[], None]]) -> None:
        with ThreadPoolExecutor(len(workers)) as pool:
            for finished in as_completed([pool.submit(worker) for worker in workers]):
                if error := finished.exception():
                    self.stop("error")
                    raise error

    @contextmanager
    def _catching_interrupt(self) -> Iterator[None]:
        is_main = threading.current_thread() is threading.main_thread()
        if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def interrupt(*_: object) -> None:
            self.stopped_by = None
            self.stop("interrupt")

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def result(self, method: str, parameters: dict[str, Any], **proof: Any) -> Result:
        """The best solution, verified."""
        seconds = self.seconds()
        settings = self.settings
        limits = {name: getattr(settings, name) for name in ("time_limit", "iterations", "target")}
        chosen = limits | {"max_hops": settings.max_hops} | parameters
        if self.best.accepted >= self.goal():
            self.stop(self._goal_name())
        result = Result(
            instance=self.instance.name,
            fingerprint=self.instance.fingerprint,
            requests=sum(self.instance.demands.values()),
            wavelengths=self.wavelengths,
            method=method,
            seed=settings.seed,
            solution=unpack(self.instance, self.network, self.best),
            seconds=seconds,
            iterations=self.iterations,
            stopped_by=self.stopped_by or ("iterations" if self.iterations else "finished"),
            parameters={name: value for name, value in chosen.items() if value is not None},
            trace=tuple(self._trace),
            **proof,
        )
        verdict = verify(self.instance, result)
        if not verdict.valid:
            raise RuntimeError(f"a bug in maxrwa: the result of {method} is {verdict}")
        return result


def tiny_instance() -> Instance:
    """Solving this loads or compiles a method's kernels."""
    return Instance(range(3), [(0, 1), (1, 2), (2, 0)], [(0, 2), (1, 0), (2, 1)])
