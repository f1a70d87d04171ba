"""Tables that turn a bit rate into modes: of modulations, or of transceivers."""

from functools import partial
from pathlib import Path

from ...errors import InputError, quoted, warn
from ...limits import check_size
from ...problem.spectrum import Format, formats_in_words
from ...problem.values import as_value
from ..columns import amounts
from ..columns.assignment import Columns, TableKind
from ..columns.header_row import columns_of
from ..columns.quantities import EFFICIENCY, ID, LENGTH, RATE, REACH, WIDTH, Quantity
from ..columns.read_options import ReadOptions
from ..columns.units import Dimension
from ..tables.cells import looks_numeric
from ..tables.files import read_table
from ..tables.sheet_choice import MODULATION_SHEETS
from ..text.volumes import Volume

MODULATIONS = TableKind("modulations", (RATE, WIDTH, REACH, EFFICIENCY, ID))
_MOST_FORMATS = 1000
_EXPECTED = (
    "expected a table with the columns reach and spectral efficiency, or with Gb/s, slots and reach"
)


def read_modulations(path: Path, options: ReadOptions) -> tuple[tuple[Format, ...], str]:
    """Its formats, and how it was read."""
    table = read_table(path, options.encoding, MODULATION_SHEETS)
    columns = table and columns_of(table, MODULATIONS, options)
    if not columns or not columns.listing.rows:
        raise InputError(_EXPECTED, path)
    check_size(len(columns.listing.rows), _MOST_FORMATS, "modulations or transceivers", path)
    with columns.naming_rows():
        rates, widths = _rates_and_widths(columns)
        reaches = _reaches(columns)
    formats = tuple(map(Format, map(as_value, rates), widths, reaches, _names(columns)))
    return formats, ", ".join([formats_in_words(formats), *columns.account()])


def _names(columns: Columns) -> list[str]:
    """From the column that the user named, or else the first that has words in every row."""
    listing = columns.listing
    stated = columns.stated(ID)
    for column in columns.unread() if stated is None else [stated]:
        cells = listing.column(column)
        if column == stated or (all(cells) and not all(map(looks_numeric, cells))):
            return list(map(str, cells))
    return [""] * len(listing.rows)


def _rates_and_widths(columns: Columns) -> tuple[list[Volume], list[int | None]]:
    """A rate with a width makes a transceiver, whatever else the table has."""
    if columns.has(RATE) and columns.has(WIDTH):
        rates = _rates_in(columns, RATE)
        width_column = amounts.find_widths(columns)
        assert width_column is not None
        columns.ask_about(RATE, WIDTH)
        return rates, [*amounts.widths_in(columns, width_column)]
    if columns.has(EFFICIENCY):
        rates = _rates_in(columns, EFFICIENCY)
        _ask_about_half_a_transceiver(columns)
        return rates, [None] * len(rates)
    lacking = [each for each in (EFFICIENCY, RATE, WIDTH) if not columns.has(each)]
    columns.ask_about(*lacking, with_stand_ins=False)
    is_half_a_transceiver = len(lacking) == 2
    fault = columns.missing(lacking[-1] if is_half_a_transceiver else EFFICIENCY)
    raise InputError(f"{_EXPECTED}, but {fault.cause}", fault.file)


def _ask_about_half_a_transceiver(columns: Columns) -> None:
    """Beside an efficiency, a rate or a width alone does not say which kind of table this is."""
    listing = columns.listing
    for own, other in ((RATE, WIDTH), (WIDTH, RATE)):
        if columns.has(own):
            column = columns.stated(own) if columns.is_stated(own) else columns.named(own)[0]
            assert column is not None
            columns.ask_about(other, with_stand_ins=False)
            raise InputError(
                f"{listing.name_of(column)} gives a {own.word}, but no column gives the "
                f"{other.word} that a transceiver needs too; for a table of modulations, pass "
                f"{columns.option(column, 'ignore')}",
                listing.table.file,
            )
    columns.ask_about(RATE, WIDTH, EFFICIENCY, with_stand_ins=False)


def _rates_in(columns: Columns, quantity: Quantity) -> list[Volume]:
    """In Gb/s. An efficiency gives that of one slot."""

    def read(column: int) -> list[Volume]:
        unit = columns.unit(column, quantity)
        found = amounts.amounts_by_text(columns, column, quantity, unit, set())
        gbps = {text: amount.converted() for text, amount in found.items()}
        for text, amount in found.items():
            if quantity is EFFICIENCY and not amount.is_in(Dimension.RATE_OF_A_SLOT):
                gbps[text] *= amounts.slot_ghz(columns.options)
            if not 1e-99 < gbps[text] < 1e99:
                fault = f"the {quantity.word} must be a number above 0, not {quoted(text)}"
                raise amounts.refusal(columns, column, text, fault)
        return list(map(gbps.__getitem__, columns.listing.column(column)))

    column = columns.find(quantity, read)
    assert column is not None
    return read(column)


def _reaches(columns: Columns) -> list[float | None]:
    """Here a plain length is a reach. A blank is refused, as it is seldom meant as no limit."""
    listing = columns.listing
    column = columns.find(REACH, partial(amounts.reaches_in, columns))
    if column is None and len(lengths := columns.named(LENGTH)) == 1:
        column = columns.take(REACH, lengths[0])
    columns.ask_about(REACH)
    if column is None:
        if unread := [c for c in columns.unread_numbers() if not columns.is_an_id(c)]:
            raise columns.question(unread[0], [REACH])
        warn("no column is named reach, so each row serves at any distance", listing.table.file)
        return [None] * len(listing.rows)
    if "" in listing.column(column):
        raise amounts.blank_refusal(columns, column, REACH)
    return amounts.reaches_in(columns, column)
