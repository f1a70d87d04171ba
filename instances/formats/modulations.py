"""Tables that turn a bit rate into modes: of modulations, or of transceivers."""

import re
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from ..demands import Mode
from ..errors import InputError, counted, warn
from ..limits import check_size
from ..values import in_digits
from .demand_details import amounts_in, gigabits_in
from .detect import read_table
from .parsed import Volume
from .tables.cells import Table, filled
from .tables.headers import HEADER_WITHIN, header_key, km_in, names_a_total
from .tables.listing import Listing
from .term_columns import is_usual, reaches_in, slot_ghz, slots_in
from .text import ReadOptions

_MOST_ROWS = 1000
_EFFICIENCY = re.compile(
    r"(maximum|max)?(spectral|spectrum)?efficiency(b(its?)?p?shz)?|se|b(its?)?p?s(per)?hz"
    r"|bits?(per)?symbol"
)
_NO_COLUMN = -1


class Format(NamedTuple):
    """It carries `gbps` on `slots`. With no slots of its own, that is on each that it takes."""

    gbps: Volume
    slots: int | None
    reach: float | None


class Modulations(NamedTuple):
    formats: list[Format]

    def modes(self, gbps: Volume) -> list[Mode]:
        modes = [
            Mode(slots or int(-(-gbps // carried)), reach)
            for carried, slots, reach in self.formats
            if slots is None or carried >= gbps
        ]
        if not modes:
            fastest = in_digits(max(each.gbps for each in self.formats))
            raise InputError(
                f"no transceiver carries {in_digits(gbps)} Gb/s; the fastest has {fastest}, "
                "and a rate is never split"
            )
        return modes

    def __str__(self) -> str:
        return counted(len(self.formats), "transceiver" if self.formats[0].slots else "modulation")


def read_modulations(path: Path, options: ReadOptions) -> Modulations:
    table = read_table(path, options.encoding, ("modulations", "transceivers", "modes"))
    if table is None or (found := _find_columns(table)) is None:
        raise InputError(
            "expected a table with the columns reach and spectral efficiency, or with Gb/s, slots "
            "and reach",
            path,
        )
    listing, column = found
    check_size(len(listing.rows), _MOST_ROWS, "modulations or transceivers", path)
    reaches: list[float | None] = [None] * len(listing.rows)
    if "reach" in column:
        for row in (row for row in listing.rows if not row.cells[column["reach"]]):
            raise InputError("this row has no reach; write inf for no limit", path, row.line)
        reaches = reaches_in(listing, column["reach"], options.decimal)
    else:
        warn("no column is named reach, so each row serves at any distance", path)
    slots: list[int | None] = [None] * len(reaches)
    if "rate" in column and "slots" in column:
        rates = gigabits_in(listing, column["rate"], options.decimal, needed="bit rate")
        slots = [*slots_in(listing, column["slots"], options)]
    else:
        bits = amounts_in(listing, column["efficiency"], options.decimal, needed="efficiency")
        rates = [Fraction(each or 0) * slot_ghz(options) for each in bits]
    for row in (row for row, rate in zip(listing.rows, rates, strict=True) if not rate):
        raise InputError("a bit rate or spectral efficiency must be above 0", path, row.line)
    return Modulations(
        [Format(g or 0, s, km) for g, s, km in zip(rates, slots, reaches, strict=True)]
    )


def _find_columns(table: Table) -> tuple[Listing, dict[str, int]] | None:
    for index, (line, titles) in enumerate(table.rows[:HEADER_WITHIN]):
        named = {
            role: [column for column, title in enumerate(titles) if is_usual(role, title)]
            for role in ("reach", "rate", "slots")
        }
        named["reach"] = named["reach"] or [c for c, title in enumerate(titles) if km_in(title)]
        named["efficiency"] = [
            c for c, t in enumerate(titles) if _EFFICIENCY.fullmatch(header_key(t))
        ]
        named["rate"] = [column for column in named["rate"] if column not in named["efficiency"]]
        rows = [row for row in table.rows[index + 1 :] if not names_a_total(filled(row)[0])]
        if rows and (named["efficiency"] or (named["rate"] and named["slots"])):
            for role in (role for role, columns in named.items() if len(columns) > 1):
                raise InputError(
                    f"several columns could give the {role}; keep one", table.file, line
                )
            listing = Listing(table, titles, _NO_COLUMN, _NO_COLUMN, rows)
            return listing, {role: columns[0] for role, columns in named.items() if columns}
    return None
