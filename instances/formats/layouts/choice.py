"""The one rule by which a layout is chosen: it alone must explain the whole file."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar

from ...errors import InputError, nearest, quoted, warn
from ..text.decoding import READABLE

_Parsed = TypeVar("_Parsed")
# A fit gives way to any of a lower rank: with a warning if it is odd, as it could still be right.
PLAIN, ODD, FAULTY = range(3)


class Fit(NamedTuple, Generic[_Parsed]):
    """A layout that accounts for every line and column."""

    what: str  # such as "a link list"
    read: Callable[[], _Parsed]
    rank: int = PLAIN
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
    if named not in (None, *layouts):
        raise InputError(f"{option} cannot be {quoted(named)}{nearest(named, layouts, 5)}")
    fits: list[Fit[_Parsed]] = []
    misfits: list[Misfit] = []
    for name in layouts if named is None else [named]:
        try:
            found = layouts[name](bool(named))
            fits += [fit._replace(option=fit.option or f"{option} {name}") for fit in found]
        except Misfit as misfit:
            misfits.append(misfit)
    rank = min((fit.rank for fit in fits), default=FAULTY)
    if not fits or (misfits and rank > PLAIN):
        unlike = f"laid out as {option} {named} says" if named else f"a list or matrix; {READABLE}"
        raise misfits[0] if misfits else InputError(f"this is not {unlike}", file)
    *equals, best = (fit for fit in fits if fit.rank == rank)
    odd = [fit for fit in fits if rank < fit.rank < FAULTY]
    meant = _content_of(best, content) if equals or odd else None
    if any(_content_of(fit, content) != meant for fit in equals):
        raise InputError(f"this could be {_listed([*equals, best])}; say which", file)
    if rivals := [f for f in odd if (own := _content_of(f, content)) != meant and own[0]]:
        warn(f"read as {_listed([best])}, but it could also be {_listed(rivals)}", file)
    return best.read()


def _listed(fits: list[Fit[Any]]) -> str:
    return " or ".join(f"{fit.what} (pass {fit.option})" for fit in fits)


def _content_of(fit: Fit[_Parsed], content: Callable[[_Parsed], Any]) -> tuple[Any, str]:
    """Or its error, since readings that fail alike do not differ either."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return content(fit.read()), ""
        except InputError as error:
            return None, str(error)
