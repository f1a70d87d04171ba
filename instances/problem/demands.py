"""A demand as users give it, with its value and modes, and the checks on it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from .. import limits
from ..errors import InputError, arrow, nearest, quoted
from .labels import Label, Pair
from .rules import Numbered, check_km
from .values import Value, check_total, check_value, to_exact, unit_of


class Mode(NamedTuple):
    """A way to carry a request: on so many adjacent `slots`, over at most `reach` km."""

    slots: int
    reach: float | None = None


ONE_SLOT = (Mode(1),)
_NEEDS_NUMBERS = "it needs a number as its value, count and Gb/s, and (slots, reach) modes"


@dataclass(frozen=True, slots=True)
class Demand:
    """Some like requests. The defaults are those of the paper's problem.

    Parameters:
        source, target: Their ends.
        count: How many they are.
        value: What each brings, above 0. Decimals stay exact.
        modes: `Mode`s, or (slots, reach) pairs. A lightpath takes any one. An instance keeps
            them narrowest first, and its own `reach` caps theirs. A demand with `gbps` may have
            none, if no transceiver carries it.
        name, gbps: The planner's id and bit rate, which only a plan's workbook shows.
    """

    source: Label
    target: Label
    count: int = 1
    value: Value = 1
    modes: Sequence[Mode] = ONE_SLOT
    name: str = field(default="", compare=False)
    gbps: float | None = field(default=None, compare=False)


@dataclass(slots=True)
class Draft:
    """A `Demand` while it is read and checked. A frozen one takes five times as long to make."""

    source: Label
    target: Label
    count: int = 1
    value: Value = 1
    modes: Sequence[Mode] = ONE_SLOT
    name: str = ""
    gbps: float | None = None


Demands = Mapping[Any, int] | Iterable[Pair] | Iterable[Demand] | Iterable[Draft]
_Given = Demand | Draft


def read_demands(demands: Demands) -> Mapping[Any, Any] | list[Any]:
    """A count for each pair, or else a list that has `Demand`s. Neither is checked yet."""
    if isinstance(demands, Mapping):
        return demands
    try:
        items: list[Any] = list(demands)
        if any(isinstance(item, _Given) for item in items):
            return items
        return Counter(tuple(pair) for pair in items)
    except TypeError:
        raise InputError(
            "demands must be (source, target) pairs, a count a pair, or `Demand`s"
        ) from None


def checked_counts(counts: Mapping[Any, Any], index: Mapping[Label, int]) -> dict[Numbered, int]:
    """The counts by the numbers of each pair's nodes."""
    checked = {}
    for pair, count in counts.items():
        ends = numbered(pair, index, "demand")
        if type(count) is not int or count < 0:  # which spares most counts the slow check
            count = limits.check_whole(count, f"the demand {quoted(pair)}", 0)
        checked[ends] = count
    return checked


def checked_demands(given: list[Any], index: Mapping[Label, int]) -> list[Draft]:
    """Copies with the network's own labels, and with their modes in order."""
    check_demand_count(len(given))
    labels = list(index)
    checked = []
    known_modes: dict[int, tuple[Mode, ...]] = {}  # by id, as most demands share theirs
    for number, demand in enumerate(given):
        if not isinstance(demand, _Given):
            raise InputError(f"demand {number} is {quoted(demand)}, but others are `Demand`s")
        source, target = numbered((demand.source, demand.target), index, "demand")
        try:
            if id(demand.modes) not in known_modes:
                known_modes[id(demand.modes)] = _modes_of(demand)
            modes = known_modes[id(demand.modes)]
            checked.append(_checked_demand(demand, labels[source], labels[target], modes))
        except InputError as error:
            ends = arrow(labels[source], labels[target])
            raise InputError(f"demand {number}, {ends}: {error}") from None
    requests: Counter[Value] = Counter()
    for demand in checked:
        requests[demand.value] += demand.count
    total = sum(count * to_exact(value) for value, count in requests.items())
    check_total(total, unit_of(requests))
    return checked


def check_demand_count(count: int, file: object = None) -> None:
    limits.check_size(count, limits.MAX_DEMANDS, "demands with values or modes", file)


def demands_for(counts: Mapping[Pair, int]) -> list[Draft]:
    return [Draft(source, target, count) for (source, target), count in counts.items() if count]


def counts_of(demands: Iterable[Draft], index: Mapping[Label, int]) -> dict[Numbered, int]:
    counts: dict[Numbered, int] = defaultdict(int)
    for demand in demands:
        counts[index[demand.source], index[demand.target]] += demand.count
    return counts


def checked_demand(demand: _Given) -> Draft:
    return _checked_demand(demand, demand.source, demand.target, _modes_of(demand))


def _modes_of(demand: _Given) -> tuple[Mode, ...]:
    try:
        modes = tuple(Mode(*mode) for mode in demand.modes)
        hash(modes)
    except TypeError:
        raise InputError(_NEEDS_NUMBERS) from None
    return checked_modes(modes)


def _checked_demand(demand: _Given, source: Label, target: Label, modes: Sequence[Mode]) -> Draft:
    if not modes and demand.gbps is None:
        raise InputError("it has no mode")
    try:
        count, value, gbps = _checked_amounts(demand.count, demand.value, demand.gbps)
    except TypeError:  # the cache takes no lists
        raise InputError(_NEEDS_NUMBERS) from None
    return Draft(source, target, count, value, modes, str(demand.name), gbps)


@lru_cache(maxsize=1024, typed=True)
def _checked_amounts(count: object, value: object, gbps: object) -> tuple[int, Value, float | None]:
    return (
        limits.check_whole(count, "its count", 1, limits.MAX_REQUESTS),
        check_value(value, "its value"),
        None if gbps is None else limits.check_positive(gbps, "its Gb/s"),
    )


def checked_modes(modes: Iterable[Mode]) -> tuple[Mode, ...]:
    """Narrowest first. Of those that are equally wide, only the farthest reaching matters."""
    return _checked_modes(*(part for mode in modes for part in mode))


@lru_cache(maxsize=1024, typed=True)
def _checked_modes(*slots_and_reaches: Any) -> tuple[Mode, ...]:
    """It takes bare numbers, since the cache must tell 1 from 1.0 and from True."""
    farthest: dict[int, float | None] = {}
    for slots, reach in zip(slots_and_reaches[::2], slots_and_reaches[1::2], strict=True):
        slots = limits.check_whole(slots, "a width in slots", 1, limits.MAX_WAVELENGTHS)
        if reach is not None:
            reach = check_km(limits.check_positive(reach, "a reach"), "a reach")
        other = farthest.get(slots, 0)
        farthest[slots] = None if reach is None or other is None else max(reach, other)
    limits.check_size(len(farthest), limits.MAX_MODES, "modes")
    return tuple(Mode(slots, farthest[slots]) for slots in sorted(farthest))


def numbered(pair: Any, index: Mapping[Label, int], what: str) -> Numbered:
    """The numbers of two distinct nodes. `what` is the word for the pair in an error."""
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
