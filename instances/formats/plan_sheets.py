"""What a plan's workbook says: a summary, the lightpaths, the links' load, and what is left."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ..bottlenecks import describe, scarce_arcs
from ..bundles import Bundles
from ..demand_rows import DemandRow, Share, shares_by_pair
from ..instance import Instance, is_listed
from ..labels import LabelFinder
from ..result import Result, certificate_of, facts_of
from ..solution import names_fibres
from ..unserved import DemandShortfall, Shortfall, unserved
from ..violations import Inspection
from .lightpath_csv import fibres_in_words, hop_lengths, route_in_words, route_lengths

VERSION = 3
SUMMARY = "Summary"
LIGHTPATHS = "Lightpaths"
Record = dict[str, Any]
Sheet = tuple[list[str], list[Record]]  # the headings that always show, and the rows


def plan_sheets(instance: Instance, result: Result) -> dict[str, Sheet]:
    plan = _Plan(instance, result)
    summary = [
        {"item": item, "value": value} for item, value in plan.summary() if value is not None
    ]
    return {
        SUMMARY: (["item", "value"], summary),
        LIGHTPATHS: (["lightpath", "source", "target", "wavelength", "path"], [*plan.lightpaths()]),
        "Link load": (["from", "to"], sorted(plan.links(), key=lambda link: -link["in use (%)"])),
        "Not served": (["source", "target", "requested", "accepted", "reason"], [*plan.left_out()]),
    }


class _Plan:
    def __init__(self, instance: Instance, result: Result) -> None:
        self._instance = instance
        self._result = result
        self._rows = instance.demand_rows
        self._km = route_lengths(instance, result.solution)
        self._shares: dict[int, list[Share]] = {}  # by lightpath
        self._demand_of: dict[int, int] = {}  # likewise, where the demands are listed
        if is_listed(instance):
            self._demand_of = Inspection(instance, result.solution, 1).service.demand_of
        elif self._rows:
            shares = shares_by_pair(self._rows, instance.demands, instance.opposite_demands)
            for pair, numbers in Inspection(instance, result.solution, 1).serving.items():
                self._shares.update(zip(numbers, shares[pair], strict=False))
        self._volume = "volume" if self._rows and not self._rows[0].is_gbps else "Gb/s"

    def summary(self) -> Iterator[tuple[str, Any]]:
        instance = self._instance
        result = self._result
        words = dict(facts_of(self._result))
        yield from (("instance", instance.name), ("W", result.wavelengths))
        yield from (("rules", words.get("rules")), ("requests", result.requests))
        yield from (
            ("accepted", result.accepted),
            ("not served", result.requests - result.accepted),
        )
        if "values" in instance.rules:
            yield from (("value", result.value), ("value requested", result.requested_value))
        for item in ("upper bound", "lower bound", "status", "hop limit", "routes"):
            yield item, words.get(item)
        if None not in self._km and self._km:
            yield "km of all lightpaths", round(sum(filter(None, self._km)), 3)
        yield from (("bottleneck", line) for line in describe(certificate_of(result), instance))
        yield from (("method", result.method), ("reach (km)", instance.reach))
        yield from (("lit channels", len(instance.lit) or None), ("lit from", result.lit_from))
        yield "directions", 1 + instance.bidirectional
        yield from (("fingerprint", instance.fingerprint), ("format", self._version()))

    def _version(self) -> int:
        """The lowest whose readers miss nothing: 2 has values and widths, and 3 fibres."""
        if names_fibres(self._result.solution):
            return 3
        return 2 if is_listed(self._instance) else 1

    def lightpaths(self) -> Iterator[Record]:
        is_flex = self._instance.flex_grid
        for number, lightpath in enumerate(self._result.solution):
            (path, wavelength) = lightpath
            slots = lightpath.slots
            served = [(self._rows[index], n) for index, n in self._shares.get(number, ())]
            yield {
                "lightpath": number,
                "demand id": " / ".join(row.name for row, _ in served if row.name) or None,
                "source": path[0],
                "target": path[-1],
                self._volume: _largest(row.carried_by(n) for row, n in served),
                f"{self._volume} of the demand": _largest(row.volume for row, _ in served),
                "value": None,
                "wavelength": wavelength,
                "slots": slots if is_flex else None,
                "last slot": wavelength + slots - 1 if is_flex else None,
                "km": self._km[number],
                "hops": len(path) - 1,
                "path": route_in_words(path),
                "fibres": fibres_in_words(lightpath),
                "directions": 1 + self._instance.bidirectional,
            } | self._of_demand(self._demand_of.get(number))

    def _of_demand(self, number: int | None) -> Record:
        if number is None:
            return {}
        demand = self._instance.demand_list[number]
        value = demand.value if "values" in self._result.rules else None
        return {
            "demand id": demand.name or None,
            "Gb/s": demand.gbps,
            "value": value,
            "demand": number,
        }

    def links(self) -> Iterator[Record]:
        instance = self._instance
        wavelengths = self._result.wavelengths
        bundles = Bundles(instance)
        find = LabelFinder(instance.nodes).find_all
        lightpaths = Counter[int]()
        load = Counter[int]()
        metres = hop_lengths(instance)
        for each in self._result.solution:
            route = list(map(bundles.of_arc.__getitem__, pairwise(find(each.path))))
            lightpaths.update(route)
            load.update(route * each.slots)
        scarce = {
            bundles.of_arc.get(arc) for arc in scarce_arcs(certificate_of(self._result), instance)
        }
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
                "their slots": load[bundle] if instance.flex_grid else None,
                "free": unlit - load[bundle],
                "in use (%)": round(100 * (channels - unlit + load[bundle]) / channels, 1),
                "bottleneck": "yes" if bundle in scarce else None,
            }

    def left_out(self) -> Iterator[Record]:
        """By the planner's own rows if there are any, and else by demand."""
        short: list[Any] = unserved(self._instance, self._result)
        if not self._rows:
            for entry in short:
                demand = entry.demand if isinstance(entry, DemandShortfall) else None
                counts = _left_out(DemandRow(*entry[:3]), entry.accepted, entry)
                yield {"demand id": None} | counts | self._of_demand(demand)
            return
        why = {entry[:2]: entry for entry in short}
        served = Counter(index for shares in self._shares.values() for index, _ in shares)
        for index, row in enumerate(self._rows):
            if served[index] < row.requests:
                own: Record = {"demand id": row.name or None, "source": None, "target": None}
                own[f"{self._volume} of the demand"] = row.volume
                yield own | _left_out(row, served[index], why.get(row[:2]) or why[row[1::-1]])


def _left_out(row: DemandRow, accepted: int, why: Shortfall | DemandShortfall) -> Record:
    return {
        "source": row.source,
        "target": row.target,
        "requested": row.requests,
        "accepted": accepted,
        "reason": why.reason,
        "shortest km": why.shortest_km,
    }


def _largest(amounts: Iterator[float | None]) -> float | None:
    return max(filter(None, amounts), default=None)
