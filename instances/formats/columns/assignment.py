"""Which column holds what. Each column of numbers is read, asked about, or named as ignored."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cache

from ...errors import InputError, as_typed, joined, naming_rows, nearest, quoted, warn
from ...options import flag_for
from ..tables.headers import names_a_row, names_an_id
from ..tables.listing import Listing
from .cell_units import has_numbers, unit_of_cells
from .headings import Heading, heading_of
from .meanings import Meaning
from .quantities import COUNT, ID, RATE, VALUE, WELL_KNOWN, WIDTH, Quantity
from .read_options import ReadOptions
from .units import Dimension, Unit

_GBPS = heading_of("Gb/s")


@dataclass(frozen=True)
class TableKind:
    name: str  # as --column calls it
    quantities: tuple[Quantity, ...]  # that it can have
    options: Mapping[Quantity, str] = field(default_factory=dict)  # that name one's column


class Columns:
    def __init__(self, listing: Listing, kind: TableKind, options: ReadOptions) -> None:
        self.listing = listing
        self.options = options
        self.kind = kind
        self._all = listing.other_columns() if listing.rows else [*range(len(listing.header or ()))]
        self._stated: dict[Quantity, int | None] = {}  # by the user. None if no column holds it
        self._stated_units: dict[int, Unit] = {}
        self._dismissed: set[int] = set()
        self._read: dict[Quantity, int] = {}
        self._has_numbers = cache(lambda column: has_numbers(listing.column(column)))
        for quantity, option in kind.options.items():
            if wanted := getattr(options, option):
                self._stated[quantity] = self._column_called(wanted)
        for meaning in options.meanings.of(kind.name):
            self._apply(meaning)

    def _column_called(self, wanted: str) -> int | None:
        """Gb/s also stands for the one column in that unit, such as "Rate (Gb/s)"."""
        listing = self.listing
        if heading_of(str(wanted)) == _GBPS and not any(
            listing.is_called(c, wanted) for c in self._all
        ):
            rates = [column for column in self._all if self.heading(column).unit == _GBPS.unit]
            if len(rates) == 1:
                return rates[0]
        return listing.column_called(wanted)

    def _apply(self, meaning: Meaning) -> None:
        listing = self.listing
        kind = self.kind
        columns = [column for column in self._all if listing.is_called(column, meaning.column)]
        quantity = next(filter(meaning.says, kind.quantities), None)
        fault = None
        if len(columns) != 1:
            near = nearest(meaning.column, filter(None, map(listing.title, self._all)))
            fault = f"no single column is {quoted(meaning.column)}{near}"
        elif meaning.heading and not quantity:
            words = ", ".join(each.word for each in kind.quantities)
            fault = f"a column here can be {words} or ignore, with a unit that fits"
        if fault and meaning.table:
            raise InputError(f"--column {quoted(meaning.text)}: {fault}", listing.table.file)
        if fault:
            return  # it may be for another table
        meaning.use_in(kind.name)
        if quantity is None:
            self.dismiss(columns[0])
            return
        if self._stated.setdefault(quantity, columns[0]) != columns[0]:
            raise InputError(f"two options name the column of {quantity.word}", listing.table.file)
        if meaning.heading and meaning.heading.unit:
            self._stated_units[columns[0]] = meaning.heading.unit

    def heading(self, column: int) -> Heading:
        heading = heading_of(self.listing.title(column))
        return heading._replace(unit=self._stated_units.get(column, heading.unit))

    def is_stated(self, quantity: Quantity) -> bool:
        return quantity in self._stated

    def stated(self, quantity: Quantity) -> int | None:
        """Its column, if the user named one."""
        column = self._stated.get(quantity)
        return None if column is None else self.take(quantity, column)

    def take(self, quantity: Quantity, column: int) -> int:
        self._read[quantity] = column
        return column

    def column_of(self, quantity: Quantity) -> int | None:
        """The column that was taken for it, if any."""
        return self._read.get(quantity)

    def unread(self, *, but_for: Sequence[Quantity] = ()) -> list[int]:
        """A column that was read only as one of `but_for` counts as unread."""
        claims = [*self._stated.items(), *self._read.items()]
        claimed = {column for quantity, column in claims if quantity not in but_for}
        settled = claimed | self._dismissed
        return [column for column in self._all if column not in settled]

    def not_taken(self) -> list[int]:
        """Unlike `unread`, this has the dismissed ones too."""
        return [column for column in self._all if column not in self._read.values()]

    def unread_numbers(self) -> list[int]:
        return list(filter(self._has_numbers, self.unread()))

    def named(self, quantity: Quantity, *, but_for: Sequence[Quantity] = ()) -> list[int]:
        """The unread columns that say so in their heading, or else by the unit in each cell."""
        free = self.unread(but_for=(VALUE, ID, *but_for))
        by_heading = [column for column in free if quantity.is_named_by(self.heading(column))]
        return by_heading or [c for c in free if quantity.is_named_by(self._with_cells_unit(c))]

    def has(self, quantity: Quantity) -> bool:
        if self.is_stated(quantity):
            return self._stated[quantity] is not None
        return bool(self.named(quantity))

    def unit_in_use(self, column: int) -> Unit | None:
        """The unit in its heading, or else the one that all its cells have."""
        return self.heading(column).unit or unit_of_cells(self.listing.column(column))

    def cells_are_in(self, column: int, dimension: Dimension) -> bool:
        unit = unit_of_cells(self.listing.column(column))
        return unit is not None and unit.dimension is dimension

    def _with_cells_unit(self, column: int) -> Heading:
        return self.heading(column)._replace(unit=self.unit_in_use(column))

    def find(self, quantity: Quantity, read: Callable[[int], object] | None = None) -> int | None:
        """Take its column. Of several, the first will do if `read` gives the same for all."""
        if self.is_stated(quantity):
            return self.stated(quantity)
        if not (named := self.named(quantity)):
            return None
        first, *others = named
        if others and (read is None or any(read(other) != read(first) for other in others)):
            names = " or ".join(map(self.listing.name_of, [first, *others]))
            answer = self.option_for(quantity, first)
            doubt = f"cannot tell whether {names} gives the {quantity.word}"
            raise InputError(f"{doubt}; name one, as in {answer}", self.listing.table.file)
        self.dismiss(*others)
        return self.take(quantity, first)

    def unit(self, column: int, quantity: Quantity) -> Unit | None:
        """The unit in a column's heading, which must fit the quantity."""
        unit = self.heading(column).unit
        if quantity.fits(unit):
            return unit
        if unit and unit.dimension is Dimension.UNKNOWN:
            name = self.listing.name_of(column)
            warn(f"took the brackets of {name} for a remark, not a unit", self.listing.table.file)
            return None
        raise self.question(column, [quantity])

    def dismiss(self, *columns: int) -> None:
        """No question is asked about these."""
        self._dismissed.update(columns)

    def is_an_id(self, column: int) -> bool:
        heading = self.heading(column)
        title = self.listing.title(column)
        cells = self.listing.column(column)
        if heading.name in ("", "no", "nr") and len(set(cells)) < len(cells):
            return False  # "#" and "No." also stand for a number of things
        is_known = any(quantity.is_named_by(heading) for quantity in WELL_KNOWN)
        return bool(title) and names_an_id(title) and not (is_known or heading.unit)

    def ask_about(self, *quantities: Quantity, with_stand_ins: bool = True) -> None:
        """Refuses the table if an unread column could hold one of these."""
        for column in self.unread_numbers():
            possible = [q for q in quantities if self.could_hold(column, q, with_stand_ins)]
            if possible:
                raise self.question(column, possible)

    def could_hold(self, column: int, quantity: Quantity, with_stand_ins: bool = False) -> bool:
        """Whether a column could be meant as this. Not once the user has named one for it."""
        if self.is_stated(quantity) or self.is_an_id(column):
            return False
        heading = self.heading(column)
        if quantity not in self._read:
            heading = self._with_cells_unit(column)
            if with_stand_ins and any(each.is_named_by(heading) for each in quantity.stand_ins):
                return True
        known = [each for each in WELL_KNOWN if each.is_named_by(heading)]
        return quantity in known if known else quantity.is_hinted_by(heading)

    def question(self, column: int, possible: Sequence[Quantity]) -> InputError:
        name = self.listing.name_of(column)
        unit = self.heading(column).unit
        words = " or the ".join(quantity.word for quantity in possible)
        answers = ", ".join(answer for each in possible for answer in self._answers(each, column))
        doubt = f"cannot tell whether {name} gives the {words}; pass {answers}"
        if not any(quantity.fits(unit) for quantity in possible):
            doubt = f"{name} has a unit that does not fit the {words}; "
            doubt += f"pass {answers} if that heading is wrong,"
        return InputError(f"{doubt} or {self.option(column, 'ignore')}", self.listing.table.file)

    def _answers(self, quantity: Quantity, column: int) -> list[str]:
        unit = self.heading(column).unit
        if not quantity.fits(unit) and quantity is not COUNT:  # which --unit divides as it is
            return [self.option(column, quantity.with_its_unit)]
        if quantity is WIDTH and unit is None:
            return [self.option_for(quantity, column), self.option(column, "GHz")]
        return [self.option_for(quantity, column)]

    def option_for(self, quantity: Quantity, column: int) -> str:
        """What to pass so that this column gives that quantity."""
        if own := self.kind.options.get(quantity):
            return f"{flag_for(own)} {as_typed(self._key(column))}"
        return self.option(column, quantity.word)

    def option(self, column: int, meaning: str) -> str:
        return "--column " + as_typed(f"{self.kind.name}:{self._key(column)}={meaning}")

    def _key(self, column: int) -> str:
        title = " ".join(self.listing.title(column).split())
        namesakes = [other for other in self._all if self.listing.is_called(other, title)]
        is_plain = title.isprintable() and len(title) < 60 and not title.startswith("-")
        return title if title and is_plain and namesakes == [column] else str(column + 1)

    def missing(self, quantity: Quantity) -> InputError:
        """The error that no column holds it, or the question about a column that could."""
        others = [each for each in self.kind.quantities if each not in (quantity, *self._read)]
        for column in self.unread_numbers():
            is_another = any(self.could_hold(column, other) for other in others)
            if self.could_hold(column, quantity, with_stand_ins=True) and not is_another:
                return self.question(column, [quantity])
        hint = f"--column {as_typed(f'{self.kind.name}:HEADING={quantity.word}')}"
        return InputError(
            f"no column gives the {quantity.word}; name it with {hint}", self.listing.table.file
        )

    def naming_rows(self) -> AbstractContextManager[None]:
        """Within it, a refusal of a row has the row's id."""
        return naming_rows(self.listing.table.file, self._ids_by_line)

    def _ids_by_line(self) -> dict[int | None, str]:
        ids = [self._read.get(ID), self._stated.get(ID), *filter(self._could_name_rows, self._all)]
        column = next((each for each in ids if each is not None), None)
        return {} if column is None else {row.line: row.cells[column] for row in self.listing.rows}

    def _could_name_rows(self, column: int) -> bool:
        return self.is_an_id(column) or names_a_row(self.listing.title(column))

    def account(self) -> list[str]:
        """What was read and what was not, for the line that says how the file was read."""
        name_of = self.listing.name_of
        words = [
            f"{quantity.reported_as} from {name_of(column)}"
            for quantity, column in self._read.items()
            if quantity.reported_as and not (quantity is RATE and column == self.column_of(COUNT))
        ]
        ignored = [name_of(column) for column in self.not_taken() if self._has_numbers(column)]
        if ignored:
            words.append(f"ignored {joined(ignored)}")
        return words
