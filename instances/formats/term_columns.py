"""The columns that give values and modes, in a demand list or a table of modulations."""

import math
import re
from typing import NamedTuple

from ..demands import Mode
from ..errors import InputError, quoted, warn
from ..limits import MAX_KM, MAX_WAVELENGTHS
from .demand_details import amounts_in, gigabits_in, holds_rates
from .parsed import Traffic, Volume, parse_volume
from .tables.cells import looks_numeric
from .tables.headers import could_matter, header_key, km_in, names_a_count, names_a_rate
from .tables.listing import Listing
from .tables.numbers import parse_numbers
from .text import ReadOptions

SLOT_GHZ = "12.5"
USUAL_NAMES = {
    "slots": re.compile(
        r"(numberof|num|noof|nbr?|n|required)?(frequency|spectrum)?(slots?|slices|fs|fsus?)"
        r"(count|required|needed)?|(slot|channel|spectral|spectrum)?width(inslots|slots|ghz)?"
    ),
    "reach": re.compile(
        r"((max|maximum|optical)?reach|(max|maximum)(length|distance|dist|km))(in)?(km|m|mi|miles)?"
    ),
    "rate": re.compile(r"(bit|data|line)?rate|bandwidth|capacity|throughput"),
    "value": re.compile(r"value|priority|prio|revenue|profit|utility|worth|reward|benefit|price"),
}
_HINTS = {
    "slots": "if it holds widths, pass --flex-grid",
    "reach": "if it holds each row's reach, pass --reach-column {}",
    "value": "if it is what each request brings, pass --value-column {}",
}
_COUNTS = re.compile(
    r"(numberof|num|noof|nb|n)?(count|n|num|number|requests|lightpaths|connections|demands"
    r"|quantity|qty|anzahl|menge|quantidade)(count)?|(request|demand|lightpath)count"
)
_SAYS_NOTHING = re.compile(r"(var|col|column|field|unnamed|x|v)?\d*")


class TermColumns(NamedTuple):
    slots: int | None
    reach: int | None
    rate: int | None
    value: int | None


def is_usual(role: str, title: str) -> bool:
    is_named = bool(USUAL_NAMES[role].fullmatch(header_key(title)))
    return is_named or (role == "rate" and names_a_rate(title))


def find_term_columns(listing: Listing, options: ReadOptions) -> TermColumns:
    """Those that the options name, and on a flex grid those with the usual names."""

    def column_for(role: str) -> int | None:
        if chosen := getattr(options, f"{role}_column"):
            return listing.column_called(chosen)
        if role == "value" or not options.flex_grid:
            return None
        others = listing.other_columns()
        usual = [column for column in others if is_usual(role, listing.title(column))]
        usual = usual or [c for c in others if role == "rate" and holds_rates(listing, c)]
        if len(usual) > 1 and (role != "rate" or options.modulations):
            doubt = f"cannot tell whether {' or '.join(map(listing.name_of, usual))} is meant"
            raise InputError(f"{doubt}; name one with --{role}-column", listing.table.file)
        return usual[0] if usual else None

    return TermColumns(*map(column_for, TermColumns._fields))


def hint_for(listing: Listing, column: int, options: ReadOptions) -> str | None:
    """The option that would read this column, if its name says so and the option was not given."""
    title = listing.title(column)
    roles = (r for r in _HINTS if is_usual(r, title) and not getattr(options, f"{r}_column"))
    return next((_HINTS[role].format(quoted(title)) for role in roles), None)


def warn_of_unread(
    listing: Listing, columns: list[int], counts: int | None, options: ReadOptions
) -> None:
    """Of those among these that a user may expect to change the answer."""
    file, is_chosen = listing.table.file, bool(options.count_column)
    for column in columns:
        name, hint = listing.name_of(column), hint_for(listing, column, options)
        if hint and not (is_chosen and column == counts):
            warn(f"{'counted requests by' if column == counts else 'ignored'} {name}; {hint}", file)
        elif column != counts and not is_chosen and could_matter(listing.title(column)):
            warn(f"ignored {name}; --count-column names the counts", file)


