"""What is asked for: demands with their values and modes, or just a count for each pair."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

from . import limits
from .errors import InputError, arrow, nearest, quoted
from .labels import Label, Pair
from .rules import Numbered, check_km
from .values import Value, check_total, check_value, exact, unit_of


class Mode(NamedTuple):
    """A way to carry a request: on so many adjacent `slots`, over at most `reach` km."""

    slots: int
    reach: float | None = None


ONE_SLOT = (Mode(1),)


@dataclass(frozen=True, slots=True)
class Demand:
    """Some like requests. The defaults are those of the paper's problem.

    Parameters:
        source, target: Their ends.
        count: How many they are.
        value: What each brings, above 0. Decimals stay exact.
        modes: `Mode`s, or (slots, reach) pairs. A lightpath takes any one. An instance keeps
            them narrowest first, and its own `reach` caps theirs.
        name, gbps: The planner's id and bit rate, which only a plan's workbook shows.
    """

    source: Label
    target: Label
    count: int = 1
    value: Value = 1
    modes: Sequence[Mode] = ONE_SLOT
    name: str = field(default="", compare=False)
    gbps: float | None = field(default=None, compare=False)


Demands = Mapping[Any, int] | Iterable[Pair] | Iterable[Demand]


def read_demands(
    demands: Demands, index: Mapping[Label, int], are_listed: bool
) -> tuple[dict[Numbered, int], tuple[Demand, ...]]:
    """The count of each pair of node numbers, and the `Demand`s if they are or must be listed."""
    if not isinstance(demands, Mapping):
        try:
            demands = list(demands)
            if any(isinstance(each, Demand) for each in demands):
                return _read_list(demands, index)
            demands = Counter(tuple(pair) for pair in demands)
        except TypeError:
            raise InputError(
                "demands must be (source, target) pairs, a count a pair, or `Demand`s"
            ) from None
    counts = {
        numbered(pair, index, "demand"): count
        if type(count) is int and count >= 0
        else limits.check_whole(count, f"the demand {quoted(pair)}", 0)
        for pair, count in demands.items()
    }
    if are_listed:
        return _read_list([Demand(s, t, n) for (s, t), n in demands.items() if n], index)
    return counts, ()


def _read_list(
    given: list[Any], index: Mapping[Label, int]
) -> tuple[dict[Numbered, int], tuple[Demand, ...]]:
    limits.check_size(len(given), limits.MAX_DEMANDS, "demands with values or modes")
    labels = list(index)
    counts = Counter[Numbered]()
    listed = []
    for number, demand in enumerate(given):
        if not isinstance(demand, Demand):
            raise InputError(f"demand {number} is {quoted(demand)}, but others are `Demand`s")
        source, target = ends = numbered((demand.source, demand.target), index, "demand")
        try:
            listed.append(
                checked_demand(replace(demand, source=labels[source], target=labels[target]))
            )
        except InputError as error:
            raise InputError(
                f"demand {number}, {arrow(*map(labels.__getitem__, ends))}: {error}"
            ) from None
        counts[ends] += listed[-1].count
    total = sum(demand.count * exact(demand.value) for demand in listed)
    check_total(total, unit_of(demand.value for demand in listed))
    return counts, tuple(listed)


def checked_demand(demand: Demand) -> Demand:
    try:
        modes = tuple(Mode(*mode) for mode in demand.modes)
        hash((modes, demand.value))
    except TypeError:
        raise InputError("it needs a number as its value, and (slots, reach) modes") from None
    return Demand(
        demand.source,
        demand.target,
        limits.check_whole(demand.count, "its count", 1, limits.MAX_REQUESTS),
        _checked_value(demand.value),
        checked_modes(modes),
        str(demand.name),
        None if demand.gbps is None else limits.check_positive(demand.gbps, "its Gb/s"),
    )


@lru_cache(maxsize=1024, typed=True)
def _checked_value(value: object) -> Value:
    return check_value(value, "its value")


def checked_modes(modes: Iterable[Mode]) -> tuple[Mode, ...]:
    """Narrowest first. Of those that are equally wide, only the farthest reaching matters."""
    return _checked_modes(*(part for mode in modes for part in mode))


@lru_cache(maxsize=1024, typed=True)
def _checked_modes(*slots_and_reaches: Any) -> tuple[Mode, ...]:
    farthest: dict[int, float | None] = {}
    for slots, reach in zip(slots_and_reaches[::2], slots_and_reaches[1::2], strict=True):
        slots = limits.check_whole(slots, "a width in slots", 1, limits.MAX_WAVELENGTHS)
        if reach is not None:
            reach = check_km(limits.check_positive(reach, "a reach"), "a reach")
        other = farthest.get(slots, 0)
        farthest[slots] = None if reach is None or other is None else max(reach, other)
    if not farthest:
        raise InputError("it has no mode")
    limits.check_size(len(farthest), limits.MAX_MODES, "modes")
    return tuple(Mode(slots, farthest[slots]) for slots in sorted(farthest))


def numbered(pair: Any, index: Mapping[Label, int], what: str) -> Numbered:
    try:
        first, second = pair
        numbers = index[first], index[second]
    except KeyError as error:
        node = error.args[0]
        raise InputError(
            f"{what} {quoted(pair)} names the unknown node {quoted(node)}{nearest(node, index, 1)}"
        ) from None
    except (TypeError, ValueError):
        raise InputError(f"{what} {quoted(pair)} is not a pair of nodes") from None
    if numbers[0] == numbers[1]:
        raise InputError(f"{what} {quoted(pair)} starts and ends at the same node")
    return numbers
