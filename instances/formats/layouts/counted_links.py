"""A line of counts, then links, and perhaps a count and the requests."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ...errors import InputError, warn
from ...limits import MAX_NODES, check_size
from ..columns.read_options import ReadOptions
from ..parsed.direction import settle_direction
from ..parsed.network import ParsedNetwork
from ..tables.cells import Misfit, Row, Table, filled, whole_number
from ..tables.counts import below_counts, leading_counts
from ..tables.listing import Listing, number_range
from .choice import FAULTY, PLAIN, Fit
from .demand_lists import read_demand_list
from .link_ends import Candidate, candidates
from .links import read_links
from .matrices import resembles_a_matrix


def counted_links(
    table: Table, name: str, options: ReadOptions, is_named: bool
) -> Iterator[Fit[ParsedNetwork]]:
    """The counts are nodes and links, or one of the two. More numbers may follow them."""
    if options.header is False and not is_named:
        return
    misfit = None
    for counts, start in reversed(leading_counts(table)):
        rows, requests = _parts(table.rows, counts, start)
        if not (listing := below_counts(table, rows, options.ends)):
            continue
        try:
            fits = list(_fits(listing, below_counts(table, requests), counts, name, options))
        except Misfit as error:
            misfit = error if is_named or _are_no_link(counts, table, listing) else misfit
            continue
        yield from fits
        return
    if misfit:
        raise misfit


def _parts(rows: list[Row], counts: list[int], start: int) -> tuple[list[Row], list[Row]]:
    """The links, and any requests after them."""
    end = start + (counts[1] if len(counts) > 1 else len(rows))
    if len(counts) == 3 and counts[2] and len(rows) == end + counts[2]:
        return rows[start:end], rows[end:]
    if end < len(rows) and list(map(whole_number, filled(rows[end]))) == [len(rows) - end - 1]:
        return rows[start:end], rows[end + 1 :]
    return rows[start:], []


def _fits(
    listing: Listing, requests: Listing | None, counts: list[int], name: str, options: ReadOptions
) -> Iterator[Fit[ParsedNetwork]]:
    found = _candidates(listing)
    for each in found:
        is_counted = len(listing.rows) in counts[1:2] and "" not in each.listing.names
        if not is_counted and (stranger := each.stranger()):
            raise stranger
        _nodes(each.listing, counts)
        read = partial(_read, each.listing, requests, counts, name, options)
        is_square = resembles_a_matrix(listing.table) or (listing.header and each.has_gaps)
        rank = PLAIN if len(counts) > 1 or (each.is_likely and not is_square) else FAULTY
        option = f"--layout counts {each.option}" if len(found) > 1 else None
        yield Fit("a line of counts and then links", read, rank, option)


def _candidates(listing: Listing) -> list[Candidate]:
    """Counts that agree are evidence enough for the first two columns, unless those are odd."""
    first_two = Candidate(listing)
    if len(listing.rows[0].cells) > 2 and first_two.rank() != PLAIN:
        with suppress(Misfit):
            return [each for each in candidates(listing, None) if each.is_in_place] or [first_two]
    return [first_two]


def _are_no_link(counts: list[int], table: Table, links: Listing) -> bool:
    """As wide as the rows below, the first line may be a link, unless it is beyond their nodes."""
    if len(filled(table.rows[0])) < len(filled(links.rows[0])):
        return len({len(filled(row)) for row in links.rows[: max(counts)]}) == 1
    nodes = number_range(links.names) or range(max(counts))
    is_near = min(counts[:2]) >= nodes.stop - 1 or len(links.rows) in counts[:2]
    return is_near and max(counts[:2]) > nodes.stop


def _nodes(links: Listing, counts: list[int]) -> range | None:
    """Their numbers, or None if they have names. Raises unless the counts agree with the links."""
    rows = len(links.rows)
    names = links.names
    nodes = counts[0]
    file = links.table.file
    if len(counts) == 1:
        if nodes not in (rows, len(names)):
            fault = f"{nodes} is neither the number of nodes ({len(names)}) nor of links ({rows})"
            raise Misfit(f"{fault}; skip it with --lines {links.table.rows[0].line}:", file)
        return number_range(names)
    _check_the_links(links, nodes, announced=counts[1])
    check_size(nodes, MAX_NODES, "nodes", file)
    numbers = set(map(whole_number, names))
    for span in (range(nodes), range(1, nodes + 1)):
        if numbers <= set(span):
            return span
    if len(names) != nodes:
        raise Misfit(f"the links have other nodes than the {nodes:,} that are announced", file)
    return None


def _check_the_links(links: Listing, nodes: int, announced: int) -> None:
    """The count may be of the rows, or of arcs where they are links, or the other way round."""
    rows = len(links.rows)
    pairs = set(links.pairs)
    opposites = sum(pair[::-1] in pairs for pair in pairs)
    counts_arcs = announced == 2 * rows and not opposites
    counts_links = 2 * announced == rows and opposites == len(pairs)
    if announced == rows or (len(links.names) == nodes and (counts_arcs or counts_links)):
        return
    fault = f"the file ends after {rows:,} of its {announced:,} arcs or links"
    if rows > announced:
        hint = f"if the rest are none, pass --lines 1:{links.rows[announced - 1].line}"
        fault = f"there are {rows:,} links, not {announced:,}; {hint}"
    raise Misfit(fault, links.table.file, links.rows[-1].line)


def _read(
    links: Listing, requests: Listing | None, counts: list[int], name: str, options: ReadOptions
) -> ParsedNetwork:
    file = links.table.file
    nodes = _nodes(links, counts)
    parsed = ParsedNetwork(file, name, f"{links.table.format} counts and links")
    parsed.nodes = dict.fromkeys(nodes or ())
    read_links(links, parsed, options, numbered=nodes is not None)
    for number in counts[3 if requests else 2 :]:
        warn(f"ignored the {number} after the counts of nodes and links; W comes from -w", file)
    if nodes and {nodes[0], nodes[-1]}.isdisjoint(map(whole_number, links.names)):
        parsed.notes.append("nodes were taken to count from 0")
    is_like_net = nodes and nodes.start == 0 and len(counts) == len(links.rows[0].cells) == 2
    if is_like_net and options.directed is None:
        _doubt_one_way(parsed)
    settle_direction(parsed, options.directed)
    if requests:
        parsed.traffic = read_demand_list(requests, "requests after the links", options)
        if len(counts) == 2 and not parsed.directed:
            parsed.advice = "edge-disjoint paths are bidirectional lightpaths at W = 1"
    return parsed


def _doubt_one_way(parsed: ParsedNetwork) -> None:
    """A .net file looks the same, and its rows are one-way fibres."""
    links = set(parsed.links)
    nodes = len(parsed.nodes)
    opposites = sum(link[::-1] in links for link in links)
    is_ring = all(len(Counter(ends)) == nodes == len(links) for ends in zip(*links, strict=True))
    if (is_ring and not opposites) or 0 < 3 * opposites <= len(links):
        doubt = "a row could be one fibre, as in a .net file, or a fibre each way"
        raise InputError(f"{doubt}; pass --directed or --undirected", parsed.file)
