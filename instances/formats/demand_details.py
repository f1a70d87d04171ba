"""The ids and the rates in a demand list. They change no count, so an odd one is no error."""

import re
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
IN_GIGABITS = {"m": Fraction(1, 1000), "g": Fraction(1), "t": Fraction(1000)}


def with_details(
    traffic: Traffic, listing: Listing, counts: int | None, decimal: str | None
) -> Traffic:
    """`counts` is the column that gave the volumes."""
    others = [column for column in listing.other_columns() if column != counts]
    ids = [column for column in others if _could_be_ids(listing, column)]
    if ids:
        traffic.names = listing.column(max(ids, key=lambda c: len(set(listing.column(c)))))
    rates = [c for c in (counts, *others) if c is not None and names_a_rate(listing.title(c))]
    if traffic.is_rate:
        traffic.gbps = [demand.volume for demand in traffic.demands]
    elif rates:
        traffic.gbps = _gigabits(listing, rates[0], decimal)
    return traffic


def _could_be_ids(listing: Listing, column: int) -> bool:
    if not listing.header:
        return column < listing.source
    title = listing.title(column)
    is_named = names_an_id(title) or _NAMES_A_DEMAND.fullmatch(header_key(title))
    return bool(title and is_named and not _NAMES_AN_END.search(header_key(title)))


def _gigabits(listing: Listing, column: int, decimal: str | None) -> list[Volume | None]:
    prefix = re.findall(r"([gmt])b(?:it)?p?s", re.sub(r"\W", "", listing.title(column).casefold()))
    try:
        filled = (cell for cell in cells_in(listing.rows, column) if cell[1])
        value = parse_numbers(filled, listing.table, decimal)
    except InputError:
        return []
    return [value[t] * IN_GIGABITS[prefix[-1]] if t else None for t in listing.column(column)]
