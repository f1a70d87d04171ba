"""The one rule by which a layout is chosen: it alone must explain the whole file."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar

from ...errors import InputError, nearest, quoted
from ..text import READABLE

_Parsed = TypeVar("_Parsed")


class Fit(NamedTuple, Generic[_Parsed]):
    """A layout that accounts for every line and column."""

    what: str  # such as "a link list"
    read: Callable[[], _Parsed]
    is_odd: bool = False  # it fits, but as no real file would: any other fit goes first
    option: str | None = None  # what picks it, if not the layout's name


class Misfit(InputError):
    """The file looks like this layout, but the layout does not explain all of it."""


# It yields nothing for a file that is nothing like it. Its argument: whether the user named it.
Layout = Callable[[bool], Iterable[Fit[_Parsed]]]


def choose(
    layouts: Mapping[str, Layout[_Parsed]],
    named: str | None,
    option: str,
    file: object,
    content: Callable[[_Parsed], Any],
) -> _Parsed:
    """`layouts` come most specific first. Readings with equal `content` do not differ."""
    if named is not None and named not in layouts:
        raise InputError(f"{option} cannot be {quoted(named)}{nearest(named, layouts, 5)}")
    fits: list[tuple[str, Fit[_Parsed]]] = []
    misfits: list[Misfit] = []
    for name in layouts if named is None else [named]:
        try:
            fits += [(fit.option or f"{option} {name}", fit) for fit in layouts[name](bool(named))]
        except Misfit as misfit:
            misfits.append(misfit)
    fits = [entry for entry in fits if not entry[1].is_odd] or ([] if misfits else fits)
    if not fits:
        unlike = (
            f"this is not laid out as {option} {named} says"
            if named
            else f"this is no list or matrix; {READABLE}"
        )
        raise misfits[0] if misfits else InputError(unlike, file)
    if len(fits) > 1 and _differ([fit for _, fit in fits], content):
        listed = " or ".join(f"{fit.what} ({settling})" for settling, fit in fits)
        raise InputError(f"this could be {listed}; say which", file)
    return fits[-1][1].read()


def _differ(fits: list[Fit[_Parsed]], content: Callable[[_Parsed], Any]) -> bool:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            first, *others = (content(fit.read()) for fit in fits)
        except InputError:
            return True
    return any(other != first for other in others)
