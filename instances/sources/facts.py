"""What `maxrwa info` says of an instance, and of the catalogue."""

from typing import Any

from ..problem.instance import demand_table, is_plain
from ..problem.totals import requested_value
from .catalogue import LOWER_BOUND_SOURCE, Entry, entries, entry_of, local_files
from .reading import Reading


def facts_about(reading: Reading) -> dict[str, Any]:
    instance = reading.instance
    facts: dict[str, Any] = {
        "format": reading.format,
        "nodes": len(instance.nodes),
        "arcs": len(instance.arcs),
        "parallel_arcs": len(instance.arcs) - len(set(instance.arcs)),
        "requests": sum(instance.demands.values()),
        "pairs": len(instance.demands),
        "unreachable_requests": reading.unreachable,
        "traffic": reading.traffic,
    }
    if known := [km for km in instance.lengths if km is not None]:
        facts["arcs_with_length"] = len(known)
        facts["total_km"] = round(sum(known), 3)
    if instance.rules:
        facts["rules"] = instance.rules
    if not is_plain(instance):
        facts["demands"] = len(demand_table(instance))
        facts["value"] = requested_value(instance)
    if instance.flex_grid:
        facts["widths"] = sorted({mode.slots for mode in demand_table(instance).distinct_modes})
    return facts | _published_fewest(entry_of(instance))


def catalogue_facts() -> list[dict[str, Any]]:
    return [
        {
            "name": entry.name,
            "group": entry.group,
            "nodes": entry.nodes,
            "arcs": entry.arcs,
            "requests": entry.requests,
            "stand_in": entry.stand_in,
            "available": not entry.files or local_files(entry) is not None,
            **({"version": entry.version} if entry.version else {}),
            **_published_fewest(entry),
        }
        for entry in entries()
    ]


def _published_fewest(entry: Entry | None) -> dict[str, Any]:
    if not entry or not entry.best_known:
        return {}
    return {
        "lower_bound": entry.lower_bound,
        "lower_bound_source": LOWER_BOUND_SOURCE,
        "best_known": entry.best_known,
        "best_known_source": entry.best_known_source,
    }
