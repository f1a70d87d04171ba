"""The layouts in which a table can be a network."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property, partial

from ...errors import counted, quoted
from ...graphs import both_ways
from ..parsed import ParsedNetwork
from ..text import READABLE, ReadOptions
from .cells import Table, filled, looks_numeric, whole_number
from .choice import Fit, Layout, Misfit, choose
from .counted_links import counted_links, resembles_counts
from .grid import find_grids, resembles_a_matrix
from .link_matrix import read_link_matrix
from .links import read_links
from .listing import (
    Listing,
    counts_up,
    first_uneven_row,
    named_listing,
    number_range,
    plain_listing,
)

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
    arcs = parsed.links if parsed.directed else both_ways(parsed.links)
    return Counter((str(tail), str(head)) for tail, head in arcs)


class _Layouts:
    def __init__(self, table: Table, name: str, options: ReadOptions) -> None:
        self._table, self._name, self._options = table, name, options
        self._named = None if "matrix" in (options.layout or "") else named_listing(table)

    def _new(self, layout: str) -> ParsedNetwork:
        return ParsedNetwork(self._table.file, self._name, f"{self._table.format} {layout}")

    def matrix(self, is_named: bool, counts_fibres: bool = False) -> Fits:
        if self._named:
            return
        grids = find_grids(self._table, self._options.header, lambda name: False)
        # Some write a 1 from each node to itself.
        fitting = [
            grid
            for grid in grids
            if is_named
            or grid.has_empty_diagonal()
            or (set(grid.diagonal()) == {"1"} and len(grid.rows) > 3)
        ]
        for grid in fitting:
            read = partial(read_link_matrix, grid, self._table, self._options, counts_fibres)
            option = f"--layout matrix {grid.option}" if len(fitting) > 1 else None
            yield Fit(grid.what, lambda read=read: read(self._new("matrix")), option=option)  # type: ignore[misc]
        labelled = (f"this looks like {grid.what}" for grid in grids if grid.has_header)
        if not fitting and (looks := resembles_a_matrix(self._table) or next(labelled, None)):
            fault = "its diagonal is not empty" if grids else "that is not square"
            raise Misfit(
                f"{looks}, but {fault}; --layout links or matrix says what it is", self._table.file
            )

    def fibre_matrix(self, is_named: bool) -> Fits:
        return self.matrix(is_named, counts_fibres=True) if is_named else iter(())

    @cached_property
    def _plain(self) -> Listing | None:
        return None if self._named else plain_listing(self._table, None, self._options.header)

    def _list_fit(self, listing: Listing, what: str, is_odd: bool = False) -> Fit[ParsedNetwork]:
        def read() -> ParsedNetwork:
            parsed = read_links(listing, self._new(what), self._options)
            parsed.settle_direction(self._options.directed)
            return parsed

        return Fit(f"a {what}", read, is_odd)

    def id_links(self, is_named: bool) -> Fits:
        is_data = True if self._options.header is None else None
        plain = None if self._named else plain_listing(self._table, is_data, self._options.header)
        listing = plain and plain.after_ids()
        if plain and is_named and len(plain.rows[0].cells) > 2:
            listing = Listing(plain.table, plain.header, 1, 2, plain.rows, plain.skipped)
        if listing and (is_named or (_is_tidy(listing) and _share_names(listing))):
            yield self._list_fit(listing, "link list with ids")

    def links(self, is_named: bool) -> Fits:
        if self._named:
            _check_rows(self._named)
            yield self._list_fit(self._named, "link list")
        elif listing := self._plain:
            if not is_named:
                _check_rows(listing)
                _check_names(listing, self._options)
                resembles_counts(listing)
            yield self._list_fit(listing, "link list", not is_named and self._is_odd(listing))

    def _is_odd(self, listing: Listing) -> bool:
        """Whether another layout that fits is far likelier."""
        if not _is_tidy(listing) or _starts_with_a_stranger(listing):
            return True
        if len({tuple(row.cells) for row in listing.rows}) < len(listing.rows):
            return True
        with_ids = listing.after_ids()
        # As ends, numbers that count up would make a tree with more nodes than the other columns.
        return bool(with_ids and len(with_ids.names) < len(listing.rows) > 5)


def _is_tidy(listing: Listing) -> bool:
    """No loops, nodes all of one kind with no gap in their numbers, and all in one piece."""
    import networkx as nx

    numeric = sum(map(looks_numeric, listing.names))
    if "" in listing.names or listing.has_loops() or (numeric and not number_range(listing.names)):
        return False
    if len(listing.rows) > 2_000:
        return True
    ends = zip(listing.column(listing.source), listing.column(listing.target), strict=True)
    return bool(nx.is_connected(nx.Graph(list(ends))))


def _share_names(listing: Listing) -> bool:
    """Names, unlike numbers, are no nodes unless they come up on both sides."""
    sources, targets = (set(listing.column(end)) for end in (listing.source, listing.target))
    is_apart = not set(listing.column(0)) & listing.names
    return bool(number_range(listing.names)) or (
        is_apart and (bool(sources & targets) or counts_up(listing.column(0)))
    )


def _starts_with_a_stranger(listing: Listing) -> bool:
    """Whether the first row's second number is a node that no other row has, above them all."""
    later = {whole_number(cell) for row in listing.rows[1:] for cell in row.cells[:2]}
    second = whole_number(listing.rows[0].cells[1])
    return (
        None not in later
        and second is not None
        and second > max(filter(None, later), default=second)
    )


