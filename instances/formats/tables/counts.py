"""Counts at the top of a table, as in "14 nodes, 21 links"."""

import re

from .cells import Row, Table, filled, whole_number
from .header_search import find_listing
from .listing import Listing

_COUNT_WORDS = re.compile(
    r"(?i)(#|num(ber)?|no|of|nodes?|vertices|links?|edges?|arcs?|demands?|requests?|[\s_.:=])+"
)


def leading_counts(table: Table) -> list[tuple[list[int], int]]:
    """Ways to take counts off the top: (the numbers, the index of the first row after them)."""
    ways: list[tuple[list[int], int]] = []
    numbers: list[int] = []
    for index, row in enumerate(table.rows[:6]):
        own, words = _numbers_and_words(row)
        are_counts = own and _COUNT_WORDS.fullmatch(" ".join(words) or " ")
        if are_counts and not (numbers and len(own) > 1):
            numbers = numbers + own
            ways.append((numbers, index + 1))
            if len(own) > 1 or len(numbers) > 2:
                break
        elif numbers and len(filled(row)) == 1:  # a name below the counts
            ways.append((numbers, index + 1))
        elif numbers or _is_no_title(row, table):
            break
    return [(numbers, start) for numbers, start in ways if len(numbers) <= 4]


def _numbers_and_words(row: Row) -> tuple[list[int], list[str]]:
    parts = re.split(r"[\s:=]+", " ".join(filled(row)))
    numbers = [number for part in parts if (number := whole_number(part)) is not None]
    return numbers, [part for part in parts if whole_number(part) is None]


def _is_no_title(row: Row, table: Table) -> bool:
    numbers, words = _numbers_and_words(row)
    is_short = bool(numbers) and len(numbers) + len(words) < 3
    return is_short or len(filled(row)) == len(filled(table.rows[-1]))


def below_counts(table: Table, rows: list[Row], ends: str | None = None) -> Listing | None:
    """The listing in these rows, whose first is no header unless its names show it."""
    is_wide = any(len(filled(row)) > 1 for row in rows[:1])
    listing = find_listing(table.part(rows), ends, is_data=True) if is_wide else None
    return listing if listing and len(listing.rows) >= max(1, len(rows) - 2) else None
