"""A table of demands: a list (source, target, optional count) or a square matrix."""

import unicodedata
from collections import Counter

from ...errors import InputError, nearest, quoted, warn
from ..parsed import Demand, ParsedNetwork, Traffic
from ..text import ReadOptions
from .cells import (
    HEADER_WITHIN,
    Listing,
    Row,
    Table,
    header_key,
    named_listing,
    positional_listing,
    without_title,
)
from .numbers import looks_numeric, parse_numbers

_COUNT_WORDS = (
    "count n num request requests lightpaths connections demand demands demandvalue volume value "
    "traffic amount quantity qty weight bandwidth gbps mbps anzahl menge quantidade"
)
COUNT_NAMES = frozenset(_COUNT_WORDS.split())
_ID_NAMES = ("id", "index", "row", "demandid", "requestid")
_NO_DEMAND = ("", "-", "–", "\u2014")


def parse_demand_table(table: Table, network: ParsedNetwork, options: ReadOptions) -> Traffic:
    if listing := named_listing(table):
        return _from_list(listing, table, options)
    finder = network.finder()
    for index, row in enumerate(table.rows[:HEADER_WITHIN]):
        if finder.find(row.cells[0]) is not None and row.cells[-1]:
            break
        if matrix := _labelled_matrix(table.rows[index:], network):
            return _from_matrix(matrix, table, options)
    rows = without_title(table)
    if matrix := _bare_matrix(rows, network, table, options):
        return _from_matrix(matrix, table, options)
    named = [c for c in rows[0].cells if finder.find(c) is not None and not looks_numeric(c)]
    if (
        len(named) > 2
        and not any(map(looks_numeric, rows[0].cells))
        and len(rows) <= len(named) + 1
    ):
        message = "a matrix needs the same nodes' names in its first row and its first column"
        raise InputError(message, table.file, rows[0].line)
    is_data = any(finder.find(cell) is not None for cell in rows[0].cells[:2])
    return _from_list(positional_listing(table, rows, is_data, options.header), table, options)


def _from_list(listing: Listing, table: Table, options: ReadOptions) -> Traffic:
    if not listing.rows:
        raise InputError("the table has a header but no demands", table.file)
    column = _count_column(listing, options)
    if column is None:
        return Traffic(table.file, [Demand(*listing.ends(r), 1, r.line) for r in listing.rows])
    for row in listing.rows:
        if not row.cells[column]:
            listing.ends(row)
            raise InputError("this row has no count; write 1, or 0 for none", table.file, row.line)
    value = parse_numbers(((r.line, r.cells[column]) for r in listing.rows), table, options.decimal)
    demands = [Demand(*listing.ends(r), value[r.cells[column]], r.line) for r in listing.rows]
    return Traffic(table.file, demands)


def _count_column(listing: Listing, options: ReadOptions) -> int | None:
    others = listing.other_columns()
    header = listing.header or []
    if options.count_column == "none":
        return None
    if wanted := options.count_column:
        for column in others:
            if wanted.casefold() in (str(column + 1), header and header[column].casefold()):
                return column
        raise InputError(f"no column {quoted(wanted)}{nearest(wanted, header)}", listing.file)
    numeric = [c for c in others if any(looks_numeric(row.cells[c]) for row in listing.rows)]
    if header:
        last_named = max(column for column, title in enumerate(header) if title)
        for column in (c for c in numeric if c > last_named):
            raise InputError(
                "this row has more cells than the header; name that column, "
                "or quote a number that has a comma",
                listing.file,
                next(row.line for row in listing.rows if row.cells[column]),
            )
        named = [c for c in others if _names_a_count(header[c])]
        if len(named) > 1:
            named = [c for c in named if c in numeric]
        if len(named) == 1:
            return named[0]
        # pandas writes its index under an empty name.
        numeric = named or [c for c in numeric if header_key(header[c]) not in ("", *_ID_NAMES)]
    elif others[:1] == [2] and numeric in ([], [2]):
        return 2
    if not numeric:
        return None
    listed = " or ".join(quoted(header[c]) if header else f"column {c + 1}" for c in numeric)
    raise InputError(
        f"cannot tell whether {listed} is the count; pass --count-column with its name "
        "or number, or --count-column none for one request a row",
        listing.file,
    )


