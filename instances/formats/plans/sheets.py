"""What a plan's workbook says: a summary, the lightpaths, the links' load, and what is left."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...checker.claims import hop_limit_of
from ...checker.tracing import Tracing
from ...explanations.bottlenecks import describe_bottlenecks, scarce_arcs
from ...explanations.lengths import hop_lengths, route_lengths
from ...explanations.shares import rows_of_planner, shares_of
from ...explanations.summary import certificate_of, facts_of
from ...explanations.unserved import shortfalls
from ...problem.instance import Instance, demand_table
from ...problem.solution import names_fibres
from ...problem.values import Value
from ...result import Result
from .lightpath_csv import fibres_in_words, route_in_words

VERSION = 3
SUMMARY = "Summary"
LIGHTPATHS = "Lightpaths"

Record = dict[str, Any]


class PlanSheet(NamedTuple):
    always: list[str]  # the headings that show even where their column is empty
    records: list[Record]


def plan_sheets(instance: Instance, result: Result) -> dict[str, PlanSheet]:
    plan = _Plan(instance, result)
    facts = [{"item": item, "value": value} for item, value in plan.summary() if value is not None]
    links = sorted(plan.links(), key=lambda link: -link["in use (%)"])
    return {
        SUMMARY: PlanSheet(["item", "value"], facts),
        LIGHTPATHS: PlanSheet(
            ["lightpath", "source", "target", "wavelength", "path"], list(plan.lightpaths())
        ),
        "Link load": PlanSheet(["from", "to"], links),
        "Not served": PlanSheet(
            ["source", "target", "requested", "accepted", "reason"], list(plan.not_served())
        ),
    }


class _Plan:
    def __init__(self, instance: Instance, result: Result) -> None:
        self._instance = instance
        self._result = result
        self._table = demand_table(instance)
        self._tracing = Tracing(instance, result.solution)
        self._km = route_lengths(instance, result.solution)
        self._directions = 2 if instance.bidirectional else 1
        self._rows = rows_of_planner(instance)
        self._demands = [self._tracing.service.demand_of[n] for n in range(result.accepted)]
        self._shares = list(shares_of(instance, self._rows, self._demands))
        has_volumes = instance.demand_rows and not instance.demand_rows[0].is_gbps
        self._volume = "volume" if has_volumes else "Gb/s"

    def summary(self) -> Iterator[tuple[str, Any]]:
        instance = self._instance
        result = self._result
        words = dict(facts_of(result))
        yield "instance", instance.name
        yield "W", result.wavelengths
        yield "rules", words.get("rules")
        yield "requests", result.requests
        yield "accepted", result.accepted
        yield "not served", result.requests - result.accepted
        if "values" in instance.rules:
            yield "value", result.value
            yield "value requested", result.requested_value
        for item in ("upper bound", "lower bound", "status", "hop limit", "routes"):
            yield item, words.get(item)
        if self._km and None not in self._km:
            yield "km of all lightpaths", round(sum(filter(None, self._km)), 3)
        for line in describe_bottlenecks(certificate_of(result), instance):
            yield "bottleneck", line
        yield "method", result.method
        yield "reach (km)", instance.reach
        yield "lit channels", len(instance.lit) or None
        yield "lit from", result.lit_from
        yield "directions", self._directions
        yield "fingerprint", instance.fingerprint
        yield "format", self._version()

    def _version(self) -> int:
        """The lowest whose readers miss nothing: 2 has values and widths, and 3 fibres."""
        if names_fibres(self._result.solution):
            return 3
        return 1 if self._table.is_plain else 2

    def lightpaths(self) -> Iterator[Record]:
        is_flex = self._instance.flex_grid
        for number, lightpath in enumerate(self._result.solution):
            demand = self._demands[number]
            served = [(self._rows[row].given, place) for row, place in self._shares[number]]
            carried = _largest(row.carried_by(place) for row, place in served)
            yield {
                "lightpath": number,
                "demand id": " / ".join(row.name for row, _ in served if row.name) or None,
                "source": lightpath.path[0],
                "target": lightpath.path[-1],
                self._volume: carried or self._table.gbps[demand],
                f"{self._volume} of the demand": _largest(row.volume for row, _ in served),
                "value": self._value_of(demand),
                "wavelength": lightpath.wavelength,
                "slots": lightpath.slots if is_flex else None,
                "last slot": lightpath.wavelength + lightpath.slots - 1 if is_flex else None,
                "km": self._km[number],
                "hops": len(lightpath.path) - 1,
                "path": route_in_words(lightpath.path),
                "fibres": fibres_in_words(lightpath),
                "directions": self._directions,
                "demand": self._number_of(demand),
            }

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
                yield {
                    "demand id": row.name or None,
                    "source": row.source,
                    "target": row.target,
                    f"{self._volume} of the demand": row.volume,
                    "requested": row.requests,
                    "accepted": served[number],
                    "reason": why[demand].reason,
                    "shortest km": why[demand].shortest_km,
                    "Gb/s": self._table.gbps[demand],
                    "value": self._value_of(demand),
                    "demand": self._number_of(demand),
                }

    def _value_of(self, demand: int) -> Value | None:
        return self._table.value[demand] if "values" in self._result.rules else None

    def _number_of(self, demand: int) -> int | None:
        return None if self._table.is_plain else demand


def _largest(amounts: Iterator[float | None]) -> float | None:
    return max(filter(None, amounts), default=None)
