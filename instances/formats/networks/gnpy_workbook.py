"""GNPy's workbooks, of a topology and of services."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...errors import InputError, arrow, counted, quoted, warn
from ...limits import MAX_KM
from ...problem.labels import Label, LabelFinder
from ..columns.read_options import ReadOptions
from ..parsed.network import ParsedNetwork
from ..parsed.traffic import DemandLine, Traffic
from ..tables.cells import Row, Table
from ..tables.headers import HEADER_WITHIN, header_key
from ..tables.numbers import parse_numbers
from ..tables.workbook import computed
from ..text.volumes import Volume
from .gnpy import ADVICE
from .gnpy_services import ONLY_SERVICES, services_as_traffic

_BLANK_KM = 80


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


class _Span(NamedTuple):
    """A row of the sheet Links, as seen from one of its ends."""

    row: int
    other_end: Label
    km: Volume


def _sheet(sheets: dict[str, Table], title: str, *keys: str) -> _Sheet | None:
    """The one of this title, if a row near its top has these keys."""
    for name, table in sheets.items():
        if header_key(name) != title:
            continue
        for index, row in enumerate(table.rows[:HEADER_WITHIN]):
            own = list(map(header_key, row.cells))
            if set(keys) <= set(own):
                return _Sheet(computed(table), own, table.rows[index + 1 :])
    return None


def parse_gnpy_workbook(
    sheets: dict[str, Table], file: object, name: str, options: ReadOptions
) -> ParsedNetwork | None:
    """None for any other workbook. ILA and FUSED sites lie inside a link."""
    sites = _sheet(sheets, "nodes", "city")
    links = _sheet(sheets, "links", "nodea", "nodez")
    if not links and _sheet(sheets, "service", "source", "destination", "routeid"):
        raise InputError(ONLY_SERVICES, file)
    if not sites or not links:
        return None
    if "type" not in sites.keys and not _has_gnpy_header(links):
        return None  # a planner's own workbook, whose sites with two links are nodes
    parsed = ParsedNetwork(file, name, "GNPy workbook", directed=True, advice=ADVICE)
    spans = _spans_by_site(links, LabelFinder(sites.cells("city")), parsed, options)
    _add_nodes(sites, spans, parsed)
    for tail in parsed.nodes:
        for row, head, km in spans[tail]:
            while head not in parsed.nodes:
                row, head, further = next(span for span in spans[head] if span.row != row)
                km += further
            parsed.add_link(tail, head, km=None if km > MAX_KM else float(km))
    return parsed


def _spans_by_site(
    links: _Sheet, sites: LabelFinder, parsed: ParsedNetwork, options: ReadOptions
) -> dict[Label, list[_Span]]:
    east = links.numbers("distance", options)
    west = links.numbers("distance", options, occurrence=1)
    if blank := east.count(None):
        blanks = counted(blank, "blank distance")
        parsed.length_doubt = f"took {blanks} as {_BLANK_KM} km, as GNPy does"
    spans: dict[Label, list[_Span]] = defaultdict(list)
    rows = zip(links.rows, links.cells("nodea"), links.cells("nodez"), east, west, strict=True)
    for row, first, second, km_east, km_west in rows:
        for name in (first, second):
            if not name or sites.find(name) is None:
                message = f"the site {quoted(name)} is not on the sheet Nodes"
                raise InputError(message, links.table.file, row.line)
        tail = sites.find(first)
        head = sites.find(second)
        if any(span.other_end == head for span in spans[tail]):
            message = f"the link {arrow(tail, head)} is repeated; in GNPy a row is both directions"
            raise InputError(message, links.table.file, row.line)
        km = _BLANK_KM if km_east is None else km_east
        spans[tail].append(_Span(row.line, head, km))
        spans[head].append(_Span(row.line, tail, km if km_west is None else km_west))
    return spans


def _add_nodes(sites: _Sheet, spans: dict[Label, list[_Span]], parsed: ParsedNetwork) -> None:
    columns = map(sites.cells, ("city", "type", "longitude", "latitude"))
    for row, city, kind, longitude, latitude in zip(sites.rows, *columns, strict=True):
        if city and (kind.upper() == "ROADM" or len(spans[city]) != 2):
            parsed.add_node(city, row.line)
            parsed.locate(city, longitude, latitude)
            if kind.upper() in ("ILA", "FUSED"):
                doubt = f"{quoted(city)} is {kind} but has not two links, so it is a node"
                warn(doubt, parsed.file)


def _has_gnpy_header(spans: _Sheet) -> bool:
    """GNPy needs `east` above the columns' names, which are on row 5."""
    above = [row for row in spans.table.rows if not spans.rows or row.line < spans.rows[0].line]
    return above[-1].line == 5 or any(cell.startswith("east") for r in above for cell in r.cells)


def workbook_services(sheets: dict[str, Table], options: ReadOptions) -> Traffic | None:
    sheet = _sheet(sheets, "service", "source", "destination")
    if not sheet or not sheet.rows or {"pathbandwidth", "trxtype"}.isdisjoint(sheet.keys):
        return None
    rates = sheet.numbers("pathbandwidth", options)
    rows = zip(sheet.rows, sheet.cells("source"), sheet.cells("destination"), rates, strict=True)
    return services_as_traffic(
        sheet.table.file,
        [DemandLine(source, target, gbps or 0, row.line) for row, source, target, gbps in rows],
        names=sheet.cells("routeid"),
        routed=sum(map(bool, sheet.cells("routingpath"))),
        disjoint=sum(map(bool, sheet.cells("routingdisjointfrom"))),
    )
