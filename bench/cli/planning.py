"""The command that says what to upgrade."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...instances import Result
from ...instances.for_commands import (
    LoadOptions,
    difference,
    format_csv,
    format_json,
    format_table,
    in_digits,
    summary_of,
    write_atomically,
)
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

_SUFFIXES = (".xlsx", ".csv", ".json")


@reads_instance
def upgrades(
    loading: LoadOptions,
    source: Source,
    wavelengths: Wavelengths,
    top: Annotated[int, option("How many links to list (default: 5).", "N")] = 5,
    time_limit: Annotated[float | None, option("Seconds in all (default: 60).", "S")] = None,
    out: Annotated[Path | None, option("Write the table: .xlsx, .csv or .json.", "FILE")] = None,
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

    tell = complain if as_json else show
    instance = load(source, loading, wavelengths, writes=[(out, _SUFFIXES)], tell=tell)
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
        if out:
            write_atomically(out, _as_a_file(found, out.suffix.lower()))
    if found.interrupted:
        raise typer.Exit(130)


def _as_a_file(found: "Upgrades", suffix: str) -> str | bytes:
    if suffix == ".json":
        return format_json(_document(found))
    base = found.base
    score = "value" if "values" in base.rules else "accepted"
    headings = ["from", "to", "gains at least", "gains at most", score, f"{score} at most"]
    rows = [
        [*each.link, *_gains(each, base), each.value, each.upper_bound] for each in found.upgrades
    ]
    if found.others_upper_bound is not None:
        most = max(0, difference(found.others_upper_bound, base.value))
        rows.append(["any other link", None, 0, most, None, found.others_upper_bound])
    rows.append(["no upgrade", None, None, None, base.value, base.upper_bound])
    if suffix == ".csv":
        return format_csv([headings, *rows])
    return format_table(
        "Upgrades", [dict(zip(headings, row, strict=True)) for row in rows], headings
    )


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
    lines = [line for line in summary_of(base) if not line.startswith(("  time", "  band"))]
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


def _gains(upgrade: "Upgrade", base: Result) -> tuple[float, float]:
    """A gain is against the optimum, so where that is not proven, it is a range."""
    least = max(0, difference(upgrade.value, base.upper_bound or 0))
    return least, difference(upgrade.upper_bound, base.value)


def _row(upgrade: "Upgrade", base: Result) -> list[str]:
    least, most = _gains(upgrade, base)
    gain = in_digits(least) if least == most else f"{in_digits(least)} to {in_digits(most)}"
    tail, head = upgrade.link
    return [f"{tail} <-> {head}", gain, in_digits(upgrade.value), in_digits(upgrade.upper_bound)]
