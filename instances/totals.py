"""What an instance's demands come to: in requests, in whole units, and in value."""

from collections import Counter
from typing import Any

from .instance import Instance, is_listed, routable_demands, value_unit
from .values import Value, as_value, exact


def routable_requests(instance: Instance) -> int:
    if is_listed(instance):
        return sum(requests for _, _, requests, _ in routable_demands(instance))
    return sum(instance.demands.values()) - sum(instance.demands[p] for p in instance.unroutable)


def routable_units(instance: Instance) -> int:
    """Their value."""
    if is_listed(instance):
        return sum(requests * terms.units for _, _, requests, terms in routable_demands(instance))
    return routable_requests(instance)


def requested_value(instance: Instance) -> Value:
    if not is_listed(instance):
        return sum(instance.demands.values())
    counts: Counter[Value] = Counter()
    for demand in instance.demand_list:
        counts[demand.value] += demand.count
    return as_value(sum(count * exact(value) for value, count in counts.items()))


def to_value(instance: Instance, units: int) -> Value:
    return as_value(units * value_unit(instance))


def to_units(instance: Instance, value: Value) -> int:
    """Rounded up."""
    return -int(-exact(value) // value_unit(instance))


def result_fields(instance: Instance) -> dict[str, Any]:
    """The fields in which a `Result` names its instance."""
    return {
        "instance": instance.name,
        "fingerprint": instance.fingerprint,
        "requests": sum(instance.demands.values()),
        "requested_value": requested_value(instance) if is_listed(instance) else None,
        "rules": instance.rules,
        "lit_from": instance.origin.get("lit", "").removeprefix("lit ") or None,
    }
