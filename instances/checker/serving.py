"""Which demand each lightpath serves, and whether in one of its modes."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from ..errors import arrow, counted, quoted
from ..problem.demands import Mode
from ..problem.instance import Instance, demand_table
from ..problem.labels import Pair
from ..problem.rules import to_metres
from ..problem.solution import Lightpath
from ..problem.values import Value, as_value, to_exact
from .citing import Citing


class Service:
    """Lightpaths that name no demand are given those that bring most, of all that they fit."""

    def __init__(
        self,
        instance: Instance,
        lightpaths: Sequence[Lightpath],
        by_pair: Mapping[Pair, Sequence[int]],
        length: Callable[[int], int],
        cite: Citing,
    ) -> None:
        """`by_pair` has each pair's lightpaths, and `length` gives one's metres."""
        self._table = demand_table(instance)
        self._lightpaths = lightpaths
        self._length = length
        self._cite = cite
        self.demand_of: dict[int, int] = {}  # by lightpath
        self._takers: dict[int, list[int]] = defaultdict(list)  # by demand
        self._pair_faults: list[str] = []
        self._lightpath_faults: list[str] = []
        offers: dict[Pair, list[int]] = defaultdict(list)
        for demand, pair in enumerate(self._table.pair):
            if pair in by_pair:
                offers[pair].append(demand)
        for pair, numbers in by_pair.items():
            self._serve(pair, numbers, offers[pair], instance.demands.get(pair, 0))

    @property
    def faults(self) -> list[str]:
        demand_faults = [
            self._cite.served_too_often(self._named(demand), numbers, self._table.count[demand])
            for demand, numbers in self._takers.items()
            if len(numbers) > self._table.count[demand]
        ]
        return self._pair_faults + self._lightpath_faults + demand_faults

    def served(self) -> Counter[int]:
        """How many lightpaths each demand has, by its number."""
        return Counter(self.demand_of.values())

    def value(self) -> Value:
        if self._table.is_plain:  # each lightpath counts, whatever its faults
            return len(self._lightpaths)
        values = self._table.value
        return as_value(sum(count * to_exact(values[d]) for d, count in self.served().items()))

    def reach_of(self, number: int) -> float | None:
        """The km that a valid lightpath's mode reaches."""
        modes = self._table.modes[self.demand_of[number]]
        return next(mode.reach for mode in modes if mode.slots == self._lightpaths[number].slots)

    def _serve(self, pair: Pair, numbers: Sequence[int], offers: list[int], requested: int) -> None:
        """`offers` are the pair's demands."""
        unnamed = []
        for number in numbers:
            named = self._lightpaths[number].demand
            if named is None or self._table.is_plain:
                unnamed.append(number)
            else:
                self._take_named(number, named, pair)
        excess = len(numbers) - requested
        if excess > 0:
            self._pair_faults.append(
                self._cite.served_too_often(f"pair {arrow(*pair)}", numbers, requested)
            )
            unnamed = unnamed[:-excess]
        if unnamed:
            self._take_unnamed(unnamed, offers)

    def _take(self, number: int, demand: int) -> None:
        self.demand_of[number] = demand
        self._takers[demand].append(number)

    def _take_named(self, number: int, demand: int, pair: Pair) -> None:
        last = len(self._table) - 1
        if not 0 <= demand <= last:
            self._blame(number, f"names demand {demand}, outside 0 to {last}")
        elif self._table.pair[demand] != pair:
            ends = arrow(*self._table.ends(demand))
            self._blame(
                number, f"joins {arrow(*pair)}, but names {self._named(demand)}, which is {ends}"
            )
        else:
            self._take(number, demand)
            modes = self._table.modes[demand]
            if not self._fits(number, modes):
                self._blame(number, self._misfit(number, modes, self._named(demand)))

    def _take_unnamed(self, numbers: list[int], offers: list[int]) -> None:
        modes = [mode for demand in offers for mode in self._table.modes[demand]]
        if len(offers) > 1:
            self._match(numbers, offers)
        for number in numbers:
            if number in self.demand_of:
                continue
            if not self._fits(number, modes):
                self._blame(number, self._misfit(number, modes, "its pair"))
            elif len(offers) == 1:
                self._take(number, offers[0])
            else:
                self._blame(number, "fits only demands that other lightpaths serve in full")

    def _match(self, numbers: list[int], offers: list[int]) -> None:
        """Which requests can be served together is a matroid, so only the values' order counts."""
        import numpy as np
        from scipy.optimize import linear_sum_assignment

        table = self._table
        offers = sorted(offers, key=lambda demand: (table.value[demand], -demand))
        fits = {
            modes: [self._fits(number, modes) for number in numbers]
            for modes in {table.modes[demand] for demand in offers}
        }
        left = [min(table.count[d] - len(self._takers[d]), len(numbers)) for d in offers]
        # A row for each lightpath, and a column for each request that is left.
        rank = np.repeat(np.arange(len(offers)), np.maximum(left, 0))
        weight = np.array([fits[table.modes[d]] for d in offers])[rank].T * (1 + rank)
        for row, column in zip(*linear_sum_assignment(weight, maximize=True), strict=True):
            if weight[row, column]:
                self._take(numbers[row], offers[rank[column]])

    def _fits(self, number: int, modes: Iterable[Mode]) -> bool:
        width = self._lightpaths[number].slots
        for slots, reach in modes:
            if slots == width and (reach is None or self._length(number) <= to_metres(reach)):
                return True
        return False

    def _misfit(self, number: int, modes: Sequence[Mode], whose: str) -> str:
        """Why a lightpath fits none of these modes."""
        slots = self._lightpaths[number].slots
        if reaches := [mode.reach for mode in modes if mode.slots == slots and mode.reach]:
            return (
                f"is {self._length(number) / 1000:.10g} km long, beyond the reach of "
                f"{max(reaches):.10g} km that {whose} has on {counted(slots, 'slot')}"
            )
        if self._table.is_plain:
            return f"has a width of {slots} slots, but requests here take one wavelength"
        if not modes:
            return f"cannot serve {whose}, as no transceiver carries its rate"
        widths = " or ".join(map(str, sorted({mode.slots for mode in modes})))
        return f"has the wrong width: {counted(slots, 'slot')}, where {whose} takes {widths}"

    def _blame(self, number: int, fault: str) -> None:
        self._lightpath_faults.append(f"{self._cite(number)} {fault}")

    def _named(self, demand: int) -> str:
        name = self._table.name[demand]
        return f"demand {quoted(name) if name else demand}"
