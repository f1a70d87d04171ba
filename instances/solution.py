"""A set of lightpaths."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple

from .errors import InputError, quoted
from .labels import Label, as_label


class Lightpath(NamedTuple):
    """`path` is the nodes of a route, and `wavelength` counts from 0."""

    path: tuple[Label, ...]
    wavelength: int


@dataclass(frozen=True, init=False, repr=False)
class Solution:
    """`lightpaths`, given as (path, wavelength) pairs. `verify` says whether they are valid."""

    lightpaths: tuple[Lightpath, ...]

    def __init__(self, lightpaths: Iterable[Any] = ()) -> None:
        if not isinstance(lightpaths, Iterable) or isinstance(lightpaths, str | bytes | Mapping):
            raise InputError(f"expected (path, wavelength) pairs, not {quoted(lightpaths)}")
        checked = tuple(_lightpath(item, number) for number, item in enumerate(lightpaths))
        object.__setattr__(self, "lightpaths", checked)

    def __len__(self) -> int:
        return len(self.lightpaths)

    def __iter__(self) -> Iterator[Lightpath]:
        return iter(self.lightpaths)

    def __repr__(self) -> str:
        return f"<Solution: {len(self)} lightpaths>"


def unchecked_solution(lightpaths: Iterable[Lightpath]) -> Solution:
    """For lightpaths that are made of an instance's own labels, and so need no conversion."""
    solution = Solution()
    object.__setattr__(solution, "lightpaths", tuple(lightpaths))
    return solution


def _lightpath(item: Any, number: int) -> Lightpath:
    try:
        path, wavelength = item
    except (TypeError, ValueError):
        raise InputError(f"lightpath {number} is not (path, wavelength): {quoted(item)}") from None
    if type(path) in (tuple, list) and type(wavelength) is int:  # spares the slow checks below
        is_plain = set(map(type, path)) == {int}
        return Lightpath(tuple(path if is_plain else map(as_label, path)), wavelength)
    if not isinstance(path, Iterable) or isinstance(path, str | bytes | Mapping):
        raise InputError(f"lightpath {number}: the path is not a list of nodes: {quoted(path)}")
    if isinstance(wavelength, bool) or not isinstance(wavelength, Integral):
        raise InputError(
            f"lightpath {number}: the wavelength is not a whole number: {quoted(wavelength)}"
        )
    return Lightpath(tuple(map(as_label, path)), int(wavelength))
