"""From a listing to demands: which column, if any, gives the counts."""

import re

from ...errors import InputError, warn
from ..demand_details import IN_GIGABITS, with_details
from ..parsed import Demand, Traffic, Volume
from ..text import ReadOptions
from .cells import cells_in, looks_numeric
from .headers import could_matter, header_key, names_a_count, names_a_rate, names_an_id
from .listing import Listing, counts_up
from .numbers import parse_numbers

_RATE = re.compile(r"(?i)([\d.,]+)\s*([MGT])(?:b(?:it)?(?:ps|/s)?|b?E)?")


def read_demand_list(listing: Listing, layout: str, options: ReadOptions) -> Traffic:
    file = listing.table.file
    listing.take()
    if not listing.rows:
        raise InputError("the table has a header but no demands", file)
    chosen = options.count_column
    column = listing.column_called(chosen) if chosen else _count_column(listing)
    for other in (other for other in listing.other_columns() if other != column and not chosen):
        if could_matter(listing.title(other)) and not _numbers_the_rows(listing, other):
            warn(f"ignored {listing.name_of(other)}; --count-column names the counts", file)
    layout = f"{listing.table.format} {layout}"
    if column is None:
        demands = [Demand(*listing.ends(row), 1, row.line) for row in listing.rows]
        traffic = Traffic(file, demands, f"{layout}, one request a row")
        return with_details(traffic, listing, None, options.decimal)
    for row in listing.rows:
        if not row.cells[column]:
            listing.ends(row)
            raise InputError("this row has no count; write 1, or 0 for none", file, row.line)
    is_rate, value = _holds_rates(listing, column), _values(listing, column, options)
    demands = [Demand(*listing.ends(r), value[r.cells[column]], r.line) for r in listing.rows]
    traffic = Traffic(file, demands, f"{layout}, counts from {listing.name_of(column)}", is_rate)
    are_large = all(not volume or volume >= 10 for volume in value.values())
    traffic.seems_volumes = are_large and names_a_rate(listing.title(column))
    return with_details(traffic, listing, column, options.decimal)


def _holds_rates(listing: Listing, column: int) -> bool:
    """Such as 400G or 100 Gb/s."""
    return all(_RATE.fullmatch(row.cells[column]) for row in listing.rows)


def _values(listing: Listing, column: int, options: ReadOptions) -> dict[str, Volume]:
    cells = cells_in(listing.rows, column)
    if not _holds_rates(listing, column):
        return parse_numbers(cells, listing.table, options.decimal)
    rates = [(line, found) for line, text in cells if (found := _RATE.fullmatch(text))]
    value = parse_numbers(((line, rate[1]) for line, rate in rates), listing.table, options.decimal)
    return {rate[0]: value[rate[1]] * IN_GIGABITS[rate[2].lower()] for _, rate in rates}


def _numbers_the_rows(listing: Listing, column: int) -> bool:
    """As an id does, also under a name such as Demand."""
    if listing.header and names_an_id(listing.title(column)):
        return True
    cells, title = listing.column(column), listing.title(column)
    is_vague = header_key(title) in ("", "demand", "request", "n", "num")
    if column > listing.source or not 1 < len(cells) == len(set(cells)):
        return False
    if counts_up(cells):
        return is_vague or (len(cells) > 2 and not names_a_count(title))
    return is_vague and not (listing.header and looks_numeric(cells[0]))


def _count_column(listing: Listing) -> int | None:
    file, header, others = listing.table.file, listing.header, listing.other_columns()
    numeric = [c for c in others if any(looks_numeric(row.cells[c]) for row in listing.rows)]
    if header:
        last_named = max(column for column, title in enumerate(header) if title)
        for column in (c for c in numeric if c > last_named):
            fault = "this row has more cells than the header; name that column, or quote a comma"
            raise InputError(fault, file, next(r.line for r in listing.rows if r.cells[column]))
    others = [column for column in others if not _numbers_the_rows(listing, column)]
    numeric = [column for column in numeric if column in others]
    named = [column for column in others if names_a_count(listing.title(column))]
    if len(named) > 1:
        named = [column for column in named if column in numeric]
    rates = [] if named or numeric else [c for c in others if _holds_rates(listing, c)]
    if not header and others[:1] == [listing.target + 1] and numeric in ([], others[:1]):
        named = others[:1]
    candidates = named or rates
    if len(candidates) == 1:
        is_vague = header_key(listing.title(candidates[0])) in ("", "demand", "request")
        if not (is_vague and len(listing.rows) > 3 and counts_up(listing.column(candidates[0]))):
            return candidates[0]
    if not (candidates := candidates or numeric):
        return None
    doubt = f"cannot tell whether {' or '.join(map(listing.name_of, candidates))} is the count"
    hint = "pass --count-column with its name or number, or --count-column none"
    raise InputError(f"{doubt}; {hint} for one request a row", file)
