"""An adjacency or distance matrix as a network."""

import re
from collections import Counter

from ...errors import InputError, arrow, counted, quoted, warn
from ...limits import MAX_ARCS, MAX_KM, check_size
from ...problem.labels import Label
from ..parsed.network import ParsedNetwork
from ..tables.cells import Table, looks_numeric, whole_number
from ..tables.numbers import parse_numbers, whole_numbers
from ..text.decoding import ReadOptions
from .matrices import Grid, is_nothing

_HUGE = re.compile(r"9{3,}(\.\d*)?|10{4,}(\.0*)?|1(\.0*)?[eE]\+?\d+|2147483647|32767|65535")


def read_link_matrix(
    grid: Grid, table: Table, options: ReadOptions, counts_fibres: bool, parsed: ParsedNetwork
) -> ParsedNetwork:
    size = len(grid.rows)
    first = options.first_node or 0
    nodes: list[Label] = [*(grid.names or range(first, first + size))]
    parsed.is_unnumbered = grid.names is None and options.first_node is None
    for node in nodes:
        parsed.add_node(node)
    links = {c for c in {cell for row in grid.rows for cell in row.cells} if not is_nothing(c)}
    entries: dict[tuple[int, int], tuple[int, str]] = {}
    for tail, (line, texts) in enumerate(grid.rows):
        heads = (head for head, text in enumerate(texts) if text in links and head != tail)
        entries.update(((tail, head), (line, texts[head])) for head in heads)
        check_size(len(entries), MAX_ARCS, "links", table.file, line)
    for line, text in entries.values():
        if not looks_numeric(text) or text.startswith("-"):
            fault = f"{quoted(text)} is no length; no link is 0, -1, inf or blank"
            raise InputError(fault, table.file, line)
    one_way = [arc for arc in entries if arc[::-1] not in entries]
    is_triangle = len({tail < head for tail, head in entries}) < 2
    parsed.directed = not is_triangle
    if options.directed is False:
        entries = {a: c for a, c in entries.items() if a[0] < a[1] or a[::-1] not in entries}
    elif one_way and not is_triangle and options.directed is None:
        example = arrow(*(nodes[end] for end in one_way[0]))
        doubt = f"the matrix is not symmetric, so it has {counted(len(one_way), 'one-way fibre')}"
        warn(f"{doubt}, such as {example}; pass --directed to confirm, or --undirected", table.file)
    cells = list(entries.values())
    values = Counter(text for _, text in entries.values())
    is_adjacency = all(whole_number(text) == 1 for text in values)
    fibres = whole_numbers(cells, table, options.decimal) if counts_fibres else [1] * len(cells)
    check_size(sum(fibres), MAX_ARCS, "links", table.file)
    lengths: list[float | None] = [None] * len(cells)
    if not (is_adjacency or counts_fibres):
        lengths = _lengths(cells, table, options.decimal, parsed)
        if not options.layout:
            _doubt_distances(values, size * (size - 1) // (1 + is_triangle), size, table.file)
    for (tail, head), count, km in zip(entries, fibres, lengths, strict=True):
        parsed.links += [(nodes[tail], nodes[head])] * count
        parsed.lengths += [km] * count
    kind = "fibre" if counts_fibres else "adjacency" if is_adjacency else "distance"
    parsed.format = f"{table.format} {kind} matrix"
    return parsed


def _doubt_distances(values: Counter[str], room: int, size: int, file: object) -> None:
    for text, uses in values.items():
        if _HUGE.fullmatch(text) and uses > 1 and len(values) > 1 and values.total() == room:
            hint = "write 0 or inf for that, or pass --layout matrix if it is a length"
            raise InputError(f"{quoted(text)} seems to stand for no link; {hint}", file)
    if all(0 < (whole_number(text) or 0) <= 4 for text in values):
        warn("each entry is one link; if entries count fibres, pass --layout fibre-matrix", file)
    elif values.total() == room and size > 4:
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
