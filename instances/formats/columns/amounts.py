"""A column's numbers, in the units that we count in: km, Gb/s and slots."""

import math
import re
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ...errors import InputError, quoted
from ...limits import MAX_KM, MAX_WAVELENGTHS
from ...problem.values import in_digits
from ..tables.cells import looks_numeric
from ..tables.numbers import parse_numbers
from ..text.volumes import Volume, parse_volume
from .assignment import Columns
from .cell_units import split_cell
from .headings import heading_of
from .quantities import RATE, REACH, WIDTH, Quantity
from .read_options import ReadOptions
from .units import Dimension, Unit

USUAL_SLOT_GHZ = Fraction("12.5")
_NO_LIMIT = re.compile(r"(?i)inf(inity)?|∞|unlimited")


class Amount(NamedTuple):
    number: Volume
    unit: Unit | None  # the cell's own, or else the heading's

    def converted(self) -> Volume:
        return self.number if self.unit is None else self.number * self.unit.size

    def is_in(self, dimension: Dimension) -> bool:
        return self.unit is not None and self.unit.dimension is dimension


def slot_ghz(options: ReadOptions) -> Volume:
    if options.slot_width is None:
        return USUAL_SLOT_GHZ
    if not (ghz := parse_volume(options.slot_width, "--slot-width")):
        raise InputError("--slot-width must be above 0")
    return ghz


def gbps_in(unit: float | str) -> Volume:
    """The Gb/s that a rate of 1 stands for, from a number or a unit such as Mb/s or 10G."""
    spelt = heading_of(f"rate ({unit})").unit
    if spelt and spelt.dimension in RATE.units:
        return spelt.size
    if not looks_numeric(str(unit)) or not (gbps := parse_volume(unit, "--rate-unit")):
        raise InputError(f'--rate-unit is such as Mb/s or "10 Gb/s", not {quoted(unit)}')
    return gbps


def refusal(columns: Columns, column: int, text: str, fault: str) -> InputError:
    """An error that names the first cell that has this text."""
    listing = columns.listing
    line = next(row.line for row in listing.rows if row.cells[column] == text)
    return InputError(fault, listing.table.file, line).about(listing.name_of(column))


def blank_refusal(columns: Columns, column: int, quantity: Quantity) -> InputError:
    fault = "; ".join(filter(None, (f"this row has no {quantity.word}", quantity.if_blank)))
    return refusal(columns, column, "", fault)


def amounts_by_text(
    columns: Columns, column: int, quantity: Quantity, unit: Unit | None, skipped: set[str]
) -> dict[str, Amount]:
    """The amount of each distinct cell but the `skipped`. `unit` is for those that have none."""
    listing = columns.listing
    lines: dict[str, int] = {}  # where each text first stands
    for text, row in zip(listing.column(column), listing.rows, strict=True):
        if text not in lines and text not in skipped:
            lines[text] = row.line
    if "" in lines:
        raise blank_refusal(columns, column, quantity)
    parts = {text: (text, None) if text[-1].isdigit() else split_cell(text) for text in lines}
    for text, (_, own_unit) in parts.items():
        if not quantity.fits(own_unit):
            raise refusal(columns, column, text, f"{quoted(text)} is no {quantity.word}")
    try:
        cells = ((lines[text], number) for text, (number, _) in parts.items())
        value = parse_numbers(cells, listing.table, columns.options.decimal)
    except InputError as error:
        raise error.about(listing.name_of(column)) from None
    return {text: Amount(value[number], own or unit) for text, (number, own) in parts.items()}


def volumes_in(columns: Columns, column: int, quantity: Quantity) -> list[Volume]:
    """As they are written, whatever unit the heading has. Cells such as 1.2T are in Gb/s."""
    amounts = amounts_by_text(columns, column, quantity, None, set())
    volumes = {
        text: amount.converted() if amount.is_in(Dimension.BIT_RATE) else amount.number
        for text, amount in amounts.items()
    }
    return list(map(volumes.__getitem__, columns.listing.column(column)))


