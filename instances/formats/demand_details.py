"""The ids and the rates in a demand list. Where they change nothing, an odd one is no error."""

import re
from contextlib import suppress
from fractions import Fraction

from ..errors import InputError
from .parsed import Traffic, Volume
from .tables.cells import cells_in
from .tables.headers import header_key, names_a_rate, names_an_id
from .tables.listing import Listing
from .tables.numbers import parse_numbers

_NAMES_A_DEMAND = re.compile(
    r"(demand|request|service|circuit|order|connection|ref|reference|name|label)"
    r"(name|ref|reference|no|nr|number|code)?"
)
_NAMES_AN_END = re.compile(r"source|src|target|dest|dst|from|^to|site|node")
_RATE = re.compile(r"(?i)([\d.,]+)\s*([MGT])(?:b(?:it)?(?:ps|/s)?|b?E)?")
_IN_GIGABITS = {"m": Fraction(1, 1000), "g": Fraction(1), "t": Fraction(1000)}


def with_details(
    traffic: Traffic, listing: Listing, counts: int | None, decimal: str | None
) -> Traffic:
    """`counts` is the column that gave the volumes."""
    others = [column for column in listing.other_columns() if column != counts]
    ids = [column for column in others if _could_be_ids(listing, column)]
    if ids:
        traffic.names = listing.column(max(ids, key=lambda c: len(set(listing.column(c)))))
    columns = (column for column in (counts, *others) if column is not None)
    rates = [c for c in columns if names_a_rate(listing.title(c)) or holds_rates(listing, c)]
    if traffic.is_rate:
        traffic.gbps = [demand.volume for demand in traffic.demands]
    elif rates:
        with suppress(InputError):
            traffic.gbps = gigabits_in(listing, rates[0], decimal)
    return traffic


def _could_be_ids(listing: Listing, column: int) -> bool:
    if not listing.header:
        return column < listing.source
    title = listing.title(column)
    is_named = names_an_id(title) or _NAMES_A_DEMAND.fullmatch(header_key(title))
    return bool(title and is_named and not _NAMES_AN_END.search(header_key(title)))


def holds_rates(listing: Listing, column: int) -> bool:
    """Such as 400G or 100 Gb/s."""
    return all(_RATE.fullmatch(row.cells[column]) for row in listing.rows)


def amounts_in(
    listing: Listing, column: int, decimal: str | None, needed: str | None = None
) -> list[Volume | None]:
    """Rates such as 400G are in Gb/s. A blank is None, or if it is the `needed` thing an error."""
    cells, texts = cells_in(listing.rows, column), listing.column(column)
    for line, _ in (cell for cell in cells if needed and not cell[1]):
        raise InputError(f"this row has no {needed}", listing.table.file, line)
    if not holds_rates(listing, column):
        value = parse_numbers((cell for cell in cells if cell[1]), listing.table, decimal)
        return list(map(value.get, texts))
    rates = [(line, found) for line, text in cells if (found := _RATE.fullmatch(text))]
    value = parse_numbers(((line, rate[1]) for line, rate in rates), listing.table, decimal)
    gbps = {rate[0]: value[rate[1]] * _IN_GIGABITS[rate[2].lower()] for _, rate in rates}
    return list(map(gbps.get, texts))


def gigabits_in(
    listing: Listing, column: int, decimal: str | None, needed: str | None = None
) -> list[Volume | None]:
    """The title may give another unit, unless the cells have their own."""
    prefix = re.findall(r"([gmt])b(?:it)?p?s", re.sub(r"\W", "", listing.title(column).casefold()))
    factor = _IN_GIGABITS[prefix[-1]] if prefix and not holds_rates(listing, column) else 1
    return [each and each * factor for each in amounts_in(listing, column, decimal, needed)]
