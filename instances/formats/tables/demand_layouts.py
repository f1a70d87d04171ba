"""The layouts in which a table can be demands on a known network."""

from collections import Counter
from collections.abc import Iterator
from functools import cache, partial

from ...errors import InputError, counted, warn
from ...labels import Label
from ..parsed import Demand, ParsedNetwork, Traffic
from ..text import ReadOptions
from .cells import Table, filled, looks_numeric, whole_number
from .choice import Fit, Misfit, choose
from .demand_lists import read_demand_list
from .grid import BLANKS, Grid, find_grids, resembles_a_matrix
from .listing import Listing, below, first_uneven_row, leading_counts, named_listing, plain_listing
from .numbers import parse_numbers

Fits = Iterator[Fit[Traffic]]


def parse_demand_table(table: Table, network: ParsedNetwork, options: ReadOptions) -> Traffic:
    layouts = _Layouts(table, network, options)
    every = {
        "counts": layouts.counts,
        "matrix": layouts.matrix,
        "id-list": layouts.id_list,
        "list": layouts.plain_list,
    }
    return choose(every, options.demands_layout, "--demands-layout", table.file, _volumes_by_name)


def _volumes_by_name(traffic: Traffic) -> object:
    return Counter((str(s), str(t), volume) for s, t, volume, _ in traffic.demands if volume)


