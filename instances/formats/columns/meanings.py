"""What the user says outright of a column, with --column [TABLE:]HEADING=MEANING."""

from collections.abc import Mapping
from dataclasses import dataclass

from ...errors import InputError, quoted
from ...options import GivenMeanings
from .headings import Heading, heading_of
from .quantities import Quantity

TABLES = ("links", "demands", "modulations", "lit", "plan")


@dataclass
class Meaning:
    text: str  # as it was given
    table: str | None
    column: str  # a heading, or a number from 1
    heading: Heading | None  # the one to read it by, or None to ignore it
    used_in: str | None = None

    def says(self, quantity: Quantity) -> bool:
        """By its name, or by a unit alone, as "km" or "GHz" does."""
        heading = self.heading
        if heading is None:
            return False
        is_only_a_unit = not heading.name and heading.unit and quantity.fits(heading.unit)
        return bool(is_only_a_unit or quantity.is_named_by(heading))

    def use_in(self, table: str) -> None:
        if self.used_in not in (None, table):
            raise InputError(
                f"--column {quoted(self.text)} fits both the {self.used_in} and the {table}; "
                f"start it with {self.used_in}: or {table}:"
            )
        self.used_in = table


class Meanings:
    def __init__(self, given: GivenMeanings = None, default_table: str | None = None) -> None:
        if isinstance(given, Mapping):
            given = [f"{column}={meaning}" for column, meaning in given.items()]
        texts = [given] if isinstance(given, str) else given or ()
        self._all = [_meaning(str(text), default_table) for text in texts]

    def __str__(self) -> str:
        return " ".join(meaning.text for meaning in self._all)

    def of(self, table: str) -> list[Meaning]:
        """A plan is read apart from its instance, so only those that name it are for a plan."""
        tables = (table,) if table == "plan" else (table, None)
        return [meaning for meaning in self._all if meaning.table in tables]

    def check_used(self, *tables: str) -> None:
        for table in tables:
            for meaning in self.of(table):
                if meaning.used_in is None:
                    raise InputError(
                        f"--column {quoted(meaning.text)} fits no table that was read: none has "
                        f"a column {quoted(meaning.column)} that can hold that"
                    )


def _meaning(text: str, default_table: str | None) -> Meaning:
    column, _, meant = (part.strip() for part in text.rpartition("="))
    if not (column and meant):
        example = "as in --column 'demands:how far=reach (mi)'"
        raise InputError(f"--column takes HEADING=MEANING, {example}, not {quoted(text)}")
    heading = None if meant.casefold() in ("ignore", "none") else heading_of(meant)
    table, colon, rest = column.partition(":")
    if colon and table in TABLES:
        return Meaning(text, table, rest.strip(), heading)
    return Meaning(text, default_table, column, heading)
