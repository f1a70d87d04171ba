"""What a plan's workbook says: a summary, the lightpaths, the links' load, and what is left."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...checker.claims import hop_limit_of
from ...checker.tracing import Tracing
from ...explanations.bottlenecks import describe_bottlenecks, scarce_arcs
from ...explanations.carried import gbps_carried
from ...explanations.lengths import hop_lengths, route_lengths
from ...explanations.shares import rows_of_planner, shares_of
from ...explanations.summary import certificate_of, facts_of, priority_lines
from ...explanations.unserved import shortfalls
from ...problem.file_rows import DemandRow
from ...problem.instance import Instance, demand_table
from ...problem.rules import channel_word
from ...problem.solution import Solution, names_fibres, slots_needed
from ...problem.totals import requested_value
from ...problem.values import Value
from ...result import Result
from .demand_ids import BETWEEN_IDS
from .frequencies import Band
from .lightpath_csv import DEMAND_ID, fibres_in_words, route_in_words

VERSION = 4
SUMMARY = "Summary"
LIGHTPATHS = "Lightpaths"
# All that is read back of a lightpath. The other columns follow from these, or are the planner's.
READ_BACK = (
    "lightpath",
    DEMAND_ID,
    "wavelength",
    "first slot",
    "slots",
    "last slot",
    "path",
    "fibres",
    "directions",
    "demand",
)

Record = dict[str, Any]


class PlanSheet(NamedTuple):
    always: list[str]  # the headings that show even where their column is empty
    records: list[Record]


def plan_sheets(instance: Instance, result: Result, band: Band | None) -> dict[str, PlanSheet]:
    plan = _Plan(instance, result, band)
    facts = [{"item": item, "value": value} for item, value in plan.summary() if value is not None]
    links = sorted(plan.links(), key=lambda link: -link["in use (%)"])
    return {
        SUMMARY: PlanSheet(["item", "value"], facts),
        LIGHTPATHS: PlanSheet(
            ["lightpath", "source", "target", plan.first_slot, "path"], list(plan.lightpaths())
        ),
        "Link load": PlanSheet(["from", "to"], links),
        "Not served": PlanSheet(
            ["source", "target", "requested", "accepted", "reason"], list(plan.not_served())
        ),
    }


def totals_of(instance: Instance, solution: Solution) -> dict[str, Value]:
    """The summary's figures that follow from the lightpaths."""
    requests = sum(instance.demands.values())
    totals: dict[str, Value] = {"requests": requests, "accepted": len(solution)}
    totals["not served"] = requests - len(solution)
    if gbps := gbps_carried(instance, solution):
        totals["Gb/s carried"], totals["Gb/s asked for"] = gbps
    if "values" in instance.rules:
        totals["value"] = Tracing(instance, solution).service.value()
        totals["value requested"] = requested_value(instance)
    if len(solution):
        totals[f"highest {channel_word(instance.rules)}"] = slots_needed(solution) - 1
    km = route_lengths(instance, solution)
    if km and None not in km:
        totals["km of all lightpaths"] = round(sum(filter(None, km)), 3)
    return totals


