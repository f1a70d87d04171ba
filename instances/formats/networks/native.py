"""Our own JSON instance format, which loses nothing."""

from collections import Counter
from typing import Any

from ...errors import InputError, blaming, nearest, quoted
from ...limits import MAX_REQUESTS, check_positive, check_whole
from ...problem.demand_table import distinct
from ...problem.demands import Demand, Demands, Mode, checked_demand
from ...problem.file_rows import DemandRow
from ...problem.instance import Instance, demand_table, is_plain
from ...problem.labels import Label, as_label
from ...problem.rules import checked_lengths
from ...problem.values import to_exact
from ..parsed.network import ParsedNetwork
from ..parsed.traffic import DemandLine, Traffic
from ..text.json_text import check_version, records_of, rows_of
from ..text.volumes import parse_volume
from .native_spectrum import spectrum_in, spectrum_record

RULES = ("bidirectional", "opposite_demands", "reach", "lit", "flex_grid", "dark_fibres")
_DEMAND_FIELDS = Demand.__dataclass_fields__.keys()
_ROW_FIELDS = 7
KIND = "maxrwa-instance"
VERSION = 5


def _version_for(instance: Instance) -> int:
    """The lowest whose readers miss nothing.

    2 has rules, 3 `demand_list`, 4 dark fibres, and 5 demands that have no mode.
    """
    if () in distinct(demand_table(instance).modes):
        return 5
    if instance.dark_fibres:
        return 4
    if not is_plain(instance):
        return 3
    return 2 if instance.rules else 1


def instance_document(instance: Instance) -> dict[str, Any]:
    optional = {
        "lengths": list(instance.lengths),
        "bidirectional": instance.bidirectional,
        "opposite_demands": instance.opposite_demands,
        "reach": instance.reach,
        "lit": list(instance.lit),
        "demand_rows": [row[:_ROW_FIELDS] for row in instance.demand_rows],
        "row_details": _row_details(instance.demand_rows),
        "flex_grid": instance.flex_grid,
        "dark_fibres": list(instance.dark_fibres),
        "spectrum": instance.spectrum and spectrum_record(instance.spectrum),
        "demand_list": []
        if is_plain(instance)
        else list(map(_demand_record, instance.demand_list)),
    }
    return {
        "format": _version_for(instance),
        "kind": KIND,
        "name": instance.name,
        "nodes": list(instance.nodes),
        "arcs": list(instance.arcs),
        "demands": [(*pair, count) for pair, count in instance.demands.items()],
        "positions": [(node, *place) for node, place in instance.positions.items()],
    } | {key: value for key, value in optional.items() if value}


def _row_details(rows: tuple[DemandRow, ...]) -> list[dict[str, Any]]:
    """These stand apart, since older readers take only rows of their own length."""
    if not any(row.has_more for row in rows):
        return []
    return [{"priority": row.priority, "others": dict(row.others)} for row in rows]


def _demand_record(demand: Demand) -> dict[str, Any]:
    record = {name: getattr(demand, name) for name in ("source", "target", "count", "value")}
    record["modes"] = [mode._asdict() for mode in demand.modes]
    return record | {key: detail for key in ("name", "gbps") if (detail := getattr(demand, key))}


def _detailed_demands(document: dict[str, Any]) -> list[Demand]:
    """Only the shape is checked here."""
    demands = []
    for number, record in enumerate(records_of(document, "demand_list", "source", "target")):
        for key in record:
            if key not in _DEMAND_FIELDS:
                unknown = f"the unknown field {quoted(key)}{nearest(key, _DEMAND_FIELDS, 1)}"
                raise InputError(f"demand_list[{number}] has {unknown}")
        fields = record | {end: as_label(record[end]) for end in ("source", "target")}
        if "modes" in record:
            modes = records_of(record, "modes", "slots")
            fields["modes"] = tuple(Mode(mode["slots"], mode.get("reach")) for mode in modes)
        demands.append(Demand(**fields))
    return demands


def _detailed_traffic(document: dict[str, Any], file: object) -> Traffic:
    demands = list(map(checked_demand, _detailed_demands(document)))
    return Traffic(
        file,
        [DemandLine(demand.source, demand.target, demand.count) for demand in demands],
        names=[demand.name for demand in demands],
        gbps=[None if demand.gbps is None else to_exact(demand.gbps) for demand in demands],
        values=[to_exact(demand.value) for demand in demands],
        modes=[tuple(demand.modes) for demand in demands],
        states_rate_unit=True,
        has_widths=True,
    )