class _Layouts:
    def __init__(self, table: Table, network: ParsedNetwork, options: ReadOptions) -> None:
        self._table, self._network, self._options = table, network, options
        self._named = None if options.demands_layout == "matrix" else named_listing(table)
        finder, last = network.finder(), len(network.nodes) if network.is_unnumbered else -1
        self._is_node = cache(
            lambda name: finder.find(name) is not None or whole_number(name) == last
        )

    def _fits_the_network(self, listing: Listing) -> bool:
        return all(map(self._is_node, listing.names))

    def _list_fit(self, listing: Listing, what: str, is_odd: bool = False) -> Fit[Traffic]:
        return Fit(f"a {what}", partial(read_demand_list, listing, what, self._options), is_odd)

    def counts(self, is_named: bool) -> Fits:
        """One of the numbers counts the rows, the requests or the nodes."""
        table, nodes = self._table, len(self._network.nodes)
        for counts, start in () if self._named else reversed(leading_counts(table)):
            listing = below(table, start)
            if listing and not self._fits_the_network(listing):
                listing = listing.after_ids() or listing
            if listing is None or first_uneven_row(listing) or not self._fits_the_network(listing):
                continue
            totals = {len(listing.rows), _sum_of_counts(listing)}
            is_as_wide = len(filled(table.rows[0])) == len(filled(listing.rows[0]))
            rest = [number for number in counts if number != nodes and number not in totals]
            agrees = bool(totals.intersection(counts)) or counts == [nodes]
            if is_named or (
                agrees and not (is_as_wide and any(self._is_node(str(n)) for n in rest))
            ):
                if (
                    is_as_wide
                    and len(counts) > 1
                    and not is_named
                    and nodes not in counts
                    and not rest
                ):
                    return
                listing.skipped += [
                    f"ignored the {number} on the line of counts" for number in rest
                ]
                yield self._list_fit(listing, "line of counts and demand list")
                return
            if not is_as_wide and not agrees:
                raise Misfit(
                    f"no number on this line counts the {counted(len(listing.rows), 'row')} below; "
                    "pass --demands-layout counts to skip it",
                    table.file,
                    table.rows[start - 1].line,
                )

    def matrix(self, is_named: bool) -> Fits:
        if self._named:
            return
        table, size = self._table, len(self._network.nodes)
        grids = find_grids(table, self._options.header, self._is_node)
        if self._options.header is False and size <= 3 and not is_named:
            return  # as documented, that makes three rows of three a list
        fitting = [
            g
            for g in grids
            if (g.names and self._has_names(g)) or (not g.names and len(g.rows) == size)
        ]
        whole = [grid for grid in fitting if len(grid.rows) == size]
        for grid in whole or fitting:
            is_odd = not grid.has_empty_diagonal() or (
                not whole and all(map(looks_numeric, grid.names or ()))
            )
            option = f"--demands-layout matrix {grid.option}" if len(whole) > 1 else None
            yield Fit(grid.what, partial(self._read_matrix, grid), is_odd and not is_named, option)
        looks = resembles_a_matrix(table) or (
            grids and grids[0].has_empty_diagonal() and f"this is {grids[0].what}"
        )
        if looks and not fitting:
            raise Misfit(
                f"{looks}, but the network has {counted(size, 'node')}; a matrix needs a row and a "
                "column for each, or their names in its first row and its first column. "
                "If it is a list, pass --demands-layout list",
                table.file,
            )

    def _has_names(self, grid: Grid) -> bool:
        """An unknown name among known ones is a typing error, which reading will point out."""
        names = grid.names or []
        known = sum(map(self._is_node, names))
        return known == len(names) or (
            2 * known > len(names) and not all(map(looks_numeric, names))
        )

    def _read_matrix(self, grid: Grid) -> Traffic:
        table = self._table
        names: list[Label] = [*(grid.names or self._node_order())]
        entries = [
            (line, source, target, text)
            for source, (line, cells) in enumerate(grid.rows)
            for target, text in enumerate(cells)
            if text not in BLANKS and (source != target or (looks_numeric(text) and text[0] != "-"))
        ]
        value = parse_numbers(
            ((line, text) for line, *_, text in entries), table, self._options.decimal
        )
        if len(entries) > 2 and len({s < t for _, s, t, _ in entries if s != t}) == 1:
            warn(
                "half the matrix is blank, so its demands go one way only, row to column",
                table.file,
            )
        demands = [Demand(names[s], names[t], value[text], line) for line, s, t, text in entries]
        return Traffic(table.file, demands, f"{table.format} demand matrix")

    def _node_order(self) -> list[Label]:
        network, nodes = self._network, list(self._network.nodes)
        if None not in (numbers := [whole_number(str(node)) for node in nodes]):
            nodes = [
                node
                for _, node in sorted(zip(numbers, nodes, strict=True), key=lambda e: e[0] or 0)
            ]
        elif not network.has_node_order:
            raise InputError(
                "cannot tell which node each row and column stands for; give a matrix the nodes' "
                "names as its first row and column, or a list the header source, target",
                self._table.file,
            )
        if not network.is_unnumbered:
            warn(
                f"the matrix has no names; read as nodes {nodes[0]} to {nodes[-1]} in order",
                self._table.file,
            )
        network.is_unnumbered = False
        return nodes

    def _plain(self) -> Listing | None:
        if self._named:
            return None
        top = next((row for row in self._table.rows if len(filled(row)) > 1), self._table.rows[0])
        is_data = any(map(self._is_node, filled(top)[:3])) or all(map(looks_numeric, filled(top)))
        return plain_listing(self._table, is_data, self._options.header)

    def id_list(self, is_named: bool) -> Fits:
        listing = (plain := self._plain()) and plain.after_ids()
        if plain and is_named and len(plain.rows[0].cells) > 2:
            listing = Listing(plain.table, plain.header, 1, 2, plain.rows, plain.skipped)
        if listing and (is_named or (self._fits_the_network(listing) and not listing.has_loops())):
            yield self._list_fit(listing, "demand list with ids")

    def plain_list(self, is_named: bool) -> Fits:
        if self._named:
            yield self._list_fit(self._named, "demand list")
        elif listing := self._plain():
            is_odd = (
                not self._fits_the_network(listing)
                or listing.has_loops()
                or first_uneven_row(listing)
            )
            yield self._list_fit(listing, "demand list", bool(is_odd) and not is_named)


def _sum_of_counts(listing: Listing) -> int | None:
    if len(listing.rows[0].cells) != listing.target + 2:
        return None
    return sum(whole_number(cell) or 0 for cell in listing.column(listing.target + 1))