def _check_rows(listing: Listing) -> None:
    file = listing.table.file
    if not listing.rows:
        return
    if listing.header and listing.table.delimiter == " ":
        titles = len(list(filter(None, listing.header)))
        for row in (row for row in listing.rows if len(filled(row)) > titles):
            if not all(map(looks_numeric, listing.names)):
                raise Misfit(
                    "this row has more words than the header; quote a name that has a space",
                    file,
                    row.line,
                )
    elif not listing.header and (uneven := first_uneven_row(listing)):
        raise Misfit(
            f"this row has {counted(len(filled(uneven)), 'value')}, unlike the others, "
            f"so this is no link list; if it is one, pass --layout links. {READABLE}",
            file,
            uneven.line,
        )


def _check_names(listing: Listing, options: ReadOptions) -> None:
    """With no header, only the rows themselves can show that they are links."""
    file, rows = listing.table.file, listing.rows
    for code in (name for name in listing.names if _CODE.search(name)):
        message = f"{quoted(code)} looks like code, not a node; if it is one, pass --layout links"
        raise Misfit(f"{message}. {READABLE}", file)
    words = [name for name in listing.names if not looks_numeric(name)]
    if options.header is None and 0 < 2 * len(words) < len(listing.names):
        for row in (rows[0], rows[-1]):
            uses = sum(cell == row.cells[0] for other in rows for cell in other.cells[:2])
            if row.cells[0] in words and uses == 1:
                message = f"{quoted(row.cells[0])} stands among numbered nodes"
                raise Misfit(f"{message}; if it is one, pass --layout links", file, row.line)
    numeric = sorted(sum(map(looks_numeric, listing.column(end))) for end in (0, 1))
    if not numeric[0] and numeric[1] >= max(3, 0.7 * len(rows)) and not _is_tidy(listing):
        message = "its rows pair a name with a number, which is no link"
        raise Misfit(f"{message}; if they are links, pass --layout links", file)
    firsts = set(listing.column(0))
    if len(rows[0].cells) > 2 and len(firsts) == len(rows) > 2:
        pairs = {(row.cells[0], cell) for row in rows for cell in row.cells[1:] if cell}
        further = {cell for row in rows for cell in row.cells[2:] if cell}
        is_mutual = all((second, first) in pairs for first, second in pairs)
        if is_mutual or (words and further and further <= listing.names):
            message = "this looks like each node's neighbours; write a row for each link"
            raise Misfit(f"{message}, or pass --layout links", file)
    if len(rows) == len(rows[0].cells) == 3 and listing.has_loops() and not words:
        raise Misfit(
            "this is a square whose diagonal is not empty; pass --layout links or matrix", file
        )
    if len(rows[0].cells) > 4 and not words and listing.has_loops():
        looks = "this is a block of numbers, but no square matrix"
        raise Misfit(f"{looks}; if its rows are links, pass --layout links", file)
