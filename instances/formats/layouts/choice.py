"""The one rule by which a layout is chosen: it alone must explain the whole file."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Generic, NamedTuple, TypeVar

from ...errors import InputError, nearest, quoted, warn
from ..tables.cells import Misfit
from ..text.signatures import READABLE

_Parsed = TypeVar("_Parsed")
# A fit gives way to any of a lower rank: with a warning if it is odd, as it could still be right.
PLAIN, ODD, FAULTY = range(3)


class Fit(NamedTuple, Generic[_Parsed]):
    """A layout that accounts for every line and column."""

    what: str  # such as "a link list"
    read: Callable[[], _Parsed]
    rank: int = PLAIN
    option: str | None = None  # what picks it, if not the layout's name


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
    fits, misfits = _try_each(layouts, named, option)
    has_a_plain_fit = any(fit.rank == PLAIN for fit in fits)
    if misfits and not has_a_plain_fit:
        raise misfits[0]
    if not fits:
        unlike = f"laid out as {option} {named} says" if named else f"a list or matrix; {READABLE}"
        raise InputError(f"this is not {unlike}", file)
    return _without_rival(fits, file, content).read()


def _try_each(
    layouts: Mapping[str, Layout[_Parsed]], named: str | None, option: str
) -> tuple[list[Fit[_Parsed]], list[Misfit]]:
    fits: list[Fit[_Parsed]] = []
    misfits: list[Misfit] = []
    names = list(layouts) if named is None else [named]
    for name in names:
        try:
            found = layouts[name](bool(named))
            fits += [fit._replace(option=fit.option or f"{option} {name}") for fit in found]
        except Misfit as misfit:
            misfits.append(misfit)
    return fits, misfits


def _without_rival(
    fits: list[Fit[_Parsed]], file: object, content: Callable[[_Parsed], Any]
) -> Fit[_Parsed]:
    """The best fit, unless one of its rank reads the file differently."""
    rank = min(fit.rank for fit in fits)
    *equals, best = (fit for fit in fits if fit.rank == rank)
    odd = [fit for fit in fits if rank < fit.rank < FAULTY]
    if not (equals or odd):
        return best
    meant = _outcome(best, content)
    if any(_outcome(fit, content) != meant for fit in equals):
        raise InputError(f"this could be {_in_words([*equals, best])}; say which", file)
    if rivals := [fit for fit in odd if (own := _outcome(fit, content)) != meant and own[0]]:
        warn(f"read as {_in_words([best])}, but it could also be {_in_words(rivals)}", file)
    return best


def _in_words(fits: list[Fit[Any]]) -> str:
    return " or ".join(f"{fit.what} (pass {fit.option})" for fit in fits)


def _outcome(fit: Fit[_Parsed], content: Callable[[_Parsed], Any]) -> tuple[Any, str]:
    """Its content or its error, since readings that fail alike do not differ either."""
    with warnings.catch_warnings(action="ignore"):
        try:
            return content(fit.read()), ""
        except InputError as error:
            return None, str(error)