def count_column_on_a_flex_grid(
    listing: Listing, candidates: list[int], terms: TermColumns, options: ReadOptions
) -> int | None:
    """A bit rate is never a count there. A column that could be either is not guessed at."""
    numeric = [c for c in candidates if any(map(looks_numeric, listing.column(c)))]
    keys = {column: header_key(listing.title(column)) for column in numeric}
    counts = [column for column in numeric if _COUNTS.fullmatch(keys[column])]
    unclear = [
        column
        for column in numeric
        if (_SAYS_NOTHING.fullmatch(keys[column]) or names_a_count(listing.title(column)))
        and not any(is_usual(role, listing.title(column)) for role in USUAL_NAMES)
    ]
    if len(counts) == 1 or not unclear:
        return counts[0] if counts else None
    hint = "--count-column, or --count-column none for one request a row"
    if (terms.rate if options.modulations else terms.slots) is None:
        hint = f"--{'rate' if options.modulations else 'slots'}-column, --reach-column or {hint}"
    doubt = f"cannot tell what {' and '.join(map(listing.name_of, unclear[:4]))}"
    verb = "hold" if len(unclear) > 1 else "holds"
    raise InputError(f"{doubt} {verb}; name a column with {hint}", listing.table.file)


def with_terms(
    traffic: Traffic, listing: Listing, columns: TermColumns, options: ReadOptions
) -> Traffic:
    slots, reach, rate, value = columns
    if options.modulations and slots is not None:
        warn(f"ignored {listing.name_of(slots)}, as --modulations gives the widths", traffic.file)
        slots = None
    if value is not None:
        traffic.values = amounts_in(listing, value, options.decimal, needed="value")
    if rate is not None and (options.modulations or options.rate_column):
        traffic.gbps = gigabits_in(listing, rate, options.decimal, needed="bit rate")
    if slots is not None or reach is not None:
        rows = len(listing.rows)
        widths = [1] * rows if slots is None else slots_in(listing, slots, options)
        reaches = [None] * rows if reach is None else reaches_in(listing, reach, options.decimal)
        traffic.modes = [(Mode(*mode),) for mode in zip(widths, reaches, strict=True)]
    traffic.has_widths, traffic.is_list = slots is not None, True
    read = {"slots": slots, "reach": reach, "values": value}
    read |= {"Gb/s": rate} if options.modulations else {}
    for what, column in read.items():
        traffic.layout += "" if column is None else f", {what} from {listing.name_of(column)}"
    return traffic


def slot_ghz(options: ReadOptions) -> Volume:
    given = SLOT_GHZ if options.slot_width is None else options.slot_width
    if not (ghz := parse_volume(given, "--slot-width")):
        raise InputError("--slot-width must be above 0")
    return ghz


def slots_in(listing: Listing, column: int, options: ReadOptions) -> list[int]:
    """A column in GHz is rounded up to whole slots."""
    amounts = amounts_in(listing, column, options.decimal, needed="width")
    ghz, widths = "ghz" in listing.title(column).casefold() and slot_ghz(options), []
    for row, amount in zip(listing.rows, amounts, strict=True):
        slots = -(-(amount or 0) // ghz) if ghz else amount or 0
        if slots % 1 or not 1 <= slots <= MAX_WAVELENGTHS:
            fault = f"a width is a whole number of slots from 1 to {MAX_WAVELENGTHS:,}"
            raise InputError(
                f"{fault}, not {quoted(row.cells[column])}", listing.table.file, row.line
            )
        widths.append(int(slots))
    return widths


def reaches_in(listing: Listing, column: int, decimal: str | None) -> list[float | None]:
    """In km. A blank is no limit."""
    unit = km_in(re.sub(r"(?i)^.*(reach|length|distance|dist)", "length", listing.title(column)))
    texts = [
        re.sub(r"(?i)\s*km$|^inf(inity)?$", "", t) if t[-1:].isalpha() else t
        for t in listing.column(column)
    ]
    cells = [(row.line, text) for row, text in zip(listing.rows, texts, strict=True)]
    km = parse_numbers((cell for cell in cells if cell[1]), listing.table, decimal)
    for line, _ in (cell for cell in cells if km.get(cell[1]) == 0):
        raise InputError(
            "a reach must be above 0; leave it blank for none", listing.table.file, line
        )
    reaches = (
        float(min(km[text], 1000 * MAX_KM)) * (unit or 1) if text else math.inf for text in texts
    )
    return [reach if reach <= MAX_KM else None for reach in reaches]
