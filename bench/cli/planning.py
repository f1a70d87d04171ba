"""The command that says what to upgrade."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...instances import Result
from ...instances.for_commands import LoadOptions, difference, in_digits, summary_of
from ..plain_text import aligned
from .loading import load, reads_instance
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
    from ...models.methods.upgrades import Upgrade, Upgrades


@reads_instance
def upgrades(
    loading: LoadOptions,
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
    if base.rules:
        document["rules"] = dict(base.rules)

    def scores(result: Result) -> dict[str, Any]:
        value = {} if result.accepted_value is None else {"value": result.value}
        return {"accepted": result.accepted} | value

    best = [
        {"link": list(each.link), **scores(each.result), "upper_bound": each.upper_bound}
        for each in found.upgrades
    ]
    return document | {
        **scores(base),
        "upper_bound": base.upper_bound,
        "upgrades": best,
        "others_upper_bound": found.others_upper_bound,
        "links": found.links,
        "tried": found.tried,
    }


def _summary(found: "Upgrades") -> list[str]:
    base = found.base
    gaining = [each for each in found.upgrades if each.upper_bound > base.value]
    lines = [line for line in summary_of(base) if not line.startswith("  time")]
    if gaining:
        score = "value" if "values" in base.rules else "accepted"
        header = ["one more fibre pair on", "gains", score, "at most"]
        rows = [_row(each, base) for each in gaining]
        lines += ["", *aligned([[header], rows], left=(0,))]
    if len(gaining) < found.links:
        lines += ["", _of_the_rest(found, "No other link" if gaining else "No link")]
    if _may_be_bettered(found):
        lines.append(
            "So the list is not proven to be the best; a longer --time-limit may settle it."
        )
    return [*lines, f"Tried {found.tried} of {found.links} links."]


def _of_the_rest(found: "Upgrades", subject: str) -> str:
    most = difference(found.others_upper_bound or 0, found.base.value)
    return f"{subject} gains more than {most}." if most > 0 else f"{subject} gains anything."


def _may_be_bettered(found: "Upgrades") -> bool:
    least = min((each.value for each in found.upgrades), default=-1)
    return found.others_upper_bound is not None and found.others_upper_bound > least


def _row(upgrade: "Upgrade", base: Result) -> list[str]:
    """A gain is against the optimum, so where that is not proven, it is a range."""
    least = max(0, difference(upgrade.value, base.upper_bound or 0))
    most = difference(upgrade.upper_bound, base.value)
    gain = in_digits(least) if least == most else f"{in_digits(least)} to {in_digits(most)}"
    tail, head = upgrade.link
    return [f"{tail} <-> {head}", gain, in_digits(upgrade.value), in_digits(upgrade.upper_bound)]
