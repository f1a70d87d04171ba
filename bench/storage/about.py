"""What a report needs to know of an instance. A study keeps it, to spare unpacking each one."""

from typing import Any

from ...instances import Instance
from ...instances.problem.instance import demand_table
from ...instances.problem.totals import requested_value, routable_requests, routable_units, to_value
from ...instances.problem.values import decimals_of, difference
from ...instances.sources.catalogue import entry_of
from ..objectives import Objective

MOST_RATES = 5  # of more, only the ends matter


def about_instance(instance: Instance, objective: Objective) -> dict[str, Any]:
    entry = entry_of(instance)
    values = {}
    if "values" in instance.rules:
        values = {
            "value": requested_value(instance),
            "decimals": decimals_of(demand_table(instance).unit),
        }
    return {
        "origin": dict(instance.origin),
        "rules": instance.rules,
        "sizes": {"nodes": len(instance.nodes), "fibres": len(instance.arcs)},
        "network": instance.replace(demands={}).fingerprint if "traffic" in instance.origin else "",
        "catalogue": entry and entry.name,
        "worst": objective.worst(instance),
        "demands": about_demands(instance),
    } | values


def about_demands(instance: Instance) -> dict[str, Any]:
    """Older studies lack this part."""
    table = demand_table(instance)
    routable_value = to_value(instance, routable_units(instance))
    rates = sorted(set(filter(None, table.gbps)))
    facts: dict[str, Any] = {
        "unroutable_requests": sum(table.count) - routable_requests(instance),
        "unroutable_value": difference(requested_value(instance), routable_value),
        "rates": rates[:MOST_RATES] + rates[MOST_RATES:][-1:],
        "is_valued_in_gbps": bool(rates) and list(table.value) == list(table.gbps),
    }
    if spectrum := instance.spectrum:
        facts["formats"] = spectrum.formats
        facts["guard"] = spectrum.guard
        facts["slot_width"] = spectrum.slot_width
    return facts
