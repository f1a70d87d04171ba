"""Tells a file's format from its content and extension, and calls its reader."""

from pathlib import Path

from ...errors import InputError, blaming, quoted, warn
from ...limits import MAX_ARCS, MAX_REQUESTS
from ...problem.demand_frames import DataFrame
from ..columns.quantities import WIDTH, names_one_of
from ..columns.read_options import ReadOptions
from ..layouts.demand_layouts import parse_demand_table
from ..layouts.network_layouts import parse_network_table
from ..layouts.sites import SITE_SHEETS, place_from_sheets, place_sites
from ..parsed.network import ParsedNetwork
from ..parsed.traffic import Traffic
from ..tables import workbook
from ..tables.cells import Table
from ..tables.files import read_table, sheet_in, table_in
from ..tables.frames import table_of
from ..tables.headers import HEADER_WITHIN
from ..tables.sheet_choice import (
    DEMAND_SHEETS,
    LINK_SHEETS,
    MODULATION_SHEETS,
    likely_demands,
    sheet_named,
)
from ..text.decoding import decode, only_lines, read_bytes, read_text
from ..text.signatures import format_of
from . import net2plan
from .gnpy_services import parse_services
from .gnpy_workbook import parse_gnpy_workbook, workbook_services
from .numbered import header_numbers, numbered_network, numbered_traffic
from .structured import READERS, json_object


def read_network(path: Path, options: ReadOptions) -> ParsedNetwork:
    """With the demands that come with it, unless the options ask for others."""
    content = read_bytes(path)
    if workbook.is_workbook(content, path):
        return _workbook_network(workbook.read_sheets(content, path), path, options)
    text = only_lines(decode(content, path, options.encoding), options.lines, path)
    del content
    if not (options.ends or options.lines):  # either says that it is a table
        if kind := format_of(text, path):
            return READERS[kind](text, path, options)
        if not options.layout and (parsed := numbered_network(text, path, options)):
            return parsed
    may_have_requests = header_numbers(text)
    most_rows = MAX_ARCS + MAX_REQUESTS if may_have_requests else MAX_ARCS
    return parse_network_table(table_in(text, path, most_rows), path.stem, options)


def read_traffic(path: Path, network: ParsedNetwork, options: ReadOptions) -> Traffic:
    content = read_bytes(path)
    is_table = options.demands_ends or options.demands_lines
    if workbook.is_workbook(content, path):
        sheets = workbook.read_sheets(content, path)
        is_table = is_table or options.demands_sheet
        services = None if is_table else workbook_services(sheets, options)
        return services or _sheet_demands(sheets, path, network, options)
    text = only_lines(decode(content, path, options.encoding), options.demands_lines, path)
    del content
    if not is_table:
        if kind := format_of(text, path):
            return _structured_traffic(kind, text, path, network, options)
        if not options.demands_layout and (traffic := numbered_traffic(text, path)):
            return traffic
    return parse_demand_table(table_in(text, path, MAX_REQUESTS), network, options)


def read_frame(frame: DataFrame, network: ParsedNetwork, options: ReadOptions) -> Traffic:
    return parse_demand_table(table_of(frame, network.nodes), network, options)


def _structured_traffic(
    kind: str, text: str, path: Path, network: ParsedNetwork, options: ReadOptions
) -> Traffic:
    if kind == "json" and "path-request" in (document := json_object(text, path)):
        with blaming(path):
            return parse_services(document, path, network)
    own = READERS[kind](text, path, options)
    traffic = net2plan.traffic_for(own, network) if own.format == "Net2Plan" else own.traffic
    if traffic is None:
        raise InputError("this file holds no demands", path)
    traffic.layout = traffic.layout or f"{own.format} demands"
    return traffic


def read_flex_instance(path: Path, options: ReadOptions) -> ParsedNetwork | None:
    """None unless it is a stored instance with demands on a flex grid."""
    if path.suffix.lower() != ".json":
        return None
    text = read_text(path, options.encoding)
    if '"demand_list"' not in text:
        return None
    stored = READERS["json"](text, path, options)
    if not (stored.traffic and stored.rules.get("flex_grid")):
        return None
    stored.traffic.layout = f"{stored.format} demands"
    return stored


def read_sites(path: Path, network: ParsedNetwork, encoding: str | None) -> None:
    if (table := read_table(path, encoding, SITE_SHEETS)) is None:
        raise InputError("sites must be a table", path)
    place_sites(table, network)
    network.files.append(path)


def _workbook_network(sheets: dict[str, Table], path: Path, options: ReadOptions) -> ParsedNetwork:
    is_table = options.sheet or options.ends or options.lines
    with_traffic = not options.has_other_traffic
    parsed = None if is_table else parse_gnpy_workbook(sheets, path, path.stem, options)
    if parsed is None:
        links = sheet_in(sheets, LINK_SHEETS, options.sheet, options.lines, path)
        parsed = parse_network_table(links, path.stem, options)
        if not options.sites:
            place_from_sheets(sheets, parsed)
    elif with_traffic:
        parsed.traffic = workbook_services(sheets, options)
    if parsed.traffic is None and not options.demands_sheet:
        parsed.demand_sheets = likely_demands(sheets)
    is_clear = options.demands_sheet or sheet_named(sheets, DEMAND_SHEETS)
    if with_traffic and len(sheets) > 1 and (is_clear or len(parsed.demand_sheets) == 1):
        parsed.traffic = _sheet_demands(sheets, path, parsed, options)
    if parsed.traffic and not options.is_flex and (title := sheet_named(sheets, MODULATION_SHEETS)):
        warn(f"ignored the sheet {quoted(title)}; --flex-grid takes the widths from it", path)
    return parsed


def has_its_own_modulations(path: Path, demands_sheet: str | None) -> bool:
    """Whether it is a workbook with a sheet of them, and with no widths among its demands."""
    content = read_bytes(path)
    if not workbook.is_workbook(content, path):
        return False
    sheets = workbook.read_sheets(content, path)
    titles = [demands_sheet] if demands_sheet in sheets else likely_demands(sheets)
    top = (row for title in titles for row in sheets[title].rows[:HEADER_WITHIN])
    has_widths = any(names_one_of(cell, WIDTH) for row in top for cell in row.cells)
    return bool(sheet_named(sheets, MODULATION_SHEETS)) and not has_widths


def _sheet_demands(
    sheets: dict[str, Table], path: Path, network: ParsedNetwork, options: ReadOptions
) -> Traffic:
    likely = likely_demands(sheets)
    wanted = options.demands_sheet
    if wanted is None and len(likely) == 1 and not sheet_named(sheets, DEMAND_SHEETS):
        (wanted,) = likely
    lines = options.demands_lines
    table = sheet_in(sheets, DEMAND_SHEETS, wanted, lines, path)
    return parse_demand_table(table, network, options)
