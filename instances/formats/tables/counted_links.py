"""A line of counts, then links, and perhaps a count and the requests."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ...errors import InputError, counted, warn
from ...limits import MAX_NODES, check_size
from ..parsed import ParsedNetwork
from ..text import ReadOptions
from .cells import Table, filled, whole_number
from .choice import Fit, Misfit
from .demand_lists import read_demand_list
from .links import read_links
from .listing import Listing, below, first_uneven_row, leading_counts, number_range


def counted_links(
    table: Table, name: str, options: ReadOptions, is_named: bool
) -> Iterator[Fit[ParsedNetwork]]:
    """The counts are nodes and links, or one of the two. More numbers may follow them."""
    if options.header is False and not is_named:
        return
    misfit = None
    for counts, start in reversed(leading_counts(table)):
        links, requests = _parts(table, counts, start)
        if links is None or not links.rows or first_uneven_row(links):
            continue
        try:
            nodes = _nodes(links, counts, table, start)
        except Misfit as error:
            # As wide as the rows below, the first line may be a link like them.
            is_narrower = len(filled(table.rows[0])) < len(filled(links.rows[0]))
            is_even = len({len(filled(row)) for row in links.rows}) == 1
            misfit = error if is_named or (is_narrower and is_even) else misfit
            continue
        read = partial(_read, links, requests, counts, nodes, name, options)
        is_odd = len(counts) == 1 and (links.has_loops() or len(links.rows[0].cells) > 3)
        yield Fit("a line of counts and then links", read, is_odd and not is_named)
        return
    if misfit:
        raise misfit


def _parts(table: Table, counts: list[int], start: int) -> tuple[Listing | None, Listing | None]:
    """The links, and any requests after them."""
    rows, end = table.rows, start + (counts[1] if len(counts) > 1 else len(table.rows))
    if len(counts) == 3 and counts[2] and len(rows) == end + counts[2]:
        return below(table, start, end), below(table, end)
    if end < len(rows) and list(map(whole_number, filled(rows[end]))) == [len(rows) - end - 1]:
        return below(table, start, end), below(table, end + 1)
    return below(table, start), None


def _nodes(links: Listing, counts: list[int], table: Table, start: int) -> range | None:
    """Their numbers, or None if they have names. Raises unless the counts agree with the links."""
    rows, names, nodes = len(links.rows), links.names, counts[0]
    numbers = [number for name in names if (number := whole_number(name)) is not None]
    is_numbered, line = len(numbers) == len(names), table.rows[start - 1].line
    if len(counts) == 1:
        if nodes not in (rows, len(names)):
            message = f"{nodes} is neither the number of nodes ({len(names)}) nor of links ({rows})"
            raise Misfit(f"{message}; remove this line if it is something else", table.file, line)
        return number_range(names)
    pairs = set(zip(links.column(links.source), links.column(links.target), strict=True))
    opposites = sum(pair[::-1] in pairs for pair in pairs)
    counts_arcs = counts[1] == 2 * rows and not opposites and len(names) == nodes
    lists_both_ways = 2 * counts[1] == rows and opposites == len(pairs) and len(names) == nodes
    if counts[1] != rows and not counts_arcs and not lists_both_ways:
        raise _wrong_count(counts[1], links)
    check_size(nodes, MAX_NODES, "nodes", table.file, line)
    if is_numbered and (max(numbers) < nodes or (min(numbers) > 0 and max(numbers) == nodes)):
        return range(int(max(numbers) == nodes), nodes + (max(numbers) == nodes))
    if len(names) == nodes:
        return None
    found = (
        f"nodes {min(numbers)} to {max(numbers)}" if is_numbered else counted(len(names), "node")
    )
    raise Misfit(
        f"this line announces {counted(nodes, 'node')}, but the links have {found}",
        table.file,
        line,
    )


def _wrong_count(announced: int, links: Listing, hint: str = "") -> Misfit:
    rows = len(links.rows)
    fault = f"the file ends after {rows:,} of its {announced:,} arcs or links"
    if rows > announced:
        fault = (
            f"there are {rows:,} links, more than the {announced:,} that the first line announces"
        )
    return Misfit(fault + hint, links.table.file, links.rows[-1].line)


def resembles_counts(listing: Listing) -> None:
    """Raises if a link list's first row is likelier to be counts that do not agree."""
    first, later = (
        [whole_number(cell) for cell in listing.rows[0].cells[:2]],
        replace(listing, rows=listing.rows[1:]),
    )
    numbers = [whole_number(name) for name in later.names]
    if listing.header or not later.rows or None in first or None in numbers:
        return
    nodes, links = (number or 0 for number in first)
    lowest, highest = min(n or 0 for n in numbers), max(n or 0 for n in numbers)
    is_beyond = lowest <= 1 and max(nodes, links) > highest + 1
    if is_beyond and (min(nodes, links) >= highest or len(later.rows) in first):
        hint = "; if the first line is a link, pass --layout links"
        if links != len(later.rows):
            raise _wrong_count(links, later, hint)
        message = f"this line announces {counted(nodes, 'node')}, but the links go up to {highest}"
        raise Misfit(message + hint, listing.table.file, listing.rows[0].line)


def _read(
    links: Listing,
    requests: Listing | None,
    counts: list[int],
    nodes: range | None,
    name: str,
    options: ReadOptions,
) -> ParsedNetwork:
    file = links.table.file
    parsed = ParsedNetwork(file, name, f"{links.table.format} counts and links")
    parsed.nodes = dict.fromkeys(nodes or ())
    read_links(links, parsed, options, numbered=nodes is not None)
    for number in counts[3 if requests else 2 :]:
        warn(f"ignored the {number} after the counts of nodes and links; W comes from -w", file)
    is_as_wide = len(counts) == len(links.rows[0].cells)
    if is_as_wide and nodes and nodes == range(1, counts[1]) and not options.layout:
        warn("the first line was read as counts; if it is a link, pass --layout links", file)
    if (
        nodes
        and len(links.names) < len(nodes)
        and {nodes[0], nodes[-1]}.isdisjoint(whole_number(name) for name in links.names)
    ):
        parsed.notes.append("nodes were taken to count from 0")
    is_like_net = nodes is not None and nodes.start == 0 and is_as_wide and len(counts) == 2
    if is_like_net and options.directed is None:
        _doubt_one_way(parsed)
    parsed.settle_direction(options.directed)
    if requests:
        parsed.traffic = read_demand_list(requests, "requests after the links", options)
        if len(counts) == 2 and not parsed.directed:
            parsed.advice = "edge-disjoint paths are bidirectional lightpaths at W = 1"
    return parsed


def _doubt_one_way(parsed: ParsedNetwork) -> None:
    """A .net file looks the same, and its rows are one-way fibres."""
    links, nodes = set(parsed.links), len(parsed.nodes)
    opposites = sum(link[::-1] in links for link in links)
    is_ring = all(len(Counter(ends)) == nodes == len(links) for ends in zip(*links, strict=True))
    if (is_ring and not opposites) or 0 < 3 * opposites <= len(links):
        raise InputError(
            "a row could be one fibre, as in a .net file, or a fibre each way; "
            "pass --directed or --undirected",
            parsed.file,
        )
