"""From a listing to a network: its nodes, and the columns that give fibres and lengths."""

import unicodedata
from collections import Counter
from collections.abc import Iterable

from ...errors import InputError, quoted, warn
from ...labels import Label, plain_name
from ...limits import MAX_ARCS, MAX_KM, check_size
from ..parsed import ParsedNetwork
from ..text import ReadOptions
from .cells import Table, cells_in, looks_numeric, whole_number
from .headers import could_matter, km_in, names_a_band, names_an_id, names_fibres
from .listing import Listing
from .numbers import parse_numbers, whole_numbers

_MOST_FIBRES = 12  # an unnamed column of whole numbers up to this may count fibres


def read_links(
    listing: Listing, parsed: ParsedNetwork, options: ReadOptions, *, numbered: bool = False
) -> ParsedNetwork:
    """With `numbered`, the nodes are there already, and are numbers."""
    table, file = listing.table, listing.table.file
    listing.take()
    fibres_column, km_column = _find_columns(listing, options, parsed)
    fibres = [1] * len(listing.rows)
    if fibres_column is not None:
        fibres = whole_numbers(cells_in(listing.rows, fibres_column), table, options.decimal)
    check_size(sum(fibres), MAX_ARCS, "links", file)
    lengths: list[float | None] = [None] * len(fibres)
    if km_column is not None:
        given = read_lengths(cells_in(listing.rows, km_column), table, options.decimal, parsed)
        unit = km_in(listing.title(km_column)) or 1.0
        lengths = [km and km * unit for km in given]
    node: dict[str, Label] = {}
    spelled: dict[str, str] = {}
    for row, count, km in zip(listing.rows, fibres, lengths, strict=True):
        tail, head = listing.ends(row)
        for name in (name for name in (tail, head) if name not in node):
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
        listed = ", ".join(alike[:4])
        warn(f"{listed} differ only in case or form, and are separate nodes", parsed.file)
    else:  # so that a demand's 3 finds the 3.0 that NumPy wrote
        parsed.aliases = {n: node for node in parsed.nodes if isinstance(n := likeness(node), int)}


def _find_columns(
    listing: Listing, options: ReadOptions, parsed: ParsedNetwork
) -> tuple[int | None, int | None]:
    """(fibres, km). Each other column is noted, or warned of if it could change the answer."""
    others, file = listing.other_columns(), listing.table.file
    fibres = next((column for column in others if names_fibres(listing.title(column))), None)
    if options.fibres_column:
        fibres = listing.column_called(options.fibres_column)
    numeric = [c for c in others if c != fibres and any(map(looks_numeric, set(listing.column(c))))]
    unnamed = [c for c in numeric if c > listing.target and not listing.title(c)]
    km = next((column for column in others if km_in(listing.title(column))), None)
    if options.km_column:
        km = listing.column_called(options.km_column)
    elif km is None and len(unnamed) == 1 and len(set(listing.column(unnamed[0])) - {"0", "1"}):
        km = unnamed[0]
        parsed.length_doubt = f"{listing.name_of(km)} has no name, and was taken as km"
    elif km is None and (maybe := [c for c in numeric if c > listing.target]):
        which = " or ".join(map(listing.name_of, maybe[:4]))
        message = f"a reach needs lengths, and no column is named km; if {which} holds them"
        parsed.length_fault = InputError(f"{message}, name it with --km-column", file)
    if options.ends or (listing.target > 1 and not listing.is_named):
        ends = " and ".join(map(listing.name_of, (listing.source, listing.target)))
        parsed.notes.append(f"ends from {ends}")
    for column in others:
        name, title = listing.name_of(column), listing.title(column)
        may_count = column in unnamed and _could_count_fibres(listing.column(column))
        may_matter = column not in (fibres, km) and could_matter(title)
        if column not in (fibres, km) and names_a_band(title):
            if may_matter or len(set(listing.column(column))) > 1:
                hint = "--lit can close those that a link lacks"
                warn(f"ignored {name}: every fibre has W channels; {hint}", file)
        elif (may_count or may_matter) and not options.fibres_column:
            hint = f"if {name} counts fibres, pass --fibres-column {column + 1}"
            warn(f"ignored {name}: " * may_matter + f"each row is one link; {hint}", file)
        if column in (fibres, km):
            parsed.notes.append(f"{'fibres' if column == fibres else 'km'} from {name}")
        elif not (title and names_an_id(title)):
            parsed.notes.append(f"ignored {name}")
    return fibres, km


def _could_count_fibres(cells: Iterable[str]) -> bool:
    numbers = {whole_number(cell) or 0 for cell in set(cells)}
    return min(numbers) > 0 and 1 < max(numbers) <= _MOST_FIBRES


def read_lengths(
    cells: list[tuple[int, str]], table: Table, decimal: str | None, parsed: ParsedNetwork
) -> list[float | None]:
    """Only a reach needs lengths, so what is wrong with them is kept until then."""
    cells = [(n, text[:-2].strip() if text.lower().endswith("km") else text) for n, text in cells]
    try:
        value = parse_numbers((cell for cell in cells if cell[1]), table, decimal)
    except InputError as error:
        parsed.length_fault, value = error, {}
    # Half the limit, since the caller may still convert from miles.
    km = {text: float(number) for text, number in value.items() if number <= MAX_KM / 2}
    return [km.get(text) for _, text in cells]
