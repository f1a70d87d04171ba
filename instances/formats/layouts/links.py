"""From a listing to a network: its nodes, and the columns that give fibres and lengths."""

import unicodedata
from collections import Counter
from collections.abc import Iterable

from ...errors import InputError, quoted, warn
from ...limits import MAX_ARCS, check_size
from ...problem.labels import Label, plain_name
from ..columns.amounts import km_in, whole_numbers_in
from ..columns.assignment import Columns, TableKind
from ..columns.quantities import FIBRES, ID, LENGTH, RATE, REACH, names_one_of
from ..columns.read_options import ReadOptions
from ..parsed.network import ParsedNetwork
from ..tables.cells import whole_number
from ..tables.headers import could_matter, names_a_band
from ..tables.listing import Listing

LINKS = TableKind("links", (FIBRES, LENGTH, ID), {FIBRES: "fibres_column", LENGTH: "km_column"})
_MOST_FIBRES = 12  # an unnamed column of whole numbers up to this may count fibres


def read_links(
    listing: Listing, parsed: ParsedNetwork, options: ReadOptions, *, numbered: bool = False
) -> ParsedNetwork:
    """With `numbered`, the nodes are there already, and are numbers."""
    listing.take()
    columns = Columns(listing, LINKS, options)
    with columns.naming_rows():
        fibres = _fibres(columns)
    check_size(sum(fibres), MAX_ARCS, "links", listing.table.file)
    lengths = _lengths(columns, parsed)
    _account_for_the_rest(columns, parsed)
    node: dict[str, Label] = {}
    spelled: dict[str, str] = {}
    for row, count, km in zip(listing.rows, fibres, lengths, strict=True):
        tail, head = listing.ends(row)
        for name in (tail, head):
            if name in node:
                continue
            first_spelling = spelled.setdefault(plain_name(name), name)
            node[name] = whole_number(name) if numbered else first_spelling
            if node[name] not in parsed.nodes:
                parsed.add_node(node[name], row.line)
        parsed.links += [(node[tail], node[head])] * count
        parsed.lengths += [km] * count
    if not numbered:
        parsed.has_node_order = False
        _note_similar_names(parsed)
    return parsed


def _note_similar_names(parsed: ParsedNetwork) -> None:
    def likeness(name: Label) -> object:
        number = whole_number(str(name))
        text = unicodedata.normalize("NFKC", str(name)).casefold().rstrip(".,;:")
        return text if number is None else number

    uses = Counter(map(likeness, parsed.nodes))
    if alike := [quoted(node) for node in parsed.nodes if uses[likeness(node)] > 1]:
        names = ", ".join(alike[:4])
        warn(f"{names} differ only in case or form, and are separate nodes", parsed.file)
    else:  # so that a demand's 3 finds the 3.0 that NumPy wrote
        parsed.aliases = {n: node for node in parsed.nodes if isinstance(n := likeness(node), int)}


def _fibres(columns: Columns) -> list[int]:
    column = columns.find(FIBRES)
    if column is None:
        return [1] * len(columns.listing.rows)
    return whole_numbers_in(columns, column, FIBRES)


def _lengths(columns: Columns, parsed: ParsedNetwork) -> list[float | None]:
    """Only a reach needs them, so what is wrong with them is kept until then."""
    lengths: list[float | None] = [None] * len(columns.listing.rows)
    try:
        with columns.naming_rows():
            if (column := _length_column(columns, parsed)) is not None:
                lengths = km_in(columns, column, LENGTH)
        for other in columns.named(LENGTH):
            if km_in(columns, other, LENGTH) == lengths:
                columns.dismiss(other)
        columns.ask_about(LENGTH)
    except InputError as error:
        parsed.length_fault = error
    return lengths


def _length_column(columns: Columns, parsed: ParsedNetwork) -> int | None:
    listing = columns.listing
    if columns.is_stated(LENGTH):
        return columns.stated(LENGTH)
    if named := columns.named(LENGTH):
        return columns.take(LENGTH, named[0])
    later = [column for column in columns.unread_numbers() if column > listing.target]
    unnamed = [column for column in later if not listing.title(column)]
    if len(unnamed) == 1 and set(listing.column(unnamed[0])) - {"0", "1"}:
        parsed.length_doubt = f"{listing.name_of(unnamed[0])} has no name, and was taken as km"
        return columns.take(LENGTH, unnamed[0])
    if later:
        columns.ask_about(LENGTH)
        which = " or ".join(map(listing.name_of, later[:4]))
        fault = f"a reach needs lengths, and no column is named km; if {which} holds them"
        raise InputError(f"{fault}, name it with --km-column", listing.table.file)
    return None


def _account_for_the_rest(columns: Columns, parsed: ParsedNetwork) -> None:
    listing = columns.listing
    for column in columns.unread():
        if names_a_band(listing.title(column)):
            _note_band(listing, column, parsed)
            columns.dismiss(column)
    columns.ask_about(FIBRES)
    if not columns.is_stated(FIBRES):
        _warn_of_unread(columns)
    if columns.options.ends or (listing.target > 1 and not listing.is_named):
        ends = " and ".join(map(listing.name_of, (listing.source, listing.target)))
        parsed.read_as.append(f"ends from {ends}")
    parsed.read_as += columns.account()


def _note_band(listing: Listing, column: int, parsed: ParsedNetwork) -> None:
    """FlexOptim's files give W on each link."""
    first, *others = set(listing.column(column))
    if not others and (channels := whole_number(first)):
        parsed.band = channels
    else:
        fault = f"ignored {listing.name_of(column)}: every fibre has W channels"
        warn(f"{fault}; --lit can close those that a link lacks", listing.table.file)


def _warn_of_unread(columns: Columns) -> None:
    listing = columns.listing
    for column in columns.unread(but_for=(LENGTH,)):
        name = listing.name_of(column)
        title = listing.title(column)
        if column == columns.column_of(LENGTH) and title:
            continue
        if names_one_of(title, REACH):
            warn(f"ignored {name}: a link has no reach; --reach limits routes", listing.table.file)
        elif could_matter(title) or names_one_of(title, RATE):
            confirming = f"{columns.option(column, 'ignore')} confirms"
            warn(f"ignored {name}, so each row is one link; {confirming}", listing.table.file)
        elif not title and column > listing.target and _could_count_fibres(listing.column(column)):
            hint = f"if {name} counts fibres, pass --fibres-column {column + 1}"
            warn(f"each row is one link; {hint}", listing.table.file)


def _could_count_fibres(cells: Iterable[str]) -> bool:
    numbers = {whole_number(cell) or 0 for cell in set(cells)}
    return min(numbers) > 0 and 1 < max(numbers) <= _MOST_FIBRES
