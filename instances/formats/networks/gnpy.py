"""GNPy's topologies and services, as JSON and as workbooks."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ...errors import InputError, arrow, counted, quoted, warn
from ...limits import MAX_KM
from ...problem.labels import Label, LabelFinder
from ..parsed.network import ONE_LIGHTPATH, DemandLine, ParsedNetwork, Traffic, parse_volume
from ..tables.cells import Row, Table
from ..tables.headers import HEADER_WITHIN, header_key
from ..tables.numbers import parse_numbers
from ..tables.workbook import computed
from ..text.decoding import ReadOptions
from ..text.json_text import records_of

_IN_LINE = ("Fiber", "RamanFiber", "Edfa", "Fused", "Multiband_amplifier")
_ADVICE = "GNPy reserves a channel in both directions"
_BLANK_KM = 80
ONLY_SERVICES = "these are GNPy services; give them as --demands, with their topology"


def unwrapped(document: dict[str, Any]) -> dict[str, Any]:
    """Newer files and the API nest each part under a key such as gnpy-network-topology:topology."""
    parts = [
        unwrapped(value)
        for key, value in document.items()
        if isinstance(value, dict)
        and (key.startswith("gnpy-") or key in ("topology", "service", "services"))
    ]
    wanted = [part for part in parts if "elements" in part or "path-request" in part]
    return {key: value for part in wanted for key, value in part.items()} or document


def _unprefixed(name: object) -> str:
    """YANG writes Roadm as gnpy-network-topology:Roadm."""
    return str(name).rpartition(":")[2]


def parse_gnpy(document: dict[str, Any], file: object, name: str) -> ParsedNetwork:
    """The nodes are the ROADMs. A chain of fibres and amplifiers between two is one fibre."""
    listed = records_of(document, "elements", "uid", "type")
    elements = {str(element["uid"]): element for element in listed}
    if len(elements) < len(listed):
        uid = Counter(str(element["uid"]) for element in listed).most_common(1)[0][0]
        raise InputError(f"the element {quoted(uid)} is listed twice")
    following = defaultdict(list)
    for connection in records_of(document, "connections", "from_node", "to_node"):
        tail, head = str(connection["from_node"]), str(connection["to_node"])
        for unknown in {tail, head} - elements.keys():
            raise InputError(f"a connection names the unknown element {quoted(unknown)}")
        following[tail].append(head)
    kind = {uid: _unprefixed(element["type"]) for uid, element in elements.items()}
    for uid in (uid for uid in kind if kind[uid] not in (*_IN_LINE, "Roadm", "Transceiver")):
        raise InputError(f"the element {quoted(uid)} has the unknown type {quoted(kind[uid])}")
    joined = [(tail, head) for tail, heads in following.items() for head in heads]
    attached = {
        first: second
        for ends in joined
        for first, second in (ends, ends[::-1])
        if (kind[first], kind[second]) == ("Transceiver", "Roadm")
    }
    parsed = ParsedNetwork(file, name, "GNPy topology", directed=True, advice=_ADVICE)
    names: dict[Label, str] = {}
    for uid in (uid for uid in kind if kind[uid] not in _IN_LINE and uid not in attached):
        parsed.add_node(uid)
        location = _within(elements[uid], "metadata", "location")
        parsed.locate(uid, _within(location, "longitude"), _within(location, "latitude"))
        if isinstance(city := _within(location, "city"), str) and city:
            names[uid] = city
    for tail, head in joined:
        if tail in parsed.nodes and head not in attached:
            spans = []
            while kind[head] in _IN_LINE:
                spans.append(head)
                if len(following[head]) != 1 or len(spans) > len(kind):
                    raise InputError(f"the line through {quoted(head)} does not lead to one ROADM")
                head = following[head][0]
            parsed.add_link(
                tail, attached.get(head, head), km=_length_of(elements[s] for s in spans)
            )
    if len(set(names.values())) == len(names):
        parsed.use_names(names)
    label = parsed.aliases or {node: node for node in parsed.nodes}
    parsed.aliases = label | {transceiver: label[roadm] for transceiver, roadm in attached.items()}
    return parsed


def _within(record: Any, *keys: str) -> Any:
    for key in keys:
        record = record.get(key) if isinstance(record, dict) else None
    return record


def _length_of(spans: Iterable[dict[str, Any]]) -> float | None:
    total = Fraction(0)
    for span in (span for span in spans if str(span["type"]).endswith("Fiber")):
        units = _unprefixed(_within(span, "params", "length_units") or "km")
        if (length := _within(span, "params", "length")) is None or units not in ("km", "m"):
            return None
        total += Fraction(parse_volume(length, None), 1 if units == "km" else 1000)
    return float(total) if total <= MAX_KM else None


def parse_services(document: dict[str, Any], file: object, network: ParsedNetwork) -> Traffic:
    demands = []
    constrained = 0
    finder = network.finder()
    for request in (requests := records_of(document, "path-request", "source", "destination")):
        bits = _within(request, "path-constraints", "te-bandwidth", "path_bandwidth") or 0
        source, target = (_site(str(request[end]), finder) for end in ("source", "destination"))
        demands.append(DemandLine(source, target, Fraction(parse_volume(bits, file), 10**9)))
        constrained += bool(request.get("explicit-route-objects"))
    disjoint = document.get("synchronization")
    names = [str(request.get("request-id", "")) for request in requests]
    apart = len(disjoint) if isinstance(disjoint, list) else 0
    return _services(file, demands, names, constrained, apart)


def _site(transceiver: str, finder: LabelFinder) -> str:
    """GNPy calls a workbook's site X by 'trx X' in the services that it writes."""
    return transceiver if finder.find(transceiver) is not None else transceiver.removeprefix("trx ")


