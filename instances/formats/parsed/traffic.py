"""The demands that a reader found in a file."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ...errors import naming_rows
from ...problem.demands import Mode
from ...problem.file_rows import DemandRow
from ...problem.labels import Label
from ..text.volumes import Volume

ONE_LIGHTPATH = Fraction(1, 10**500)  # a volume that rounds up to one request in any unit


class DemandLine(NamedTuple):
    source: Label
    target: Label
    volume: Volume
    line: int | None = None


@dataclass
class Traffic:
    file: object
    demands: list[DemandLine]
    layout: str = ""  # in words, with where the counts came from
    is_rate: bool = False  # the volumes are Gb/s, and so no counts
    seems_volumes: bool = False
    opposite_demands: str | None = None  # how the format merges them, if it says
    names: list[str] = field(default_factory=list)  # by demand, if they have ids
    gbps: list[Volume | None] = field(default_factory=list)  # by demand, if they have rates
    values: list[Volume | None] = field(default_factory=list)  # and so on
    modes: list[tuple[Mode, ...]] = field(default_factory=list)
    ranks: list[int] = field(default_factory=list)
    others: dict[str, list[str]] = field(default_factory=dict)  # unread columns, by their heading
    states_rate_unit: bool = False
    has_widths: bool = False  # and not just reaches
    is_list: bool = False  # a table whose columns the options can name
    rows: list[DemandRow] = field(default_factory=list)  # where the file holds them ready made

    def naming_rows(self) -> AbstractContextManager[None]:
        """Within it, a refusal of a row has the row's id."""
        lines = (demand.line for demand in self.demands)
        return naming_rows(self.file, lambda: dict(zip(lines, self.names, strict=False)))

    def count_each_once(self) -> None:
        """Make each demand one request, whatever its volume."""
        self.demands = [each._replace(volume=int(each.volume > 0)) for each in self.demands]
