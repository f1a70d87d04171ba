"""Lists of whole numbers as they are typed: 10,20,30 or FIRST:LAST[:STEP], ends included."""

import re
from collections.abc import Iterable

from ..instances import InputError
from ..instances.errors import quoted
from ..instances.limits import check_size

_MOST_VALUES = 10_000


def parse_ranges(texts: Iterable[str], option: str) -> list[int]:
    """In order, each once."""
    numbers: list[int] = []
    for part in (part.strip() for text in texts for part in text.split(",")):
        if (found := parse_range(part)) is None:
            raise InputError(
                f"{option} takes numbers such as 10,20,30 or FIRST:LAST[:STEP], not {quoted(part)}"
            )
        numbers += found
    return list(dict.fromkeys(numbers))


def parse_range(text: str) -> range | None:
    """A single number is a range too. None if it is neither."""
    found = re.fullmatch(r"([+-]?\d{1,19})(?::(\d{1,19})(?::(\d{1,19}))?)?", text)
    if not found:
        return None
    first = int(found[1])
    last = int(found[2] or found[1])
    step = int(found[3] or 1)
    if last < first or not step:
        raise InputError(f"the range {text} must rise, by a step of at least 1")
    check_size((last - first) // step + 1, _MOST_VALUES, f"values in {text}")
    return range(first, last + 1, step)
