"""The layouts in which a table can be a network."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from ...errors import InputError, quoted, warn
from ..columns.read_options import ReadOptions
from ..parsed.direction import settle_direction
from ..parsed.network import ParsedNetwork
from ..tables.cells import Misfit, Table, looks_numeric
from ..tables.counts import leading_counts
from ..tables.header_search import find_listing
from ..tables.listing import Listing
from ..text.signatures import READABLE
from .choice import FAULTY, PLAIN, Fit, Layout, choose
from .counted_links import counted_links
from .link_ends import Candidate, candidates
from .link_matrix import read_link_matrix
from .links import read_links
from .matrices import Matrix, find_matrices, resembles_a_matrix

Fits = Iterator[Fit[ParsedNetwork]]
_CODE = re.compile(r"^[-=:;<>(){}\[\]]+$|[=;{}]|^[(\[<][^)\]>]*$|^[^(\[<]*[)\]>],?$")


def parse_network_table(table: Table, name: str, options: ReadOptions) -> ParsedNetwork:
    layouts = _Layouts(table, name, options)
    every: dict[str, Layout[ParsedNetwork]] = {
        "counts": partial(counted_links, table, name, options),
        "matrix": layouts.matrix,
        "fibre-matrix": layouts.fibre_matrix,
        "id-links": layouts.id_links,
        "links": layouts.links,
    }
    return choose(every, options.layout, "--layout", table.file, _fibres_by_name)


def _fibres_by_name(parsed: ParsedNetwork) -> object:
    return Counter((str(tail), str(head)) for tail, head in parsed.arcs())


class _Layouts:
    """Each layout yields its readings of the table. `is_named` says if the user named it."""

    def __init__(self, table: Table, name: str, options: ReadOptions) -> None:
        self._table = table
        self._name = name
        self._options = options
        self._is_a_matrix = False
        is_matrix = "matrix" in (options.layout or "")
        self._listing = None if is_matrix else find_listing(table, options.ends, options.header)

    def _new(self, layout: str) -> ParsedNetwork:
        return ParsedNetwork(self._table.file, self._name, f"{self._table.format} {layout}")

    def matrix(self, is_named: bool, counts_fibres: bool = False) -> Fits:
        def read(matrix: Matrix) -> ParsedNetwork:
            parsed = self._new("")
            return read_link_matrix(matrix, self._table, self._options, counts_fibres, parsed)

        if self._listing and self._listing.is_named:
            return
        matrices = find_matrices(self._table, self._options.header, lambda name: False)
        fitting = [matrix for matrix in matrices if is_named or _has_no_loops(matrix)]
        self._is_a_matrix = bool(fitting)
        for matrix in fitting:
            option = f"--layout matrix {matrix.option}" if len(fitting) > 1 else None
            yield Fit(matrix.what, partial(read, matrix), option=option)
        if not fitting:
            self._refuse_a_faulty_matrix(matrices)

    def fibre_matrix(self, is_named: bool) -> Fits:
        if is_named:
            yield from self.matrix(is_named, counts_fibres=True)

    def _refuse_a_faulty_matrix(self, matrices: list[Matrix]) -> None:
        labelled = (f"this looks like {matrix.what}" for matrix in matrices if matrix.has_header)
        if looks := resembles_a_matrix(self._table) or next(labelled, None):
            fault = "that is not square"
            if matrices:
                fault = "its diagonal is not empty; --layout matrix ignores it"
            elif leading_counts(self._table):
                fault += "; if it is a count and then links, pass --layout counts"
            raise Misfit(f"{looks}, but {fault}", self._table.file)

    def links(self, is_named: bool) -> Fits:
        if self._listing:
            yield from self._link_fits(self._listing, is_named)

    def id_links(self, is_named: bool) -> Fits:
        if is_named and self._listing and (listing := self._listing.between(1, 2)):
            yield from self._link_fits(listing, is_named)

    def _link_fits(self, listing: Listing, is_named: bool) -> Fits:
        is_sure = bool(is_named or self._options.lines)
        _check_rows(listing, has_named_ends=is_named or listing.is_named)
        if not is_sure and (fault := _links_above(listing)):
            raise fault
        found = [Candidate(listing)] if is_named else candidates(listing, self._options.header)
        rank = self._rank(listing, found)
        for each in found:
            if not is_sure and (stranger := each.stranger()):
                raise stranger
            if listing.doubt:
                raise listing.doubt
            own = each.listing
            what = f"links from {own.name_of(own.source)} to {own.name_of(own.target)}"
            has_rivals = not own.is_named and (len(found) > 1 or own.target > 1)
            yield Fit(what, partial(self._read, each), rank, each.option if has_rivals else None)

    def _rank(self, listing: Listing, found: list[Candidate]) -> int:
        def is_clear(each: Candidate) -> bool:
            is_tidy = each.shares and each.flaws < 2 and len(listing.rows[0].cells) < 7
            return is_tidy and (each.is_in_place or not self._is_a_matrix)

        if not (listing.is_named or any(map(is_clear, found))) and resembles_a_matrix(self._table):
            return FAULTY
        return PLAIN if listing.is_named and listing.header else min(c.rank() for c in found)

    def _read(self, found: Candidate) -> ParsedNetwork:
        parsed = read_links(found.listing, self._new("link list"), self._options)
        found.strangers.warn_of_doubts()
        if found.pieces > 1 and len(found.links.rows) - found.links.loops > 2:
            warn(f"the links make {found.pieces} separate networks", parsed.file)
        settle_direction(parsed, self._options.directed)
        return parsed


def _has_no_loops(matrix: Matrix) -> bool:
    """Some write a 1 from each node to itself, and mean none."""
    return matrix.has_empty_diagonal() or (set(matrix.diagonal()) == {"1"} and len(matrix.rows) > 3)


def _links_above(listing: Listing) -> Misfit | None:
    """Rows above the header are skipped, unless they are links themselves."""
    above = [row for row in listing.table.rows if row.line < listing.rows[0].line]
    above = above[: -1 if listing.header else None]
    with suppress(InputError):
        other = find_listing(listing.table.part(above)) if len(above) > 2 else None
        found = candidates(other, None) if other and other.rows else []
        for each in found:
            columns = zip(*each.links.pairs, strict=True)
            if each.pieces == 1 and not any(map(listing.names.isdisjoint, columns)):
                spans = f"1:{each.links.rows[-1].line} or --lines {above[-1].line + 1}:"
                return Misfit(f"there are two tables; pass --lines {spans}", listing.table.file)
    return None


def _check_rows(listing: Listing, has_named_ends: bool) -> None:
    """With no header, only the rows themselves can show that they are links."""
    file = listing.table.file
    if not listing.rows:
        raise listing.doubt or InputError("the table has a header but no links", file)
    if has_named_ends:
        return
    for name in listing.names:
        if _CODE.search(name):
            raise Misfit(f"{quoted(name)} looks like code, not a node. {READABLE}", file)
    if _lists_neighbours(listing):
        raise Misfit("this looks like each node's neighbours; write a row for each link", file)


def _lists_neighbours(listing: Listing) -> bool:
    """Each row starts with another node, and goes on with nodes."""
    rows = listing.rows
    firsts = set(listing.column(0))
    if len(rows) <= 2 or len(rows[0].cells) <= 2 or len(firsts) < len(rows):
        return False
    further = {cell for row in rows for cell in row.cells[2:] if cell and not looks_numeric(cell)}
    if len(further) > 1 and further <= listing.names and further & firsts:
        return True
    pairs = {(row.cells[0], cell) for row in rows for cell in row.cells[1:] if cell}
    return all((second, first) in pairs for first, second in pairs)
