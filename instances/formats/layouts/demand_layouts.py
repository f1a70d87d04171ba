"""The layouts in which a table can be demands on a known network."""

from collections import Counter
from collections.abc import Iterator
from functools import cache, partial

from ...errors import InputError, counted, warn
from ...problem.labels import Label
from ..columns.quantities import VOLUME, WELL_KNOWN, names_one_of
from ..columns.read_options import ReadOptions
from ..parsed.network import ParsedNetwork
from ..parsed.traffic import DemandLine, Traffic
from ..tables.cells import Misfit, Table, filled, looks_numeric, whole_number
from ..tables.counts import below_counts, leading_counts
from ..tables.header_search import find_listing
from ..tables.headers import could_matter
from ..tables.listing import Listing, counts_up
from ..tables.numbers import parse_numbers
from .choice import FAULTY, ODD, PLAIN, Fit, choose
from .demand_lists import DEMANDS, read_demand_list
from .matrices import BLANKS, Matrix, find_matrices, resembles_a_matrix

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
    """Each layout yields its readings of the table. Its argument says if the user named it."""

    def __init__(self, table: Table, network: ParsedNetwork, options: ReadOptions) -> None:
        self._table = table
        self._network = network
        self._options = options
        finder = network.finder()
        last = len(network.nodes) if network.is_unnumbered else -1
        self._is_node = cache(
            lambda name: finder.find(name) is not None or whole_number(name) == last
        )
        top = filled(next((row for row in table.rows if len(filled(row)) > 1), table.rows[0]))
        is_data = any(map(self._is_node, top)) or all(map(looks_numeric, top))
        self._listing = None
        if options.demands_layout != "matrix":
            self._listing = find_listing(table, options.demands_ends, options.header, is_data)
        self._is_named = bool(self._listing and self._listing.is_named)

    def _fits_the_network(self, listing: Listing) -> bool:
        return all(map(self._is_node, listing.names))

    def _list_fit(self, listing: Listing, what: str, rank: int = PLAIN) -> Fit[Traffic]:
        return Fit(f"a {what}", partial(read_demand_list, listing, what, self._options), rank)

    def counts(self, is_named: bool) -> Fits:
        """One of the numbers counts the rows, the requests or the nodes."""
        table = self._table
        for counts, start in reversed(leading_counts(table)):
            if not (listing := self._list_from(start)):
                continue
            if listing.header and self._is_named:
                return  # the numbers are skipped as any other title
            agrees, others = self._compare(counts, listing)
            is_as_wide = len(filled(table.rows[0])) == len(filled(listing.rows[0]))
            could_be_a_row = is_as_wide and self._could_be_a_demand(counts, others)
            if is_named or (agrees and not could_be_a_row):
                listing.skipped += [f"ignored the {n} on the line of counts" for n in others]
                yield self._list_fit(listing, "line of counts and demand list")
                return
            if not is_as_wide and not agrees:
                fault = f"no number here counts the {counted(len(listing.rows), 'row')} below"
                hint = "pass --demands-layout counts to skip this line"
                raise Misfit(f"{fault}; {hint}", table.file, table.rows[start - 1].line)

    def _list_from(self, start: int) -> Listing | None:
        """The rows from this index on, if they name the network's nodes."""
        listing = below_counts(self._table, self._table.rows[start:], self._options.demands_ends)
        if listing and not self._fits_the_network(listing):
            listing = _after_ids(listing)
        return listing if listing and self._fits_the_network(listing) else None

    def _compare(self, counts: list[int], listing: Listing) -> tuple[bool, list[int]]:
        """Whether the numbers count the list, and those of them that count nothing."""
        nodes = len(self._network.nodes)
        last = [row.cells[-1] for row in listing.rows if len(row.cells) == listing.target + 2]
        requests = sum(whole_number(cell) or 0 for cell in last)
        totals = {len(listing.rows), requests or None}
        agrees = not totals.isdisjoint(counts) or counts == [nodes]
        return agrees, [number for number in counts if number != nodes and number not in totals]

    def _could_be_a_demand(self, counts: list[int], others: list[int]) -> bool:
        if others:
            return any(self._is_node(str(number)) for number in others)
        return len(counts) > 1 and len(self._network.nodes) not in counts

    def matrix(self, is_named: bool) -> Fits:
        size = len(self._network.nodes)
        # As documented, --no-header makes three rows of three a list.
        if self._is_named or (self._options.header is False and size <= 3 and not is_named):
            return
        matrices = find_matrices(self._table, self._options.header, self._is_node)
        fitting = list(filter(self._is_of_the_network, matrices))
        whole = [matrix for matrix in fitting if len(matrix.rows) == size]
        for matrix in whole or fitting:
            is_part = not whole and all(map(looks_numeric, matrix.names or ()))
            rank = ODD if not is_named and (is_part or not matrix.has_empty_diagonal()) else PLAIN
            option = f"--demands-layout matrix {matrix.option}" if len(whole) > 1 else None
            yield Fit(matrix.what, partial(self._read_matrix, matrix), rank, option)
        if not fitting:
            self._refuse_another_networks(matrices)

    def _refuse_another_networks(self, matrices: list[Matrix]) -> None:
        looks = resembles_a_matrix(self._table)
        if not looks and matrices and matrices[0].has_empty_diagonal():
            looks = f"this is {matrices[0].what}"
        if looks:
            fault = f"{looks}, but the network has {counted(len(self._network.nodes), 'node')}"
            hint = "give it their names in its first row and column"
            raise Misfit(f"{fault}; {hint}", self._table.file)

    def _is_of_the_network(self, matrix: Matrix) -> bool:
        """An unknown name among known ones is a typing error, which reading will point out."""
        if not (names := matrix.names):
            return len(matrix.rows) == len(self._network.nodes)
        known = sum(map(self._is_node, names))
        return known == len(names) if all(map(looks_numeric, names)) else known > len(names) / 2

    def _read_matrix(self, matrix: Matrix) -> Traffic:
        table = self._table
        names: list[Label] = [*(matrix.names or self._node_order())]
        entries = [
            (line, source, target, text)
            for source, (line, cells) in enumerate(matrix.rows)
            for target, text in enumerate(cells)
            if text not in BLANKS and (source != target or (looks_numeric(text) and text[0] != "-"))
        ]
        cells = ((line, text) for line, _, _, text in entries)
        value = parse_numbers(cells, table, self._options.decimal)
        if len(entries) > 2 and len({s < t for _, s, t, _ in entries if s != t}) == 1:
            warn("half the matrix is blank, so demands go one way only, row to column", table.file)
        demands = [
            DemandLine(names[s], names[t], value[text], line) for line, s, t, text in entries
        ]
        return Traffic(table.file, demands, f"{table.format} demand matrix")

    def _node_order(self) -> list[Label]:
        network = self._network
        nodes = list(self._network.nodes)
        file = self._table.file
        if all(whole_number(str(node)) is not None for node in nodes):
            nodes.sort(key=lambda node: whole_number(str(node)) or 0)
        elif not network.has_node_order:
            hint = "give a matrix the nodes' names, or a list the header source, target"
            raise InputError(f"cannot tell which node each row and column is; {hint}", file)
        if not network.is_unnumbered:
            warn(f"the matrix has no names; read as nodes {nodes[0]} to {nodes[-1]} in order", file)
        network.is_unnumbered = False
        return nodes

    def id_list(self, is_named: bool) -> Fits:
        if self._listing and not self._is_named:
            listing = self._listing.between(1, 2) if is_named else _after_ids(self._listing)
            if listing and (is_named or (self._fits_the_network(listing) and not listing.loops)):
                yield self._list_fit(listing, "demand list with ids")

    def plain_list(self, is_named: bool) -> Fits:
        if not (listing := self._listing):
            return
        is_sure = is_named or (self._is_named and listing.header)
        if not (is_named or self._is_named):
            listing = self._between_nodes(listing)
        what = "demand list"
        if listing.target > 1 and not self._is_named:
            what += f" from {listing.name_of(listing.source)} to {listing.name_of(listing.target)}"
        yield self._list_fit(listing, what, PLAIN if is_sure else self._rank(listing))

    def _rank(self, listing: Listing) -> int:
        if not self._fits_the_network(listing):
            return FAULTY
        return ODD if listing.loops else PLAIN

    def _between_nodes(self, listing: Listing) -> Listing:
        """The ends are the two columns that hold nodes. Among bare numbers, they come first."""
        named = [getattr(self._options, option) for option in DEMANDS.options.values()]
        named += [meaning.column for meaning in self._options.meanings.of(DEMANDS.name)]

        def is_no_end(column: int) -> bool:
            title = listing.title(column)
            is_known = could_matter(title) or names_one_of(title, VOLUME, *WELL_KNOWN)
            return is_known or any(listing.is_called(column, name) for name in filter(None, named))

        columns = [
            column
            for column, cells in enumerate(zip(*(r.cells for r in listing.rows[:999]), strict=True))
            if 2 * sum(map(self._is_node, cells)) > len(cells) and not is_no_end(column)
        ]
        if listing.header and len(columns) > 2 and not self._options.count_column:
            fault = f"{', '.join(map(listing.name_of, columns))} could all hold nodes"
            raise Misfit(f"{fault}; name the two ends with --demands-ends", self._table.file)
        return (len(columns) == 2 and listing.between(*columns)) or listing


def _after_ids(listing: Listing) -> Listing | None:
    """The reading in which the first column only numbers the rows, if it can do that."""
    ids = listing.column(0)
    are_ids = counts_up(ids) or not all(map(looks_numeric, ids))
    return listing.between(1, 2) if are_ids and 1 < len(ids) == len(set(ids)) else None