def _services(
    file: object, demands: list[DemandLine], names: list[str], routed: int, disjoint: int
) -> Traffic:
    if demands:
        warn(
            "a service's spacing and its carriers are not read: each is one lightpath, unless "
            "--unit splits its Gb/s, and only --modulations gives it a width",
            file,
        )
    if routed:
        warn(f"ignored the via-nodes of {counted(routed, 'service')}", file)
    if disjoint:
        warn(f"ignored {counted(disjoint, 'disjointness constraint')}", file)
    gbps = [demand.volume or None for demand in demands]
    # The bandwidth is optional, and GNPy writes 0 for none. The service still takes a channel.
    demands = [demand._replace(volume=demand.volume or ONE_LIGHTPATH) for demand in demands]
    layout = "GNPy services, Gb/s from the path bandwidth"
    return Traffic(
        file, demands, layout, is_rate=True, opposite_demands="sum", names=names, gbps=gbps
    )


@dataclass
class _Sheet:
    table: Table
    keys: list[str]
    rows: list[Row]

    def cells(self, key: str, occurrence: int = 0) -> list[str]:
        columns = [column for column, own in enumerate(self.keys) if own == key][occurrence:]
        return [row.cells[columns[0]] if columns else "" for row in self.rows]

    def numbers(self, key: str, options: ReadOptions, occurrence: int = 0) -> list[Any]:
        cells = list(zip((row.line for row in self.rows), self.cells(key, occurrence), strict=True))
        value = parse_numbers((cell for cell in cells if cell[1]), self.table, options.decimal)
        return [value.get(text) for _, text in cells]


def _sheet(sheets: dict[str, Table], title: str, *keys: str) -> _Sheet | None:
    for table in (table for name, table in sheets.items() if header_key(name) == title):
        for index, row in enumerate(table.rows[:HEADER_WITHIN]):
            if set(keys) <= set(own := list(map(header_key, row.cells))):
                return _Sheet(computed(table), own, table.rows[index + 1 :])
    return None


