"""A set of lightpaths."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import InputError, quoted
from .demand_frames import with_none_for_missing
from .labels import Label, as_label

if TYPE_CHECKING:
    import pandas as pd


class _Placed(NamedTuple):
    path: tuple[Label, ...]
    wavelength: int


class Lightpath(_Placed):
    """It unpacks as (path, wavelength), whatever else it has.

    Parameters:
        path: The nodes of a route.
        wavelength: It counts from 0. On a flex grid it is the first slot.
        slots: The width, with any guard.
        demand: The place in `instance.demand_list` of the demand that it serves, where demands
            have values or modes.
        fibres: Where parallel fibres differ in length under a reach, which one it takes on each
            hop: 0 for the shortest, 1 for the next longer, and so on. None leaves that open.
    """

    # These two are repeated here so that `help` lists them.
    path = vars(_Placed)["path"]
    wavelength = vars(_Placed)["wavelength"]
    slots: int = 1
    demand: int | None = None
    fibres: tuple[int, ...] | None = None

    def __new__(
        cls,
        path: tuple[Label, ...],
        wavelength: int,
        slots: int = 1,
        demand: int | None = None,
        fibres: tuple[int, ...] | None = None,
    ) -> "Lightpath":
        lightpath = tuple.__new__(cls, (path, wavelength))
        if slots != 1 or demand is not None:
            vars(lightpath).update(slots=slots, demand=demand)
        if fibres is not None:
            vars(lightpath).update(fibres=fibres)
        return lightpath

    def _asdict(self) -> dict[str, Any]:
        """Its path and wavelength, and the other fields where they are not the defaults."""
        return {"path": self.path, "wavelength": self.wavelength} | vars(self)

    def _replace(self, **changes: Any) -> "Lightpath":
        return Lightpath(**self._asdict() | changes)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a lightpath cannot be changed")

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Lightpath) and vars(self) != vars(other):
            return False
        return tuple.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        fields = (f"{name}={value!r}" for name, value in self._asdict().items())
        return f"Lightpath({', '.join(fields)})"


_PLAIN = Lightpath((), 0)
_FIELDS = ("path", "wavelength", "slots", "demand", "fibres")


@dataclass(frozen=True, init=False, repr=False)
class Solution:
    """`lightpaths`, which `verify` checks.

    Give `Lightpath`s, (path, wavelength) pairs, dictionaries of a lightpath's fields, or a
    DataFrame such as `to_frame` makes.
    """

    lightpaths: tuple[Lightpath, ...]

    def __init__(self, lightpaths: Iterable[Any] = ()) -> None:
        if not isinstance(lightpaths, Iterable) or isinstance(lightpaths, str | bytes | Mapping):
            raise InputError(f"expected (path, wavelength) pairs, not {quoted(lightpaths)}")
        checked = tuple(
            _lightpath(item, number) for number, item in enumerate(items_of(lightpaths))
        )
        object.__setattr__(self, "lightpaths", checked)

    def __len__(self) -> int:
        return len(self.lightpaths)

    def __iter__(self) -> Iterator[Lightpath]:
        return iter(self.lightpaths)

    def __repr__(self) -> str:
        return f"<Solution: {len(self)} lightpaths>"

    def to_frame(self) -> "pd.DataFrame":
        """A row for each lightpath: its `source`, `target`, `hops`, and all its own fields."""
        import pandas as pd

        paths = [each.path for each in self]
        return pd.DataFrame(
            {
                "source": [path[0] if path else None for path in paths],
                "target": [path[-1] if path else None for path in paths],
                "wavelength": pd.array([each.wavelength for each in self], "int64"),
                "slots": pd.array([each.slots for each in self], "int64"),
                "demand": pd.array([each.demand for each in self], "Int64"),
                "hops": pd.array([len(path) - 1 for path in paths], "int64"),
                "path": paths,
                "fibres": [each.fibres for each in self],
            }
        ).rename_axis("lightpath")


def items_of(lightpaths: Any) -> list[Any]:
    """A DataFrame gives its rows as dictionaries, with None for what is missing."""
    if not hasattr(lightpaths, "columns"):
        return list(lightpaths)
    return list(with_none_for_missing(lightpaths).to_dict("records"))


def has_a_width(item: Any) -> bool:
    """Whether a lightpath states its slots. A bare (path, wavelength) pair may have lost them."""
    return isinstance(item, Lightpath) or (isinstance(item, dict) and "slots" in item)


def unchecked_solution(lightpaths: Iterable[Lightpath]) -> Solution:
    """For lightpaths that are made of an instance's own labels, and so need no conversion."""
    solution = Solution()
    object.__setattr__(solution, "lightpaths", tuple(lightpaths))
    return solution


def _lightpath(item: Any, number: int) -> Lightpath:
    if isinstance(item, dict) and {"path", "wavelength"} <= item.keys():
        item = Lightpath(**{name: item[name] for name in _FIELDS if name in item})
    try:
        path, wavelength = item
    except (TypeError, ValueError):
        raise InputError(f"lightpath {number} is not (path, wavelength): {quoted(item)}") from None
    more = item if isinstance(item, Lightpath) else _PLAIN
    slots = more.slots
    demand = more.demand
    fibres = more.fibres
    if type(path) in (tuple, list):  # spares the slow checks below
        path = tuple(path if set(map(type, path)) == {int} else map(as_label, path))
    elif not isinstance(path, Iterable) or isinstance(path, str | bytes | Mapping):
        raise InputError(f"lightpath {number}: the path is not a list of nodes: {quoted(path)}")
    else:
        path = tuple(map(as_label, path))
    return Lightpath(
        path,
        wavelength if type(wavelength) is int else _whole(wavelength, "wavelength", number),
        slots if type(slots) is int else _whole(slots, "width", number),
        None if demand is None else _whole(demand, "demand", number),
        None if fibres is None else _fibres(fibres, number),
    )


def _fibres(fibres: object, number: int) -> tuple[int, ...]:
    if not isinstance(fibres, Iterable) or isinstance(fibres, str | bytes | Mapping):
        raise InputError(f"lightpath {number}: the fibres are not a list: {quoted(fibres)}")
    return tuple(_whole(fibre, "fibre", number) for fibre in fibres)


def _whole(value: object, name: str, number: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"lightpath {number}: the {name} is not a whole number: {quoted(value)}")
    return int(value)


def slots_of(lightpath: Lightpath, below: int) -> range:
    """The slots that it takes. Those after the first stop at `below`, as it may be of any width."""
    first = lightpath.wavelength
    return range(first, first + max(1, min(lightpath.slots, below - max(first, 0))))


def slots_needed(solution: Solution) -> int:
    """The lowest band that holds it: one more than the highest wavelength or slot that it uses."""
    return max((each.wavelength + each.slots for each in solution), default=0)


def names_fibres(solution: Solution) -> bool:
    return any(lightpath.fibres is not None for lightpath in solution)


def starting_at(source: Label, lightpath: Lightpath) -> Lightpath:
    """A bidirectional lightpath is turned round, if it ends there."""
    if lightpath.path[0] == source:
        return lightpath
    fibres = lightpath.fibres and lightpath.fibres[::-1]
    return lightpath._replace(path=lightpath.path[::-1], fibres=fibres)
