"""Which column of a demand list counts its requests, and which only number its rows."""

from ...errors import InputError
from ..columns.assignment import Columns
from ..columns.quantities import COUNT, RATE, VALUE, VOLUME
from ..columns.units import Dimension
from ..tables.cells import looks_numeric
from ..tables.headers import header_key
from ..tables.listing import counts_up

_COUNTS_OR_IDS = ("", "demand", "request")
_SHORT_FOR_A_COUNT = ("n", "num")


def numbers_the_rows(columns: Columns, column: int) -> bool:
    """As an id does, also under a name such as Demand."""
    listing = columns.listing
    cells = listing.column(column)
    key = header_key(listing.title(column))
    if columns.is_an_id(column):
        return True
    if column > listing.source:
        return False
    if listing.header and not listing.title(column):  # as pandas writes its index
        return True
    if not 1 < len(cells) == len(set(cells)):
        return False
    is_vague = key in (*_COUNTS_OR_IDS, *_SHORT_FOR_A_COUNT)
    if counts_up(cells):
        return is_vague or (len(cells) > 2 and not _is_named(columns, column))
    return is_vague and not (listing.header and looks_numeric(cells[0]))


def count_on_a_fixed_grid(columns: Columns) -> int | None:
    """None if each row is one request. There, a volume or a bit rate gives the count too."""
    listing = columns.listing
    numeric = columns.unread_numbers()
    candidates = _candidates(columns, numeric)
    if len(candidates) == 1 and not _could_be_ids(columns, candidates[0]):
        rivals = [c for c in numeric if c != candidates[0] and _is_a_rival(columns, c)]
        if not rivals:
            return candidates[0]
        candidates += rivals
    if not (candidates := candidates or numeric):
        return None
    doubt = f"cannot tell whether {' or '.join(map(listing.name_of, candidates))} is the count"
    hint = "pass --count-column with its name or number, or --count-column none"
    hint += " for one request a row"
    for column in candidates:
        if VALUE.has_the_name(columns.heading(column)) and not columns.is_stated(VALUE):
            hint += f". If {listing.name_of(column)} is what each request brings, pass "
            hint += columns.option_for(VALUE, column)
    raise InputError(f"{doubt}; {hint}", listing.table.file)


def _candidates(columns: Columns, numeric: list[int]) -> list[int]:
    listing = columns.listing
    others = [column for column in columns.unread() if not numbers_the_rows(columns, column)]
    if not listing.header and others[:1] == [listing.target + 1] and numeric in ([], others[:1]):
        return others[:1]
    named = [column for column in others if _is_named(columns, column)]
    if len(named) > 1:
        named = [column for column in named if column in numeric]
    are_all_rates = all(columns.cells_are_in(column, Dimension.BIT_RATE) for column in numeric)
    return named or (numeric if are_all_rates else [])


def _is_named(columns: Columns, column: int) -> bool:
    heading = columns.heading(column)
    if heading.name in _SHORT_FOR_A_COUNT:
        return COUNT.fits(heading.unit)
    return COUNT.is_named_by(heading) or VOLUME.is_named_by(heading)


def _could_be_ids(columns: Columns, column: int) -> bool:
    listing = columns.listing
    is_vague = header_key(listing.title(column)) in _COUNTS_OR_IDS
    return is_vague and len(listing.rows) > 3 and counts_up(listing.column(column))


def _is_a_rival(columns: Columns, column: int) -> bool:
    """A column that is plainly of Gb/s is none beside a count, as a plan's workbook shows it."""
    if columns.could_hold(column, COUNT):
        return True
    is_plainly_rates = column in columns.named(RATE) and columns.unit_in_use(column)
    return columns.could_hold(column, RATE) and not is_plainly_rates