def _names_a_count(title: str) -> bool:
    key = header_key(title)
    for affix in ("numberof", "num", "noof"):
        key = key.removeprefix(affix) or key
    for affix in ("count", "gbps", "mbps", "volume"):
        key = key.removesuffix(affix) or key
    return key in COUNT_NAMES


def _labelled_matrix(rows: list[Row], network: ParsedNetwork) -> list[Row] | None:
    """The matrix whose first row is `rows[0]`, if that row is a list of nodes."""
    finder = network.finder()
    line, titles = rows[0].line, _spelled_as_rows(rows)
    if finder.find(titles[0]) is not None:
        titles = ["", *titles[:-1]]  # R leaves out the corner cell
        if len(titles) != len(rows) or set(titles[1:]) != {row.cells[0] for row in rows[1:]}:
            return None
    known = sum(finder.find(title) is not None for title in titles[1:])
    mirrored = len(set(titles[1:])) > 1 and titles[1:] == [row.cells[0] for row in rows[1:]]
    if mirrored or (known >= 2 and known * 2 > len(titles) - 1 and not _is_list(titles)):
        return [Row(line, titles), *rows[1:]]
    return None


def _spelled_as_rows(rows: list[Row]) -> list[str]:
    """The first row, with each title that is a row's name but for its case spelled as that row."""

    def folded(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    names = {row.cells[0] for row in rows[1:]}
    uses = Counter(map(folded, names))
    spelling = {folded(name): name for name in names if uses[folded(name)] == 1}
    corner, *titles = rows[0].cells
    return [corner, *(spelling.get(folded(title), title) for title in titles)]


def _is_list(cells: list[str]) -> bool:
    """With numbers for names, "99, 1, 2" is a demand from an unknown node, not a header."""
    return len(cells) == 3 and all(map(looks_numeric, cells))


def _bare_matrix(
    rows: list[Row], network: ParsedNetwork, table: Table, options: ReadOptions
) -> list[Row] | None:
    """A square of numbers with no names, labelled by the nodes' own numbers."""
    size = len(network.nodes)
    if not len(rows) == len(rows[0].cells) == size:
        return None
    if not all(looks_numeric(cell) or cell in _NO_DEMAND for row in rows for cell in row.cells):
        return None
    names = [str(node) for node in network.nodes]
    if size <= 3 and options.header is False:
        return None
    if size <= 3 or not all(name.isdecimal() and len(name) < 19 for name in names):
        raise InputError(
            "cannot tell which node each row and column stands for; give a matrix the nodes' "
            "names as its first row and column, or a list the header source, target",
            table.file,
        )
    names.sort(key=int)
    warn(f"the matrix has no names; read as nodes {names[0]} to {names[-1]} in order", table.file)
    body = [Row(line, [name, *cells]) for name, (line, cells) in zip(names, rows, strict=True)]
    return [Row(rows[0].line, ["", *names]), *body]


def _from_matrix(matrix: list[Row], table: Table, options: ReadOptions) -> Traffic:
    (header_line, (_, *targets)), *body = matrix
    sources = [row.cells[0] for row in body]
    for what, names, across in (("row", sources, targets), ("column", targets, sources)):
        uses, others = Counter(names), set(across)
        for index, name in enumerate(names):
            if uses[name] > 1 or name not in others:
                fault = "appears twice" if uses[name] > 1 else "has no match, so it is not square"
                line = body[index].line if what == "row" else header_line
                message = f"the matrix's {what} {quoted(name)} {fault}"
                hint = "" if uses[name] > 1 else nearest(name, others, 1)
                raise InputError(message + hint, table.file, line)
    entries = [
        (line, source, target, text)
        for line, (source, *cells) in body
        for target, text in zip(targets, cells, strict=True)
        if text not in _NO_DEMAND and (source != target or looks_numeric(text))
    ]
    value = parse_numbers(((line, text) for line, *_, text in entries), table, options.decimal)
    order = {name: index for index, name in enumerate(targets)}
    if len(entries) > 2 and len({order[s] < order[t] for _, s, t, _ in entries if s != t}) == 1:
        warn("half the matrix is blank, so its demands go one way only, row to column", table.file)
    return Traffic(table.file, [Demand(s, t, value[text], line) for line, s, t, text in entries])
