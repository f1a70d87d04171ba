"""What an instance's demands come to: in requests, in whole units, and in value."""

from itertools import compress
from operator import mul
from typing import Any

from .demand_table import by_row, distinct
from .instance import Instance, demand_table, is_plain, reach_of
from .values import Value, as_value, to_exact


def routable_requests(instance: Instance) -> int:
    has_a_route = by_row(lambda terms: bool(terms.modes), reach_of(instance).terms)
    return sum(compress(demand_table(instance).count, has_a_route))


def routable_units(instance: Instance) -> int:
    """The value of the routable requests."""
    units = by_row(lambda terms: terms.units if terms.modes else 0, reach_of(instance).terms)
    total: int = sum(map(mul, demand_table(instance).count, units))
    return total


def requested_value(instance: Instance) -> Value:
    return as_value(demand_table(instance).total_value)


def stated_value(instance: Instance, value: Value) -> Value | None:
    """The value as a result states it, which it does not for plain demands."""
    return None if is_plain(instance) else value


def to_value(instance: Instance, units: int) -> Value:
    return as_value(units * demand_table(instance).unit)


def to_units(instance: Instance, value: Value) -> int:
    """The least number of units that has this value."""
    return -int(-to_exact(value) // demand_table(instance).unit)


def result_fields(instance: Instance) -> dict[str, Any]:
    """The fields in which a `Result` names its instance."""
    names = demand_table(instance).name
    return {
        "instance": instance.name,
        "fingerprint": instance.fingerprint,
        "requests": sum(instance.demands.values()),
        "requested_value": stated_value(instance, requested_value(instance)),
        "rules": instance.rules,
        "lit_from": instance.origin.get("lit", "").removeprefix("lit ") or None,
        "demand_ids": tuple(names) if any(distinct(names)) else (),
    }
