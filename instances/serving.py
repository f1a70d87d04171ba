"""Which demand each lightpath serves, and whether in one of its modes."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from .demands import Mode
from .errors import arrow, counted, listed
from .instance import Instance, pair_of
from .labels import Pair
from .rules import to_metres
from .solution import Solution
from .values import Value, as_value, exact


class Service:
    """Lightpaths that name no demand are given those that bring most, of all that they fit."""

    def __init__(
        self,
        instance: Instance,
        solution: Solution,
        serving: Mapping[Pair, Sequence[int]],
        length: Callable[[int], int],
    ) -> None:
        """`serving` has each pair's lightpaths, and `length` gives one's metres."""
        self._instance = instance
        self._lightpaths = solution.lightpaths
        self._length = length
        self._demands = instance.demand_list
        self.demand_of: dict[int, int] = {}  # by lightpath
        self.faults: list[str] = []
        self._takers: dict[int, list[int]] = defaultdict(list)  # by demand
        offers: dict[Pair, list[int]] = defaultdict(list)
        for number, demand in enumerate(self._demands):
            offers[pair_of(instance, demand)].append(number)
        for pair, numbers in serving.items():
            unnamed = [number for number in numbers if self._lightpaths[number].demand is None]
            for number in sorted({*numbers}.difference(unnamed)):
                self._take_named(number, pair)
            if unnamed and len(numbers) <= instance.demands.get(pair, 0):  # else that is the fault
                self._match(unnamed, offers[pair])
        for taken, numbers in self._takers.items():
            if len(numbers) > (count := self._demands[taken].count):
                self.faults.append(
                    f"demand {taken} is served {counted(len(numbers), 'time')} but requested "
                    f"{counted(count, 'time')} (lightpaths {listed(numbers)})"
                )

    def value(self) -> Value:
        takers = self._takers.items()
        return as_value(sum(len(own) * exact(self._demands[d].value) for d, own in takers))

    def reach_of(self, number: int) -> float | None:
        """In km: that of the mode in which this valid lightpath serves its demand."""
        modes = self._demands[self.demand_of[number]].modes
        return next(mode.reach for mode in modes if mode.slots == self._lightpaths[number].slots)

    def _take(self, number: int, demand: int) -> None:
        self.demand_of[number] = demand
        self._takers[demand].append(number)

    def _take_named(self, number: int, pair: Pair) -> None:
        named = self._lightpaths[number].demand or 0
        last = len(self._demands) - 1
        if not 0 <= named <= last:
            fault: str | None = f"names demand {named}, outside 0 to {last}"
        elif pair_of(self._instance, demand := self._demands[named]) != pair:
            ends = arrow(demand.source, demand.target)
            fault = f"joins {arrow(*pair)}, but names demand {named}, which is {ends}"
        else:
            fault = self._misfit(number, demand.modes, f"demand {named}")
            self._take(number, named)
        self.faults += [f"lightpath {number} {fault}"] if fault else []

    def _misfit(self, number: int, modes: Iterable[Mode], whose: str) -> str | None:
        slots = self._lightpaths[number].slots
        modes = list(modes)
        if not (reaches := [mode.reach for mode in modes if mode.slots == slots]):
            widths = " or ".join(map(str, sorted({mode.slots for mode in modes})))
            return f"has the wrong width: {counted(slots, 'slot')}, where {whose} takes {widths}"
        reach = max(filter(None, reaches)) if all(reaches) else None
        if reach and (metres := self._length(number)) > to_metres(reach):
            return (
                f"is {metres / 1000:.10g} km long, beyond the reach of {reach:.10g} "
                f"km that {whose} has on {counted(slots, 'slot')}"
            )
        return None

    def _match(self, numbers: list[int], offers: list[int]) -> None:
        """Which requests can be served together is a matroid, so only the values' order counts."""
        import numpy as np
        from scipy.optimize import linear_sum_assignment

        demands = self._demands
        offers = sorted(offers, key=lambda demand: (demands[demand].value, -demand))
        fits = {
            modes: [not self._misfit(number, modes, "") for number in numbers]
            for modes in {demands[demand].modes for demand in offers}
        }
        left = [min(demands[d].count - len(self._takers[d]), len(numbers)) for d in offers]
        rank = np.repeat(np.arange(len(offers)), np.maximum(left, 0))
        gain = np.array([fits[demands[d].modes] for d in offers])[rank].T * (1 + rank)
        for row, column in zip(*linear_sum_assignment(gain, maximize=True), strict=True):
            if gain[row, column]:
                self._take(numbers[row], offers[rank[column]])
        for number in (number for number in numbers if number not in self.demand_of):
            fault = self._misfit(number, (mode for modes in fits for mode in modes), "its pair")
            fault = fault or "fits only demands that other lightpaths serve in full"
            self.faults.append(f"lightpath {number} {fault}")
