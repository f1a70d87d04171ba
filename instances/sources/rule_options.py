"""From --bidirectional, --reach and --lit to the parameters of an Instance."""

import math
import os
from pathlib import Path
from typing import Any

from ..errors import InputError, counted, warn
from ..formats.parsed.network import ParsedNetwork
from ..formats.plans.lit import read_lit
from ..formats.text.decoding import ReadOptions
from ..problem.demands import Demand
from ..problem.earlier_plans import Plan
from ..problem.graphs import both_ways
from ..problem.labels import Label
from ..problem.lit import Lighting

_EARTH_RADIUS_KM = 6371.0088


def rule_parameters(
    parsed: ParsedNetwork, given: dict[str, Any], options: ReadOptions, listed: list[Demand]
) -> tuple[dict[str, Any], dict[Path, str]]:
    """The file's own rules with the user's added, and each file of lit channels in words."""
    asked = {name: given.get(name) for name in ("opposite_demands", "reach")}
    rules = parsed.rules | {name: value for name, value in asked.items() if value is not None}
    are_own = not (given.get("demands") or given.get("traffic"))
    if (listed or not are_own) and not given.get("opposite_demands"):
        rules.pop("opposite_demands", None)  # the file's spoke of its own demands, as they were
    rules["flex_grid"] = bool(options.flex_grid)
    rules["bidirectional"] = bool(given.get("bidirectional") or rules.get("bidirectional"))
    if rules["bidirectional"] and parsed.traffic and not (given.get("traffic") or listed):
        rules.setdefault("opposite_demands", parsed.traffic.opposite_demands)
    if "reach" in rules or any(mode.reach for demand in listed for mode in demand.modes):
        _secure_lengths(parsed)
        if options.has_modulations and parsed.links and not any(parsed.lengths):
            raise InputError(
                "modulations have a reach, but this network has no km; add a column km, or the "
                "nodes' latitude and longitude with --sites",
                parsed.file,
            )
    lit = given.get("lit") or ()
    paths = list(map(Path, [lit] if isinstance(lit, str | os.PathLike) else lit))
    plans, described = _lit_plans(parsed, paths, options, rules["bidirectional"])
    rules["lit"] = [*_own_lit(parsed, options), *plans]
    if plans:
        rules.pop("dark_fibres", None)  # they may light them
    return rules, described


def _own_lit(parsed: ParsedNetwork, options: ReadOptions) -> list[Any]:
    """What a stored instance has lit, which is on its own grid."""
    channels: list[Any] = parsed.rules.get("lit", [])
    is_flex = bool(parsed.rules.get("flex_grid"))
    if is_flex == bool(options.flex_grid):
        return channels
    return [Plan(channels, None, None, parsed.file, is_flex, options.slots_per_wavelength)]


def _lit_plans(
    parsed: ParsedNetwork, paths: list[Path], options: ReadOptions, bidirectional: bool
) -> tuple[list[Plan], dict[Path, str]]:
    if not paths:
        return [], {}
    finder = parsed.finder()
    arcs = parsed.links if parsed.directed else both_ways(parsed.links)
    lighting = Lighting(list(parsed.nodes), arcs, bidirectional, bool(options.flex_grid))

    def node(name: Label) -> Label:
        return name if (found := finder.find(name)) is None else found

    plans = []
    described = {}
    for path in paths:
        plan, read_as = read_lit(path, options, node)
        plans.append(plan)
        described[path] = ", ".join([counted(lighting.count(plan), "lit channel"), *read_as])
    return plans, described


def _secure_lengths(parsed: ParsedNetwork) -> None:
    if parsed.length_fault:
        raise parsed.length_fault
    if parsed.length_doubt:
        warn(parsed.length_doubt, parsed.file)
    degrees = parsed.degrees
    estimated = 0
    if not all(
        abs(longitude) <= 360 and abs(latitude) <= 90 for longitude, latitude in degrees.values()
    ):
        return
    parsed.lengths = parsed.lengths or [None] * len(parsed.links)
    for index, (tail, head) in enumerate(parsed.links):
        if parsed.lengths[index] is None and tail in degrees and head in degrees:
            parsed.lengths[index] = _great_circle(degrees[tail], degrees[head])
            estimated += 1
    if estimated:
        warn(
            f"took the length of {counted(estimated, 'link')} from latitude and longitude; "
            "real fibres are longer than that",
            parsed.file,
        )


def _great_circle(first: tuple[float, float], second: tuple[float, float]) -> float:
    (x1, y1), (x2, y2) = (map(math.radians, place) for place in (first, second))
    haversine = (
        math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
    )
    return 2 * _EARTH_RADIUS_KM * math.asin(min(1, math.sqrt(haversine)))