def whole_numbers_in(columns: Columns, column: int, quantity: Quantity) -> list[int]:
    amounts = amounts_by_text(columns, column, quantity, columns.unit(column, quantity), set())
    for text, amount in amounts.items():
        if amount.number % 1:
            raise refusal(columns, column, text, f"{quoted(text)} is not a whole number")
    return [int(amounts[text].number) for text in columns.listing.column(column)]


def rates_in(columns: Columns, column: int, *, may_be_blank: bool = False) -> list[Volume | None]:
    skipped = {""} if may_be_blank else set()
    amounts = amounts_by_text(columns, column, RATE, columns.unit(column, RATE), skipped)
    gbps = {text: amount.converted() for text, amount in amounts.items()}
    return list(map(gbps.get, columns.listing.column(column)))


def km_in(columns: Columns, column: int, quantity: Quantity) -> list[float | None]:
    """The lengths in a column. None stands for a blank, and for more than any length can be."""
    cells = columns.listing.column(column)
    skipped = {"", *filter(_NO_LIMIT.fullmatch, set(cells))}
    amounts = amounts_by_text(columns, column, quantity, columns.unit(column, quantity), skipped)
    km = {text: amount.converted() for text, amount in amounts.items()}
    usable = {text: float(each) for text, each in km.items() if each <= MAX_KM}
    return list(map(usable.get, cells))


def reaches_in(columns: Columns, column: int) -> list[float | None]:
    """The reaches in a column, with None for no limit."""
    reaches = km_in(columns, column, REACH)
    if 0 in reaches:
        zero = columns.listing.column(column)[reaches.index(0)]
        raise refusal(columns, column, zero, "a reach must be above 0; write inf for no limit")
    return reaches


def find_widths(columns: Columns) -> int | None:
    """Take the column of widths. Beside it, a bare spacing raises no doubt, as in FlexOptim's."""
    column = columns.find(WIDTH, partial(widths_in, columns))
    if column is not None:
        bare_spacing = heading_of("spacing")
        columns.dismiss(*(c for c in columns.unread() if columns.heading(c) == bare_spacing))
    return column


def widths_in(columns: Columns, column: int) -> list[int]:
    """A width in GHz is rounded up to whole slots."""
    unit = columns.unit(column, WIDTH)
    check_grid(columns, column)
    amounts = amounts_by_text(columns, column, WIDTH, unit, set())
    if _could_be_ghz(columns, column, list(amounts.values())):
        raise columns.question(column, [WIDTH])
    ghz = slot_ghz(columns.options)
    widths = {}
    for text, amount in amounts.items():
        is_in_slots = amount.unit is None or amount.is_in(Dimension.SLOTS)
        slots = amount.number if is_in_slots else math.ceil(Fraction(amount.converted()) / ghz)
        if slots % 1 or not 1 <= slots <= MAX_WAVELENGTHS:
            fault = f"a width is a whole number of slots from 1 to {MAX_WAVELENGTHS:,}"
            raise refusal(columns, column, text, f"{fault}, not {quoted(text)}")
        widths[text] = int(slots)
    return list(map(widths.__getitem__, columns.listing.column(column)))


def _could_be_ghz(columns: Columns, column: int, amounts: list[Amount]) -> bool:
    """As 37.5 and 75 could, under a heading that does not speak of slots."""
    is_vague = columns.heading(column).name.endswith("width") and not columns.is_stated(WIDTH)
    return is_vague and all(not each.unit and not each.number % USUAL_SLOT_GHZ for each in amounts)


def check_grid(columns: Columns, column: int) -> None:
    """A heading may name its grid, as in "slots (6.25 GHz)". The user must then know ours."""
    unit = columns.heading(column).unit
    options = columns.options
    if unit is None or unit.dimension is not Dimension.STEPS_OF_FREQUENCY:
        return
    if options.slot_width is None and unit.size != USUAL_SLOT_GHZ:
        name = columns.listing.name_of(column)
        size = in_digits(unit.size)
        raise InputError(
            f"{name} counts in {size} GHz; pass --slot-width {size} if W does too, "
            "or --slot-width 12.5 to convert it",
            columns.listing.table.file,
        )
