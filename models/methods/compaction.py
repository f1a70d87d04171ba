"""Carries a result's value in as low a band as the time allows."""

import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ...heuristics.building_blocks import Settings, check_result
from ...instances import InputWarning, Instance, Result, Solution
from ...instances.checker.bounds import Bounds
from ...instances.checker.claims import hop_limit_of
from ...instances.checker.tracing import demands_served
from ...instances.problem.instance import demand_table, is_plain
from ...instances.problem.solution import slots_needed, unchecked_solution
from ...instances.problem.totals import routable_requests, to_units
from ..stages.running import DEFAULT_SECONDS, run_stages
from .exact import stages_to_reach
from .fewest import fewest

_LEAST_SECONDS = 0.05  # with less, a search does not get started


def compacted(
    instance: Instance,
    result: Result,
    settings: Settings,
    progress: Callable[[float, int], None] | None = None,
) -> Result:
    """Within what `result` left of the time limit. `progress` gets (seconds, slots in use)."""
    compaction = _Compaction(instance, result, settings, progress)
    try:
        compaction.lower_the_same_requests()
        compaction.lower_any_of_that_value()
    except KeyboardInterrupt:
        compaction.is_interrupted = True
    lowered = replace(
        result,
        solution=compaction.solution,
        seconds=compaction.seconds,
        stopped_by="interrupt" if compaction.is_interrupted else result.stopped_by,
        parameters={**result.parameters, "compact": True, "lowest_band": compaction.is_lowest},
    )
    check_result(lowered, Bounds(instance))
    return lowered


class _Compaction:
    def __init__(
        self,
        instance: Instance,
        result: Result,
        settings: Settings,
        progress: Callable[[float, int], None] | None,
    ) -> None:
        self._instance = instance
        self._value = result.value
        self._limit = settings.time_limit or DEFAULT_SECONDS
        self._settings = replace(settings, max_hops=hop_limit_of(result.parameters))
        self._progress = progress or (lambda seconds, slots: None)
        self.solution = result.solution
        self.seconds = result.seconds
        self.is_lowest = slots_needed(self.solution) <= 1  # proven, for this value
        self.is_interrupted = result.stopped_by == "interrupt"

    @property
    def _seconds_left(self) -> float:
        return self._limit - self.seconds

    @property
    def _goes_on(self) -> bool:
        return not (self.is_lowest or self.is_interrupted) and self._seconds_left > _LEAST_SECONDS

    def _report(self, seconds: float) -> None:
        self._progress(self.seconds + seconds, slots_needed(self.solution))

    def _count(self, attempt: Result) -> None:
        self.seconds += attempt.seconds
        self.is_interrupted = attempt.stopped_by == "interrupt"

    def lower_the_same_requests(self) -> None:
        """`fewest` does this best, but it knows no hop limit."""
        if not self._goes_on or self._settings.max_hops:
            return
        carries_all = len(self.solution) == routable_requests(self._instance)
        served = Counter(demands_served(self._instance, self.solution))
        numbers = sorted(served)
        found = fewest(
            _with_only(self._instance, {number: served[number] for number in numbers}),
            seed=self._settings.seed,
            time_limit=self._seconds_left * (1 if carries_all else 0.5),
            jobs=self._settings.jobs,
            progress=lambda seconds, *_: self._report(seconds),
        )
        self._count(found)
        if slots_needed(found.solution) <= slots_needed(self.solution):
            self.solution = unchecked_solution(
                each if each.demand is None else each._replace(demand=numbers[each.demand])
                for each in found.solution
            )
        # Its W is never below a lit channel, though new lightpaths could be.
        assert found.fewest
        is_above_all_lit = all(slot + 1 < found.wavelengths for *_, slot in self._instance.lit)
        self.is_lowest = carries_all and found.fewest.proven and is_above_all_lit

    def lower_any_of_that_value(self) -> None:
        """One slot less at a time, until a bound shows that the value no longer fits."""
        while self._goes_on:
            band = slots_needed(self.solution) - 1
            settings = replace(
                self._settings,
                time_limit=self._seconds_left,
                target=self._value,
                progress=lambda now: self._report(now.seconds),
            )
            stages = partial(stages_to_reach, to_units(self._instance, self._value))
            start = Solution(each for each in self.solution if each.wavelength + each.slots <= band)
            found = run_stages(
                "exact", stages, _within(self._instance, band), band, settings, start
            )
            self._count(found)
            if found.value != self._value:
                self.is_lowest = found.upper_bound is not None and found.upper_bound < self._value
                return
            self.solution = found.solution
            self.is_lowest = slots_needed(self.solution) <= 1


def _with_only(instance: Instance, counts: dict[int, int]) -> Instance:
    """With so many requests of these demands, in this order."""
    table = demand_table(instance)
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # said already
        if is_plain(instance):
            return instance.replace(demands={table.pair[n]: count for n, count in counts.items()})
        demands = [replace(table.demand(n), count=count) for n, count in counts.items()]
        return instance.replace(demands=demands)


def _within(instance: Instance, band: int) -> Instance:
    """Without the lit channels above that band."""
    lit = [channel for channel in instance.lit if channel[2] < band]
    if len(lit) == len(instance.lit):
        return instance
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return instance.replace(lit=lit, dark_fibres=instance.dark_fibres)