def _totals(traffic: Traffic) -> Counter[frozenset[Label]]:
    totals: Counter[frozenset[Label]] = Counter()
    for source, target, count, _ in traffic.demands:
        totals[frozenset((source, target))] += int(count)
    return +totals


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
        _take_lengths_and_rules(document, parsed)
        if "positions" in document:
            for node, x, y in rows_of(document, "positions", "[node, x, y]", file):
                parsed.place(as_label(node), x, y)
        parsed.traffic = _traffic(document, file)
        parsed.spectrum = spectrum_in(document)
        if parsed.traffic:
            _take_what_goes_with(parsed.traffic, document, parsed)
    return parsed


def _take_lengths_and_rules(document: dict[str, Any], parsed: ParsedNetwork) -> None:
    for key in ("lengths", "lit", "dark_fibres"):
        if not isinstance(document.get(key, []), list):
            raise InputError(f"`{key}` must be a list")
    if lengths := document.get("lengths"):
        parsed.lengths = list(checked_lengths(lengths, parsed.links))
    for key in ("bidirectional", "flex_grid"):
        if not isinstance(document.get(key, False), bool):
            raise InputError(f"`{key}` must be true or false")
    parsed.rules = {rule: document[rule] for rule in RULES if rule in document}


def _traffic(document: dict[str, Any], file: object) -> Traffic | None:
    """From `demand_list` if there is one, and otherwise from the counts in `demands`."""
    counts = None
    if "demands" in document:
        rows = rows_of(document, "demands", "[source, target, count]", file)
        lines = [DemandLine(as_label(s), as_label(t), parse_volume(n, file)) for s, t, n in rows]
        counts = Traffic(file, lines)
    if "demand_list" not in document:
        return counts
    detailed = _detailed_traffic(document, file)
    if counts and _totals(counts) != _totals(detailed):
        raise InputError("`demands` is not the sum of `demand_list`; mend it, or leave it out")
    return detailed


def _take_what_goes_with(traffic: Traffic, document: dict[str, Any], parsed: ParsedNetwork) -> None:
    if any(mode.slots > 1 for modes in traffic.modes for mode in modes):
        parsed.rules["flex_grid"] = True
    if "demand_rows" in document:
        shape = "[source, target, requests, id, volume, unit, is_gbps]"
        traffic.rows = list(map(_demand_row, rows_of(document, "demand_rows", shape, parsed.file)))
    if "row_details" in document:
        details = records_of(document, "row_details")
        if len(details) != len(traffic.rows):
            raise InputError("`row_details` must have an entry for each of `demand_rows`")
        traffic.rows = list(map(_with_details, traffic.rows, details))


def _with_details(row: DemandRow, details: dict[str, Any]) -> DemandRow:
    priority = details.get("priority")
    others = details.get("others", {})
    if not isinstance(others, dict):
        raise InputError("a row's `others` must have a text for each heading")
    return row._replace(
        priority=None if priority is None else check_whole(priority, "a row's priority", 0),
        others=tuple((heading, str(text)) for heading, text in others.items()),
    )


def _demand_row(values: list[Any]) -> DemandRow:
    source, target, requests, name, volume, unit, is_gbps = values
    check_whole(requests, "a demand row's requests", 1, MAX_REQUESTS)
    volume = check_positive(volume, "a demand row's volume") if volume else None
    unit = check_positive(unit, "a demand row's volume") if unit else None
    return DemandRow(
        as_label(source), as_label(target), requests, str(name), volume, unit, bool(is_gbps)
    )


def instance_from_document(document: dict[str, Any]) -> Instance:
    """The inverse of `instance_document`, for copies that we stored or sent ourselves."""
    check_version(document, VERSION, None)
    demands: Demands
    if "demand_list" in document:
        demands = _detailed_demands(document)
    else:
        demands = {(as_label(s), as_label(t)): count for s, t, count in document["demands"]}
    return Instance(
        document["nodes"],
        ((as_label(tail), as_label(head)) for tail, head in document["arcs"]),
        demands,
        name=document["name"],
        positions={as_label(node): (x, y) for node, x, y in document["positions"]},
        spectrum=spectrum_in(document),
        **{key: document[key] for key in ("lengths", *RULES) if key in document},
    )
