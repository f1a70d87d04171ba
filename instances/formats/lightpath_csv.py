"""Lightpaths as a table, with a row for each."""

import math
import re
from collections.abc import Iterable, Mapping
from itertools import pairwise, repeat
from typing import Any

from ..errors import InputError, quoted
from ..fibres import longest_by_hop
from ..graphs import both_ways
from ..instance import Instance, fibre_kinds
from ..labels import Label, LabelFinder, Pair
from ..limits import MAX_REQUESTS
from ..rules import lists_demands
from ..solution import Lightpath, Solution, names_fibres
from .csv_text import format_csv, unguarded
from .tables.cells import Row, Table, cells_in, parse_delimited, whole_number
from .tables.headers import HEADER_WITHIN, header_key
from .tables.numbers import whole_numbers

_JOINT = " > "  # within a name, it is written " \> "
_COLUMNS = ("lightpath", "source", "target", "wavelength", "hops", "path", "directions", "km")
_ALIASES = {"firstslot": "wavelength", "width": "slots"}
Rules = Mapping[str, Any]


def format_lightpaths(solution: Solution, rules: Rules, instance: Instance | None) -> str:
    """The km are blank where they are not known."""
    columns = list(_COLUMNS)
    if lists_demands(rules):
        columns += ["slots", "demand"]
    if names_fibres(solution):
        columns.append("fibres")
    km = route_lengths(instance, solution)
    rows = (
        {
            "lightpath": number,
            "source": each.path[0],
            "target": each.path[-1],
            "wavelength": each.wavelength,
            "hops": len(each.path) - 1,
            "path": route_in_words(each.path),
            "directions": 2 if rules.get("bidirectional") else 1,
            "km": km[number],
            "slots": each.slots,
            "demand": each.demand,
            "fibres": fibres_in_words(each),
        }
        for number, each in enumerate(solution)
    )
    return format_csv([columns, *([row[column] for column in columns] for row in rows)])


def fibres_in_words(lightpath: Lightpath) -> str | None:
    return None if lightpath.fibres is None else _JOINT.join(map(str, lightpath.fibres))


def route_in_words(path: Iterable[Label]) -> str:
    return _JOINT.join(re.sub(r"(?<!\S)>(?!\S)", r"\\>", str(node)) for node in path)


def hop_lengths(instance: Instance) -> dict[Pair, int]:
    """The metres of the longest fibre, for the hops whose fibres all have a length."""
    if not instance.lengths:
        return {}
    metres = longest_by_hop(instance.arcs, instance.lengths, instance.bidirectional)
    unknown = [arc for arc, km in zip(instance.arcs, instance.lengths, strict=True) if km is None]
    for arc in both_ways(unknown) if instance.bidirectional else unknown:
        metres.pop(arc, None)
    return metres


def route_lengths(instance: Instance | None, solution: Solution) -> list[float | None]:
    if instance is None or not (metres := hop_lengths(instance)):
        return [None] * len(solution)
    find, kinds = LabelFinder(instance.nodes).find_all, fibre_kinds(instance)

    def length(lightpath: Lightpath) -> float:
        hops = list(pairwise(find(lightpath.path)))
        along = [metres.get(hop, math.nan) for hop in hops]
        for place, kind in enumerate(lightpath.fibres or ()):
            if hops[place] in kinds:  # with no reach, kinds have no length
                along[place] = kinds[hops[place]][kind].metres or along[place]
        return sum(along)

    return [None if math.isnan(total) else total / 1000 for total in map(length, solution)]


def parse_lightpaths(text: str, file: object) -> tuple[Solution, Rules | None]:
    found = lightpaths_in(parse_delimited(text, file, MAX_REQUESTS))
    if found is None:
        message = "expected JSON with `lightpaths`, or a table with the columns path and wavelength"
        raise InputError(message, file)
    return found


def lightpaths_in(table: Table) -> tuple[Solution, Rules | None] | None:
    """With their rules, if the table says. None if no row names a path and a wavelength."""
    for index, header in enumerate(table.rows[:HEADER_WITHIN]):
        keys = [_ALIASES.get(key, key) for key in map(header_key, header.cells)]
        if "path" in keys and "wavelength" in keys:
            rows, path_column = table.rows[index + 1 :], keys.index("path")
            paths = (_nodes(row.cells[path_column]) for row in rows)
            wavelengths = whole_numbers(cells_in(rows, keys.index("wavelength")), table, None)
            rules = _rules(rows, keys.index("directions"), table) if "directions" in keys else None
            slots: Iterable[int] = repeat(1)
            if "slots" in keys:
                slots = whole_numbers(cells_in(rows, keys.index("slots")), table, None)
            named = (row.cells[keys.index("demand")] if "demand" in keys else "" for row in rows)
            demands = (whole_number(cell) if cell else None for cell in named)
            chosen = (row.cells[keys.index("fibres")] if "fibres" in keys else "" for row in rows)
            fibres = (tuple(map(whole_number, _nodes(cell))) if cell else None for cell in chosen)
            return Solution(map(Lightpath, paths, wavelengths, slots, demands, fibres)), rules
    return None


def _rules(rows: list[Row], column: int, table: Table) -> Rules:
    directions = set(whole_numbers(cells_in(rows, column), table, None))
    if not (directions <= {1} or directions == {2}):
        found = quoted(sorted(directions))
        raise InputError(f"`directions` must be 1 in all rows or 2 in all, not {found}", table.file)
    return {"bidirectional": True} if directions == {2} else {}


def _nodes(path: str) -> tuple[str, ...]:
    nodes = re.split(r"\s>\s", unguarded(path))
    return tuple(re.sub(r"(?<!\S)\\>(?!\S)", ">", node).strip() for node in nodes)