class _Plan:
    def __init__(self, instance: Instance, result: Result, band: Band | None) -> None:
        self._instance = instance
        self._result = result
        self._band = band
        self._table = demand_table(instance)
        self._tracing = Tracing(instance, result.solution)
        self._km = route_lengths(instance, result.solution)
        self._directions = 2 if instance.bidirectional else 1
        self._rows = rows_of_planner(instance)
        self._demands = [self._tracing.service.demand_of[n] for n in range(result.accepted)]
        self._shares = list(shares_of(instance, self._rows, self._demands))
        rows = instance.demand_rows if self._table.is_plain else ()
        self._volume = "volume" if rows and not rows[0].is_gbps else "Gb/s"
        self._others = list(dict.fromkeys(h for row, _ in self._rows for h, _ in row.others))
        self._has_ranks = any(row.priority is not None for row, _ in self._rows)
        self.first_slot = "first slot" if instance.flex_grid else "wavelength"

    def summary(self) -> Iterator[tuple[str, Any]]:
        instance = self._instance
        result = self._result
        words = dict(facts_of(result))
        yield "instance", instance.name
        yield "W", result.wavelengths
        yield "rules", words.get("rules")
        for item in ("status", "upper bound", "lower bound", "hop limit", "routes"):
            yield item, words.get(item)
        yield from totals_of(instance, result.solution).items()
        for line in priority_lines(instance, result):
            yield "priority", line
        for line in describe_bottlenecks(certificate_of(result), instance):
            yield "bottleneck", line
        yield "band start (THz)", self._band and float(self._band.start / 1000)
        yield "guard (slots)", (instance.spectrum and instance.spectrum.guard) or None
        yield "method", result.method
        yield "reach (km)", instance.reach
        yield "lit channels", len(instance.lit) or None
        yield "lit from", result.lit_from
        yield "directions", self._directions
        yield "fingerprint", instance.fingerprint
        yield "format", self._version()

    def _version(self) -> int:
        """The lowest whose readers miss nothing.

        2 has values and widths, 3 fibres, and 4 columns that are not to be read.
        """
        if self._band or self._others:
            return 4
        if names_fibres(self._result.solution):
            return 3
        return 1 if self._table.is_plain else 2

    def lightpaths(self) -> Iterator[Record]:
        is_flex = self._instance.flex_grid
        for number, lightpath in enumerate(self._result.solution):
            demand = self._demands[number]
            served = [(self._rows[row].given, place) for row, place in self._shares[number]]
            rows = [row for row, _ in served]
            carried = _largest(row.carried_by(place) for row, place in served)
            record = {
                "lightpath": number,
                DEMAND_ID: BETWEEN_IDS.join(row.name for row in rows if row.name) or None,
                "source": lightpath.path[0],
                "target": lightpath.path[-1],
                self._volume: carried or self._table.gbps[demand],
                f"{self._volume} of the demand": _largest(row.volume for row in rows),
                "priority": rows[0].priority if rows else None,
                "value": self._value_of(demand),
                **self._equipment(number),
                self.first_slot: lightpath.wavelength,
                "slots": lightpath.slots if is_flex else None,
                "last slot": lightpath.wavelength + lightpath.slots - 1 if is_flex else None,
                **(self._band.place_of(lightpath) if self._band else {}),
                "km": self._km[number],
                "hops": len(lightpath.path) - 1,
                "path": route_in_words(lightpath.path),
                "fibres": fibres_in_words(lightpath),
            }
            for_reading_back = {"directions": self._directions, "demand": self._number_of(demand)}
            yield record | self._others_of(rows, record) | for_reading_back

    def _equipment(self, number: int) -> Record:
        spectrum = self._instance.spectrum
        if not spectrum or not spectrum.formats:
            return {}
        heading = "transceiver" if spectrum.formats[0].slots else "modulation"
        gbps = self._table.gbps[self._demands[number]]
        slots = self._result.lightpaths[number].slots
        used = spectrum.format_for(gbps, slots, self._km[number]) if gbps else None
        return {heading: used and (used.name or f"row {1 + spectrum.formats.index(used)}")}

    def _others_of(self, rows: list[DemandRow], ours: Record) -> Record:
        """The planner's further columns. None may pass for one of ours."""
        taken = {heading.casefold() for heading in (*ours, *READ_BACK)}
        if not self._has_ranks:
            taken.remove("priority")
        record = {}
        for heading in self._others:
            texts = dict.fromkeys(filter(None, (dict(row.others).get(heading) for row in rows)))
            own = f"{heading} (demand)" if heading.casefold() in taken else heading
            record[own] = _as_a_cell(BETWEEN_IDS.join(texts))
        return record

    def links(self) -> Iterator[Record]:
        instance = self._instance
        wavelengths = self._result.wavelengths
        bundles = self._tracing.bundles
        metres = hop_lengths(instance)
        lightpaths, slots = self._load()
        scarce = scarce_arcs(certificate_of(self._result), instance)
        bottlenecks = set(map(bundles.of_arc.get, scarce))
        for bundle, unlit in enumerate(bundles.free_channels(wavelengths)):
            ends = bundles.ends[bundle]
            channels = bundles.fibres[bundle] * wavelengths
            yield {
                "from": ends[0],
                "to": ends[1],
                "km": metres[ends] / 1000 if ends in metres else None,
                "fibre pairs" if instance.bidirectional else "fibres": bundles.fibres[bundle],
                "channels": channels,
                "lit before": channels - unlit if instance.lit else None,
                "lightpaths": lightpaths[bundle],
                "their slots": slots[bundle] if instance.flex_grid else None,
                "free": unlit - slots[bundle],
                "in use (%)": round(100 * (channels - unlit + slots[bundle]) / channels, 1),
                "bottleneck": "yes" if bundle in bottlenecks else None,
            }

    def _load(self) -> tuple[Counter[int | None], Counter[int | None]]:
        """The lightpaths on each bundle, and the slots that they take."""
        lightpaths: Counter[int | None] = Counter()
        slots: Counter[int | None] = Counter()
        for number, lightpath in enumerate(self._result.solution):
            route = self._tracing.route(number)
            lightpaths.update(route)
            slots.update(route * lightpath.slots)
        return lightpaths, slots

    def not_served(self) -> Iterator[Record]:
        max_hops = hop_limit_of(self._result.parameters)
        short = shortfalls(self._tracing, max_hops, self._result.wavelengths)
        why = {entry.demand: entry for entry in short}
        served = Counter(share.row for shares in self._shares for share in shares)
        for number, (row, demand) in enumerate(self._rows):
            if served[number] < row.requests:
                record = {
                    DEMAND_ID: row.name or None,
                    "source": row.source,
                    "target": row.target,
                    f"{self._volume} of the demand": row.volume,
                    "requested": row.requests,
                    "accepted": served[number],
                    "reason": why[demand].reason,
                    "shortest km": why[demand].shortest_km,
                    "Gb/s": self._table.gbps[demand],
                    "priority": row.priority,
                    "value": self._value_of(demand),
                }
                yield record | self._others_of([row], record) | {"demand": self._number_of(demand)}

    def _value_of(self, demand: int) -> Value | None:
        """Weighed by a rank, it would tell a reader nothing."""
        has_values = "values" in self._result.rules and not self._has_ranks
        return self._table.value[demand] if has_values else None

    def _number_of(self, demand: int) -> int | None:
        return None if self._table.is_plain else demand


def _as_a_cell(text: str) -> str | float | None:
    """A number stays one, so that it sorts; but 007 stays text."""
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,13})(\.[0-9]{0,8}[1-9])?", text):
        return float(text)
    return text or None


def _largest(amounts: Iterator[float | None]) -> float | None:
    return max(filter(None, amounts), default=None)