def parse_gnpy_workbook(
    sheets: dict[str, Table], file: object, name: str, options: ReadOptions
) -> ParsedNetwork | None:
    """None for any other workbook. ILA and FUSED sites lie inside a link."""
    sites = _sheet(sheets, "nodes", "city")
    spans = _sheet(sheets, "links", "nodea", "nodez")
    if not spans and _sheet(sheets, "service", "source", "destination", "routeid"):
        raise InputError(ONLY_SERVICES, file)
    if not sites or not spans:
        return None
    if "type" not in sites.keys and not _has_gnpy_header(spans):
        return None  # a planner's own workbook, whose sites with two links are nodes
    parsed = ParsedNetwork(file, name, "GNPy workbook", directed=True, advice=_ADVICE)
    finder = LabelFinder(sites.cells("city"))
    out: dict[Label, list[tuple[int, Label, Any]]] = defaultdict(list)  # (row, other end, km)
    east, west = (spans.numbers("distance", options, occurrence) for occurrence in (0, 1))
    if blank := sum(km is None for km in east):
        parsed.length_doubt = (
            f"took {counted(blank, 'blank distance')} as {_BLANK_KM} km, as GNPy does"
        )
    east = [_BLANK_KM if km is None else km for km in east]
    for number, (row, *names) in enumerate(
        zip(spans.rows, spans.cells("nodea"), spans.cells("nodez"), strict=True)
    ):
        for unknown in (name for name in names if not name or finder.find(name) is None):
            raise InputError(
                f"the site {quoted(unknown)} is not on the sheet Nodes", spans.table.file, row.line
            )
        tail, head = map(finder.find, names)
        if any(other == head for _, other, _ in out[tail]):
            message = f"the link {arrow(tail, head)} is repeated; in GNPy a row is both directions"
            raise InputError(message, spans.table.file, row.line)
        out[tail].append((number, head, east[number]))
        out[head].append((number, tail, east[number] if west[number] is None else west[number]))
    columns = (sites.cells(key) for key in ("city", "type", "longitude", "latitude"))
    for row, city, kind, *place in zip(sites.rows, *columns, strict=True):
        if city and (kind.upper() == "ROADM" or len(out[city]) != 2):
            parsed.add_node(city, row.line)
            parsed.locate(city, *place)
            if kind.upper() in ("ILA", "FUSED"):
                warn(f"{quoted(city)} is {kind} but has not two links, so it is a node", file)
    for tail in parsed.nodes:
        for number, head, km in out[tail]:
            while head not in parsed.nodes:
                number, head, further = next(span for span in out[head] if span[0] != number)
                km += further
            parsed.add_link(tail, head, km=None if km > MAX_KM else float(km))
    return parsed


def _has_gnpy_header(spans: _Sheet) -> bool:
    """GNPy needs `east` above the columns' names, which are on row 5."""
    above = [row for row in spans.table.rows if not spans.rows or row.line < spans.rows[0].line]
    return above[-1].line == 5 or any(cell.startswith("east") for r in above for cell in r.cells)


def workbook_services(sheets: dict[str, Table], options: ReadOptions) -> Traffic | None:
    sheet = _sheet(sheets, "service", "source", "destination")
    if not sheet or not sheet.rows or {"pathbandwidth", "trxtype"}.isdisjoint(sheet.keys):
        return None
    ends = (sheet.cells(end) for end in ("source", "destination"))
    demands = []
    for row, source, target, gigabits in zip(
        sheet.rows, *ends, sheet.numbers("pathbandwidth", options), strict=True
    ):
        demands.append(DemandLine(source, target, gigabits or 0, row.line))
    routed, disjoint = (
        sum(map(bool, sheet.cells(key))) for key in ("routingpath", "routingdisjointfrom")
    )
    return _services(sheet.table.file, demands, sheet.cells("routeid"), routed, disjoint)
