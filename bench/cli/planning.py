"""The command that says what to upgrade."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..plain_text import aligned
from .loading import Loading, load, reads_instance
from .options import AsJson, Source, Wavelengths, option
from .solving import Cores, Seed
from .terminal import (
    complain,
    interrupts_ignored,
    saying_if_compiling,
    show,
    show_json,
    status_line,
)

if TYPE_CHECKING:
    from ...instances import Result
    from ...models.methods.upgrades import Upgrades


@reads_instance
def upgrades(
    loading: Loading,
    source: Source,
    wavelengths: Wavelengths,
    top: Annotated[int, option("How many links to list (default: 5).", "N")] = 5,
    time_limit: Annotated[float | None, option("Seconds in all (default: 60).", "S")] = None,
    seed: Seed = 0,
    jobs: Cores = None,
    as_json: AsJson = False,
) -> None:
    """Find the links at which one more fibre pair gains most.

    \b
    Example:
      maxrwa upgrades nobel-germany -w 10 --top 3
    """
    from ...models import upgrades as find_upgrades

    instance = load(source, loading, wavelengths, tell=complain if as_json else show)
    in_words = "{:.0f} s: {} links tried, {} could still change the list".format
    with status_line("starting") as update, saying_if_compiling(update):
        found = find_upgrades(
            instance,
            wavelengths,
            top=top,
            time_limit=time_limit,
            seed=seed,
            jobs=jobs,
            progress=lambda *facts: update(in_words(*facts)),
        )
    with interrupts_ignored():
        if as_json:
            show_json(_document(found))
        else:
            show("\n".join(_summary(found)))
    if found.interrupted:
        raise typer.Exit(130)


def _document(found: "Upgrades") -> dict[str, Any]:
    base = found.base
    document: dict[str, Any] = {"instance": base.instance, "wavelengths": base.wavelengths}
    document |= {"rules": dict(base.rules)} if base.rules else {}

    def scores(result: "Result") -> dict[str, Any]:
        value = {} if result.accepted_value is None else {"value": result.value}
        return {"accepted": result.accepted} | value

    listed = [
        {"link": list(each.link), **scores(each.result), "upper_bound": each.upper_bound}
        for each in found.upgrades
    ]
    return document | {
        **scores(base),
        "upper_bound": base.upper_bound,
        "upgrades": listed,
        "others_upper_bound": found.others_upper_bound,
        "links": found.links,
        "tried": found.tried,
    }


def _summary(found: "Upgrades") -> list[str]:
    """A gain is against the optimum, so where that is not proven, it is a range."""
    from ...instances.explanations.summary import summary_of
    from ...instances.problem.values import difference, in_digits

    base = found.base
    others = found.others_upper_bound

    def gain(value: float, upper_bound: float) -> str:
        ends = max(0, difference(value, base.upper_bound or 0)), difference(upper_bound, base.value)
        return " to ".join(map(in_digits, dict.fromkeys(ends)))

    gaining = [each for each in found.upgrades if each.upper_bound > base.value]
    rows = [
        [
            "{} <-> {}".format(*u.link),
            gain(u.value, u.upper_bound),
            in_digits(u.value),
            in_digits(u.upper_bound),
        ]
        for u in gaining
    ]
    lines = [line for line in summary_of(base) if not line.startswith("  time")]
    if rows:
        header = [
            "one more fibre pair on",
            "gains",
            "value" if "values" in base.rules else "accepted",
            "at most",
        ]
        lines += ["", *aligned([[header], rows], left=(0,))]
    whose = "No other link" if rows else "No link"
    most = difference(others or 0, base.value)
    if len(gaining) < found.links:
        lines += [
            "",
            f"{whose} gains more than {most}." if most > 0 else f"{whose} gains anything.",
        ]
    if others is not None and others > min((u.value for u in found.upgrades), default=-1):
        lines.append(
            "So the list is not proven to be the best; a longer --time-limit may settle it."
        )
    return [*lines, f"Tried {found.tried} of {found.links} links."]
