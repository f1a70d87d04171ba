"""From --bidirectional, --reach and --lit to the parameters of an Instance."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..errors import InputError, counted, warn
from ..formats.columns.read_options import ReadOptions
from ..formats.parsed.network import ParsedNetwork
from ..formats.plans.lit import read_lit
from ..options import as_paths
from ..problem.demands import Draft
from ..problem.earlier_plans import Plan
from ..problem.labels import Label
from ..problem.lit import Lighting

_EARTH_RADIUS_KM = 6371.0088


def rule_parameters(
    parsed: ParsedNetwork, options: ReadOptions, detailed: Sequence[Draft]
) -> tuple[dict[str, Any], dict[Path, str]]:
    """The file's own rules with the user's added, and each file of lit channels in words."""
    rules = dict(parsed.rules)
    rules["flex_grid"] = bool(options.is_flex)
    rules["bidirectional"] = bool(options.bidirectional or rules.get("bidirectional"))
    rules["opposite_demands"] = _merge(parsed, options, rules["bidirectional"], bool(detailed))
    if options.reach is not None:
        rules["reach"] = options.reach
    if "reach" in rules or any(mode.reach for demand in detailed for mode in demand.modes):
        _secure_lengths(parsed, options)
    plans, described = _lit_plans(parsed, options, rules["bidirectional"])
    rules["lit"] = [*_own_lit(parsed, options), *plans]
    if plans:
        rules.pop("dark_fibres", None)  # they may light them
    return rules, described


def _merge(
    parsed: ParsedNetwork, options: ReadOptions, bidirectional: bool, has_details: bool
) -> Any:
    """How opposite demands are merged. What a file says holds only for its demands as they were."""
    if options.opposite_demands is not None:
        return options.opposite_demands
    if has_details or options.traffic:
        return None
    if "opposite_demands" in parsed.rules and options.demands is None:
        return parsed.rules["opposite_demands"]
    return parsed.traffic.opposite_demands if bidirectional and parsed.traffic else None


def _own_lit(parsed: ParsedNetwork, options: ReadOptions) -> list[Any]:
    """What a stored instance has lit, which is on its own grid."""
    channels: list[Any] = parsed.rules.get("lit", [])
    is_flex = bool(parsed.rules.get("flex_grid"))
    if is_flex == bool(options.is_flex):
        return channels
    slots = options.slots_per_wavelength
    return [Plan(channels, file=parsed.file, is_flex=is_flex, slots_per_wavelength=slots)]


def _lit_plans(
    parsed: ParsedNetwork, options: ReadOptions, bidirectional: bool
) -> tuple[list[Plan], dict[Path, str]]:
    if not (paths := as_paths(options.lit)):
        return [], {}
    finder = parsed.finder()
    lighting = Lighting(list(parsed.nodes), parsed.arcs(), bidirectional, bool(options.is_flex))

    def node(name: Label) -> Label:
        return name if (found := finder.find(name)) is None else found

    plans = []
    described = {}
    for path in paths:
        plan, read_as = read_lit(path, options, node)
        plans.append(plan)
        described[path] = ", ".join([counted(lighting.count(plan), "lit channel"), *read_as])
    return plans, described


def _secure_lengths(parsed: ParsedNetwork, options: ReadOptions) -> None:
    """A reach needs them, so now is the time to say what is wrong with them."""
    if parsed.length_fault:
        raise parsed.length_fault
    if parsed.length_doubt:
        warn(parsed.length_doubt, parsed.file)
    if all(abs(x) <= 360 and abs(y) <= 90 for x, y in parsed.degrees.values()):
        _estimate_missing_lengths(parsed)
    if options.has_modulations and parsed.links and not any(parsed.lengths):
        raise InputError(
            "modulations have a reach, but this network has no km; add a column km, or the "
            "nodes' latitude and longitude with --sites",
            parsed.file,
        )


def _estimate_missing_lengths(parsed: ParsedNetwork) -> None:
    degrees = parsed.degrees
    estimated = 0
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
    x1, y1 = map(math.radians, first)
    x2, y2 = map(math.radians, second)
    haversine = (
        math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
    )
    return 2 * _EARTH_RADIUS_KM * math.asin(min(1, math.sqrt(haversine)))
