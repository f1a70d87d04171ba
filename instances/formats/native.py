"""Our own JSON instance format, which loses nothing."""

from typing import Any

from ..demand_rows import DemandRow
from ..errors import InputError, blaming
from ..instance import Instance
from ..labels import as_label
from ..limits import MAX_REQUESTS, check_positive, check_whole
from ..rules import checked_lengths
from .json_text import check_version, rows_of
from .parsed import Demand, ParsedNetwork, Traffic, parse_volume

RULES = ("bidirectional", "opposite_demands", "reach", "lit")
KIND = "maxrwa-instance"
VERSION = 2  # with rules, which a reader of 1 would miss; without, 1 is written


def instance_document(instance: Instance) -> dict[str, Any]:
    optional = {
        "lengths": list(instance.lengths),
        "bidirectional": instance.bidirectional,
        "opposite_demands": instance.opposite_demands,
        "reach": instance.reach,
        "lit": list(instance.lit),
        "demand_rows": list(instance.demand_rows),
    }
    return {
        "format": VERSION if instance.rules else 1,
        "kind": KIND,
        "name": instance.name,
        "nodes": list(instance.nodes),
        "arcs": list(instance.arcs),
        "demands": [(*pair, count) for pair, count in instance.demands.items()],
        "positions": [(node, *place) for node, place in instance.positions.items()],
    } | {key: value for key, value in optional.items() if value}


def parse_native(document: dict[str, Any], file: object, name: str) -> ParsedNetwork:
    check_version(document, VERSION, file)
    name = document.get("name", name)
    if not isinstance(name, str) or not isinstance(document.get("nodes"), list):
        raise InputError("`name` must be text and `nodes` a list of labels", file)
    with blaming(file):
        parsed = ParsedNetwork(file, str(as_label(name)), "maxrwa JSON", directed=True)
        for node in document["nodes"]:
            parsed.add_node(as_label(node))
        for tail, head in rows_of(document, "arcs", "[tail, head]", file):
            parsed.add_link(as_label(tail), as_label(head))
        for key in ("lengths", "lit"):
            if not isinstance(document.get(key, []), list):
                raise InputError(f"`{key}` must be a list")
        if lengths := document.get("lengths"):
            parsed.lengths = list(checked_lengths(lengths, parsed.links))
        if not isinstance(document.get("bidirectional", False), bool):
            raise InputError("`bidirectional` must be true or false")
        parsed.rules = {rule: document[rule] for rule in RULES if rule in document}
        if "positions" in document:
            for node, x, y in rows_of(document, "positions", "[node, x, y]", file):
                parsed.place(as_label(node), x, y)
        if "demands" in document:
            rows = rows_of(document, "demands", "[source, target, count]", file)
            demands = [Demand(as_label(s), as_label(t), parse_volume(n, file)) for s, t, n in rows]
            parsed.traffic = Traffic(file, demands)
        if parsed.traffic and "demand_rows" in document:
            shape = "[source, target, requests, id, volume, unit, is_gbps]"
            parsed.traffic.rows = list(
                map(_demand_row, rows_of(document, "demand_rows", shape, file))
            )
    return parsed


def _demand_row(values: list[Any]) -> DemandRow:
    source, target, requests, name, volume, unit, is_gbps = values
    check_whole(requests, "a demand row's requests", 1, MAX_REQUESTS)
    amounts = [each and check_positive(each, "a demand row's volume") for each in (volume, unit)]
    volume, unit = (each or None for each in amounts)
    return DemandRow(
        as_label(source), as_label(target), requests, str(name), volume, unit, bool(is_gbps)
    )


def instance_from_document(document: dict[str, Any]) -> Instance:
    """The inverse of `instance_document`, for copies that we stored or sent ourselves."""
    check_version(document, VERSION, None)
    return Instance(
        document["nodes"],
        ((as_label(tail), as_label(head)) for tail, head in document["arcs"]),
        {(as_label(s), as_label(t)): count for s, t, count in document["demands"]},
        name=document["name"],
        positions={as_label(node): (x, y) for node, x, y in document["positions"]},
        **{key: document[key] for key in ("lengths", *RULES) if key in document},
    )
