"""An instance's traffic and rules, each in a word for a column and in prose for a sentence."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import Any, NamedTuple

from ...instances.errors import counted, joined
from ...instances.formats.columns.amounts import USUAL_SLOT_GHZ
from ...instances.problem.spectrum import Format, formats_in_words
from ...instances.problem.values import to_exact
from ...instances.sources.catalogue import OTHER_TRAFFIC
from ...instances.sources.modulations import STANDARD, names_of
from ..storage.about import MOST_RATES

Row = dict[str, Any]


class Part(Enum):
    """Of the sentence: MODEL traffic of SIZE is routed MANNER with RULE."""

    MODEL = auto()
    SIZE = auto()
    MANNER = auto()
    RULE = auto()


class Condition(NamedTuple):
    part: Part
    brief: str
    prose: str
    detail: str = ""  # a further sentence, for a paper's text

    @property
    def heading(self) -> str:
        return "traffic" if self.part in (Part.MODEL, Part.SIZE) else "rules"


OWN_TRAFFIC = Condition(Part.MODEL, "own", "the given traffic")


def conditions_of(rows: list[Row], values_count: bool) -> dict[int, tuple[Condition, ...]]:
    """By instance. Rates that the user listed are told of all the instances together."""
    listed = [row for row in rows if "rates" not in row.get("origin", {})]
    rates = sorted({rate for row in listed for rate in row["demands"].get("rates", ())})
    return {
        row["id"]: (_model(row), *_sizes(row, rates, values_count), *_rules(row, values_count))
        for row in rows
    }


def _model(row: Row) -> Condition:
    origin = row.get("origin", {})
    if model := origin.get("traffic"):
        return Condition(Part.MODEL, model, f"{model} traffic")
    if file := origin.get("demands"):
        return Condition(Part.MODEL, file, f"the traffic in {file}")
    if OTHER_TRAFFIC in row["name"]:
        return Condition(Part.MODEL, "other", "other traffic")
    return OWN_TRAFFIC


def _sizes(row: Row, listed_rates: list[float], values_count: bool) -> Iterator[Condition]:
    origin = row.get("origin", {})
    sizes = []
    if "unit" in origin:
        sizes.append(f"units of {origin['unit'].removeprefix('unit ')}")
    if "rates" in origin:
        sizes.append(_mix_in_words(origin["rates"], "{} Gb/s"))
    elif row["demands"].get("rates") and len(listed_rates) > MOST_RATES:
        sizes.append(f"{listed_rates[0]:g} to {listed_rates[-1]:g} Gb/s")
    elif row["demands"].get("rates"):
        sizes.append(joined([f"{rate:g}" for rate in listed_rates], "or") + " Gb/s")
    if "widths" in origin:
        sizes.append(_mix_in_words(origin["widths"], "{} slots"))
    if "values" in origin and values_count:
        sizes.append(_mix_in_words(origin["values"], "values {}"))
    return (Condition(Part.SIZE, size, size) for size in sizes)


def _mix_in_words(as_given: str, form: str) -> str:
    """From the option's name and its value: text, or a list or dictionary as Python prints it."""
    text = as_given.partition(" ")[2]
    if span := re.fullmatch(r"range\((\d+), (\d+)\)", text):
        text = f"{span[1]}:{int(span[2]) - 1}"
    if text.startswith("{"):
        text = text.replace(":", "=")
    parts = [part.partition("=") for part in re.sub(r"[][(){}' ]", "", text).split(",") if part]
    words = form.format(joined([choice.replace(":", " to ") for choice, _, _ in parts], "or"))
    shares = [share or "1" for _, _, share in parts]
    return f"{words} in the ratio {':'.join(shares)}" if len(set(shares)) > 1 else words


def _rules(row: Row, values_count: bool) -> Iterator[Condition]:
    rules = row.get("rules", {})
    if rules.get("bidirectional"):
        yield Condition(Part.MANNER, "bidirectional", "bidirectionally")
    if rules.get("values") and values_count:
        if row["demands"].get("is_valued_in_gbps"):
            yield Condition(Part.MANNER, "by Gb/s", "for throughput")
        else:
            yield Condition(Part.MANNER, "values", "for the most value")
    if direction := direction_of(row):
        yield Condition(Part.RULE, direction, f"{direction} links")
    if "reach" in rules:
        km = f"{rules['reach']:.10g} km"
        yield Condition(Part.RULE, km, f"a reach of {km}")
    if rules.get("own_reach"):
        yield Condition(Part.RULE, "own reach", "each demand's reach")
    if lit := rules.get("lit_channels"):
        yield Condition(Part.RULE, f"{lit:,} lit", counted(lit, "lit channel"))
    if rules.get("flex_grid"):
        yield _grid(row["demands"])
    if guard := row["demands"].get("guard"):
        yield Condition(Part.RULE, f"guard {guard}", counted(guard, "guard slot"))


def direction_of(row: Row) -> str:
    """That of a named network whose links the user turned. Its stored name ends so."""
    found = re.search(r" \((directed|undirected)\)$", row["name"])
    return found[1] if found and "file" not in row.get("origin", {}) else ""


def _grid(demands: Row) -> Condition:
    formats = tuple(Format(*each) for each in demands.get("formats", ()))
    if not formats:
        return Condition(Part.RULE, "flex grid", "a flex grid")
    ghz = to_exact(demands["slot_width"] or float(USUAL_SLOT_GHZ))
    names = names_of(formats, ghz)
    if len(names) == len(STANDARD):
        words = f"{names[0]} to {names[-1]}"
    else:
        words = joined(names, "or") if names else formats_in_words(formats)

    def reach(each: Format) -> str:
        if each.slots:
            name = f"{each.gbps:g} Gb/s on {counted(each.slots, 'slot')}"
        else:
            efficiency = f"{each.gbps / float(ghz):.4g} b/s/Hz"
            name = f"{names_of([each], ghz)[0]} ({efficiency})" if names else efficiency
        return f"{each.reach:,.10g} km for {name}" if each.reach else f"unlimited for {name}"

    reaches = joined(list(map(reach, formats)))
    detail = f"Slots are {float(ghz):g} GHz wide, and the reach is {reaches}."
    return Condition(Part.RULE, words, words, detail)
