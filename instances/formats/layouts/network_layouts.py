"""The layouts in which a table can be a network."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ...errors import InputError, quoted, warn
from ...problem.graphs import both_ways
from ..parsed.network import ParsedNetwork
from ..tables.cells import Table, looks_numeric
from ..tables.listing import Listing, find_listing, leading_counts
from ..text.decoding import READABLE, ReadOptions
from .choice import FAULTY, PLAIN, Fit, Layout, Misfit, choose
from .counted_links import counted_links
from .link_ends import Candidate, candidates
from .link_matrix import read_link_matrix
from .links import read_links
from .matrices import Grid, find_grids, resembles_a_matrix

Fits = Iterator[Fit[ParsedNetwork]]
_CODE = re.compile(r"^[-=:;<>(){}\[\]]+$|[=;{}]|^[(\[<][^)\]>]*$|^[^(\[<]*[)\]>],?$")


def parse_network_table(table: Table, name: str, options: ReadOptions) -> ParsedNetwork:
    layouts = _Layouts(table, name, options)
    every: dict[str, Layout[ParsedNetwork]] = {
        "counts": partial(counted_links, table, name, options),
        "matrix": layouts.matrix,
        "fibre-matrix": lambda is_named: layouts.matrix(True, True) if is_named else (),
        "id-links": lambda is_named: layouts.links(True, True) if is_named else (),
        "links": layouts.links,
    }
    return choose(every, options.layout, "--layout", table.file, _fibres_by_name)


def _fibres_by_name(parsed: ParsedNetwork) -> object:
    arcs = parsed.links if parsed.directed else both_ways(parsed.links)
    return Counter((str(tail), str(head)) for tail, head in arcs)


class _Layouts:
    def __init__(self, table: Table, name: str, options: ReadOptions) -> None:
        self._table = table
        self._name = name
        self._options = options
        self._is_a_grid = False
        is_matrix = "matrix" in (options.layout or "")
        self._listing = None if is_matrix else find_listing(table, options.ends, options.header)

    def _new(self, layout: str) -> ParsedNetwork:
        return ParsedNetwork(self._table.file, self._name, f"{self._table.format} {layout}")

    def matrix(self, is_named: bool, counts_fibres: bool = False) -> Fits:
        def read(grid: Grid) -> ParsedNetwork:
            return read_link_matrix(grid, self._table, self._options, counts_fibres, self._new(""))

        if self._listing and self._listing.is_named:
            return
        grids = find_grids(self._table, self._options.header, lambda name: False)
        # Some write a 1 from each node to itself.
        looped = [grid for grid in grids if set(grid.diagonal()) == {"1"} and len(grid.rows) > 3]
        fitting = [g for g in grids if is_named or g.has_empty_diagonal() or g in looped]
        self._is_a_grid = bool(fitting)
        for grid in fitting:
            option = f"--layout matrix {grid.option}" if len(fitting) > 1 else None
            yield Fit(grid.what, partial(read, grid), option=option)
        labelled = (f"this looks like {grid.what}" for grid in grids if grid.has_header)
        if not fitting and (looks := resembles_a_matrix(self._table) or next(labelled, None)):
            fault = "that is not square"
            if grids:
                fault = "its diagonal is not empty; --layout matrix ignores it"
            elif leading_counts(self._table):
                fault += "; if it is a count and then links, pass --layout counts"
            raise Misfit(f"{looks}, but {fault}", self._table.file)

    def links(self, is_named: bool, has_ids: bool = False) -> Fits:
        listing = self._listing.between(1, 2) if self._listing and has_ids else self._listing
        if listing is None:
            return
        if not listing.rows:
            raise listing.doubt or InputError(
                "the table has a header but no links", self._table.file
            )
        is_sure = is_named or self._options.lines
        if not (is_named or listing.is_named):
            _check_names(listing)
        if not is_sure and (fault := _links_above(listing)):
            raise fault
        found = [Candidate(listing)] if is_named else candidates(listing, self._options.header)
        rank = PLAIN if listing.is_named and listing.header else min(c.rank() for c in found)
        clear = [c for c in found if c.shares and c.flaws < 2 and len(listing.rows[0].cells) < 7]
        clear = [each for each in clear if each.is_in_place or not self._is_a_grid]
        if not (clear or listing.is_named) and resembles_a_matrix(self._table):
            rank = FAULTY
        for each in found:
            if fault := (not is_sure and each.stranger()) or listing.doubt:
                raise fault
            own = each.listing
            what = f"links from {own.name_of(own.source)} to {own.name_of(own.target)}"
            has_rivals = not own.is_named and (len(found) > 1 or own.target > 1)
            yield Fit(what, partial(self._read, each), rank, each.option * has_rivals)

    def _read(self, found: Candidate) -> ParsedNetwork:
        parsed = read_links(found.listing, self._new("link list"), self._options)
        found.strangers.warn_of_doubts()
        if found.pieces > 1 and len(found.links.rows) - found.links.loops > 2:
            warn(f"the links make {found.pieces} separate networks", parsed.file)
        parsed.settle_direction(self._options.directed)
        return parsed


def _links_above(listing: Listing) -> Misfit | None:
    """Rows above the header are skipped, unless they are links themselves."""
    above = [row for row in listing.table.rows if row.line < listing.rows[0].line]
    above = above[: -1 if listing.header else None]
    with suppress(InputError):
        other = find_listing(listing.table.part(above)) if len(above) > 2 else None
        found = candidates(other, None) if other and other.rows else []
        for links in (each.links for each in found if each.pieces == 1):
            if not any(listing.names.isdisjoint(ends) for ends in zip(*links.pairs, strict=True)):
                spans = f"1:{links.rows[-1].line} or --lines {above[-1].line + 1}:"
                return Misfit(f"there are two tables; pass --lines {spans}", listing.table.file)
    return None


def _check_names(listing: Listing) -> None:
    """With no header, only the rows themselves can show that they are links."""
    file = listing.table.file
    rows = listing.rows
    for code in (name for name in listing.names if _CODE.search(name)):
        raise Misfit(f"{quoted(code)} looks like code, not a node. {READABLE}", file)
    if len(rows) > 2 and len(rows[0].cells) > 2 and len(set(listing.column(0))) == len(rows):
        pairs = {(row.cells[0], cell) for row in rows for cell in row.cells[1:] if cell}
        further = {c for row in rows for c in row.cells[2:] if c and not looks_numeric(c)}
        are_nodes = (
            len(further) > 1 and further <= listing.names and further & set(listing.column(0))
        )
        if are_nodes or all((second, first) in pairs for first, second in pairs):
            raise Misfit("this looks like each node's neighbours; write a row for each link", file)
