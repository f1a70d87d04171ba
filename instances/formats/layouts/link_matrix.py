"""An adjacency or distance matrix as a network."""

import re
from collections import Counter

from ...errors import InputError, arrow, counted, quoted, warn
from ...limits import MAX_ARCS, MAX_KM, check_size
from ...problem.labels import Label
from ..columns.read_options import ReadOptions
from ..parsed.network import ParsedNetwork
from ..tables.cells import Table, looks_numeric, whole_number
from ..tables.numbers import parse_numbers, whole_numbers
from .matrices import Matrix, is_nothing

_HUGE = re.compile(r"9{3,}(\.\d*)?|10{4,}(\.0*)?|1(\.0*)?[eE]\+?\d+|2147483647|32767|65535")


# (line, text) for each cell that gives a link, by its row and its column.
_Entries = dict[tuple[int, int], tuple[int, str]]


def read_link_matrix(
    matrix: Matrix, table: Table, options: ReadOptions, counts_fibres: bool, parsed: ParsedNetwork
) -> ParsedNetwork:
    nodes = _add_nodes(matrix, options.first_node, parsed)
    entries = _entries(matrix, table)
    is_triangle = len({tail < head for tail, head in entries}) < 2
    parsed.directed = not is_triangle
    if options.directed is False:
        entries = _one_of_each_two(entries)
    elif options.directed is None and not is_triangle:
        _doubt_one_way(entries, nodes, table.file)

    cells = list(entries.values())
    fibres = whole_numbers(cells, table, options.decimal) if counts_fibres else [1] * len(cells)
    check_size(sum(fibres), MAX_ARCS, "links", table.file)
    kind = "fibre" if counts_fibres else _kind_of(cells)
    lengths: list[float | None] = [None] * len(cells)
    if kind == "distance":
        lengths = _lengths(cells, table, options.decimal, parsed)
        if not options.layout:
            _doubt_distances(cells, len(nodes), is_triangle, table.file)

    for (tail, head), count, km in zip(entries, fibres, lengths, strict=True):
        parsed.links += [(nodes[tail], nodes[head])] * count
        parsed.lengths += [km] * count
    parsed.format = f"{table.format} {kind} matrix"
    return parsed


def _add_nodes(matrix: Matrix, first_node: int | None, parsed: ParsedNetwork) -> list[Label]:
    first = first_node or 0
    nodes: list[Label] = [*(matrix.names or range(first, first + len(matrix.rows)))]
    parsed.is_unnumbered = matrix.names is None and first_node is None
    for node in nodes:
        parsed.add_node(node)
    return nodes


def _entries(matrix: Matrix, table: Table) -> _Entries:
    texts = {cell for row in matrix.rows for cell in row.cells}
    links = {text for text in texts if not is_nothing(text)}
    entries: _Entries = {}
    for tail, (line, cells) in enumerate(matrix.rows):
        for head, text in enumerate(cells):
            if text in links and head != tail:
                entries[tail, head] = line, text
        check_size(len(entries), MAX_ARCS, "links", table.file, line)
    for line, text in entries.values():
        if not looks_numeric(text) or text.startswith("-"):
            fault = f"{quoted(text)} is no length; no link is 0, -1, inf or blank"
            raise InputError(fault, table.file, line)
    return entries


def _one_of_each_two(entries: _Entries) -> _Entries:
    return {
        (tail, head): cell
        for (tail, head), cell in entries.items()
        if tail < head or (head, tail) not in entries
    }


def _kind_of(cells: list[tuple[int, str]]) -> str:
    texts = {text for _, text in cells}
    return "adjacency" if all(whole_number(text) == 1 for text in texts) else "distance"


def _doubt_one_way(entries: _Entries, nodes: list[Label], file: object) -> None:
    if one_way := [(tail, head) for tail, head in entries if (head, tail) not in entries]:
        tail, head = one_way[0]
        doubt = f"the matrix is not symmetric, so it has {counted(len(one_way), 'one-way fibre')}"
        example = arrow(nodes[tail], nodes[head])
        warn(f"{doubt}, such as {example}; pass --directed to confirm, or --undirected", file)


def _doubt_distances(
    cells: list[tuple[int, str]], nodes: int, is_triangle: bool, file: object
) -> None:
    values = Counter(text for _, text in cells)
    is_full = len(cells) == nodes * (nodes - 1) // (2 if is_triangle else 1)
    for text, uses in values.items():
        if is_full and _HUGE.fullmatch(text) and uses > 1 and len(values) > 1:
            hint = "write 0 or inf for that, or pass --layout matrix if it is a length"
            raise InputError(f"{quoted(text)} seems to stand for no link; {hint}", file)
    if all(0 < (whole_number(text) or 0) <= 4 for text in values):
        warn("each entry is one link; if entries count fibres, pass --layout fibre-matrix", file)
    elif is_full and nodes > 4:
        doubt = "every two nodes are linked; a matrix of traffic or of route lengths is no network"
        warn(f"{doubt}. Pass --layout matrix to confirm", file)


def _lengths(
    cells: list[tuple[int, str]], table: Table, decimal: str | None, parsed: ParsedNetwork
) -> list[float | None]:
    """Only a reach needs them, so what is wrong with them is kept until then."""
    cells = [(n, text[:-2].strip() if text.lower().endswith("km") else text) for n, text in cells]
    try:
        value = parse_numbers(cells, table, decimal)
    except InputError as error:
        parsed.length_fault = error
        value = {}
    km = {text: float(number) for text, number in value.items() if number <= MAX_KM}
    return [km.get(text) for _, text in cells]
