"""The options for loading an instance. Each is declared here, and nowhere else.

`load_instance` takes them by name. Its help and the command line's flags follow from them.
"""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any, NamedTuple, get_args

from .problem.demand_frames import DataFrame

PathLike = str | os.PathLike[str]
Paths = PathLike | Iterable[PathLike]
DemandSource = PathLike | DataFrame
Mix = str | Iterable[float] | Mapping[float, float]
GivenMeanings = Mapping[str, str] | Iterable[str] | str | None

_COLUMNS = "Reading an odd file's columns"


class Flag(NamedTuple):
    help: str
    metavar: str | None = None  # what stands for its value, unless it is a switch
    opposite: str | None = None  # the flag that turns a switch off
    is_in_origin: bool = True  # tables use it to tell apart two instances of one name
    heading: str | None = None  # in the help, if it is not its group's


@dataclass(frozen=True, kw_only=True)
class TrafficOptions:
    """Where the requests come from."""

    demands: Annotated[DemandSource | None, Flag("Take the requests from this file.", "FILE")] = (
        None
    )
    traffic: Annotated[str | None, Flag("Make requests: all-pairs, uniform, gravity.", "MODEL")] = (
        None
    )
    requests: Annotated[
        int | None, Flag("Requests of uniform or gravity traffic (default: n(n-1)).", "N")
    ] = None
    traffic_seed: Annotated[int, Flag("The seed of that traffic (default: 0).", "N")] = 0
    unit: Annotated[float | str | None, Flag("A volume v makes ceil(v / X) requests.", "X")] = None


@dataclass(frozen=True, kw_only=True)
class RuleOptions:
    """The rules of a real network."""

    bidirectional: Annotated[
        bool, Flag("A lightpath takes its wavelength both ways.", is_in_origin=False)
    ] = False
    opposite_demands: Annotated[
        str | None,
        Flag(
            "sum or max of the two (default: max if all are symmetric).", "HOW", is_in_origin=False
        ),
    ] = None
    reach: Annotated[
        float | None, Flag("No route is longer than this.", "KM", is_in_origin=False)
    ] = None
    lit: Annotated[Paths, Flag("Channels in use: a result or a table.", "FILE")] = ()


@dataclass(frozen=True, kw_only=True)
class SpectrumOptions:
    """The values and widths of the requests."""

    value_column: Annotated[
        str | None, Flag("A demand list's column of each request's value, such as Gb/s.", "NAME")
    ] = None
    priority_column: Annotated[
        str | None, Flag("A demand list's column of ranks, with 1 served first.", "NAME")
    ] = None
    flex_grid: Annotated[
        bool, Flag("W counts slots, and a request takes several.", is_in_origin=False)
    ] = False
    fixed_grid: Annotated[bool, Flag("New demands drop a stored instance's flex grid.")] = False
    slots_per_wavelength: Annotated[
        int | None, Flag("For lit plans that were made for the other grid.", "N")
    ] = None
    slots_column: Annotated[
        str | None, Flag("A demand list's column of widths in slots, or none.", "NAME")
    ] = None
    reach_column: Annotated[
        str | None, Flag("A demand list's column of each row's reach, or none.", "NAME")
    ] = None
    rate_column: Annotated[
        str | None,
        Flag("A demand list's column of Gb/s, for --modulations.", "NAME", heading=_COLUMNS),
    ] = None
    rate_unit: Annotated[
        float | str | None,
        Flag('What rates count in, such as Mb/s or "10 Gb/s".', "UNIT", heading=_COLUMNS),
    ] = None
    modulations: Annotated[
        PathLike | None,
        Flag("Widths and reaches from Gb/s: standard (BPSK to 16QAM), or a table.", "FILE"),
    ] = None
    slot_width: Annotated[float | str | None, Flag("For --modulations (default: 12.5).", "GHZ")] = (
        None
    )
    guard: Annotated[int | None, Flag("Slots added to every width (default: 0).", "N")] = None
    rates: Annotated[
        Mix | None, Flag("Draw each request's Gb/s, as in 100,400 or 100=3,400=1.", "MIX")
    ] = None
    widths: Annotated[Mix | None, Flag("Draw each request's slots, as in 2,3,6 or 1:8.", "MIX")] = (
        None
    )
    values: Annotated[Mix | None, Flag("Draw each request's value, as in 1:10.", "MIX")] = None

    @property
    def mixes(self) -> dict[str, Mix]:
        """What is drawn at random, in the order of drawing."""
        every = {"rates": self.rates, "widths": self.widths, "values": self.values}
        return {name: mix for name, mix in every.items() if mix is not None}


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """How to read a file that could be read in two ways. None leaves it to the file."""

    sites: Annotated[
        PathLike | None,
        Flag(
            "A table of the nodes' latitude and longitude, or x and y.", "FILE", is_in_origin=False
        ),
    ] = None
    directed: Annotated[
        bool | None, Flag("A link is one fibre, or one each way.", opposite="--undirected")
    ] = None
    layout: Annotated[
        str | None, Flag("The network's: links, id-links, counts, matrix or fibre-matrix.", "NAME")
    ] = None
    demands_layout: Annotated[
        str | None, Flag("The demands': list, id-list, counts or matrix.", "NAME")
    ] = None
    ends: Annotated[
        str | None,
        Flag("A link list's two end columns, by name or number.", "A,B", heading=_COLUMNS),
    ] = None
    lines: Annotated[
        str | None, Flag("Read only these lines of the network's table.", "FIRST:LAST")
    ] = None
    demands_ends: Annotated[
        str | None, Flag("A demand list's two end columns.", "A,B", heading=_COLUMNS)
    ] = None
    demands_lines: Annotated[
        str | None, Flag("Read only these lines of the demands.", "FIRST:LAST")
    ] = None
    header: Annotated[
        bool | None, Flag("Whether an unclear first row is a header.", opposite="--no-header")
    ] = None
    column: Annotated[
        GivenMeanings,
        Flag(
            'What a column holds, as in "demands:far=reach (mi)".', "NAME=MEANING", heading=_COLUMNS
        ),
    ] = None
    count_column: Annotated[
        str | None, Flag("A demand list's count column, or none.", "NAME", heading=_COLUMNS)
    ] = None
    fibres_column: Annotated[
        str | None, Flag("A link list's column of fibres, or none.", "NAME", heading=_COLUMNS)
    ] = None
    km_column: Annotated[
        str | None, Flag("A link list's column of lengths, or none.", "NAME", heading=_COLUMNS)
    ] = None
    first_node: Annotated[int | None, Flag("0 or 1, for a matrix without names.", "N")] = None
    encoding: Annotated[
        str | None, Flag("The files' code page, such as cp1250.", "NAME", is_in_origin=False)
    ] = None
    decimal: Annotated[str | None, Flag("A table's decimal mark: . or ,", "MARK")] = None
    sheet: Annotated[
        str | None, Flag("A workbook's sheet of links, or a Net2Plan layer.", "NAME")
    ] = None
    demands_sheet: Annotated[str | None, Flag("A workbook's sheet of demands.", "NAME")] = None


@dataclass(frozen=True, kw_only=True)
class LoadOptions(TableOptions, SpectrumOptions, RuleOptions, TrafficOptions):
    """All four groups. A dataclass lists the fields of its last base first."""

    @property
    def has_other_traffic(self) -> bool:
        """Whether the requests are not those of the network's own file."""
        return self.demands is not None or bool(self.traffic)


class Option(NamedTuple):
    type: Any
    default: Any
    flag: Flag
    heading: str


_HEADINGS: dict[Any, str] = {
    TrafficOptions: "Traffic",
    RuleOptions: "Rules of a real network",
    SpectrumOptions: "Values and flex grid",
    TableOptions: "Reading an odd file",
}


def _declared() -> dict[str, Option]:
    options = {}
    for group, heading in _HEADINGS.items():
        for each in fields(group):
            kind, flag = get_args(each.type)
            options[each.name] = Option(kind, each.default, flag, flag.heading or heading)
    return options


OPTIONS = _declared()


def flag_for(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_paths(paths: Paths | None) -> list[Path]:
    if isinstance(paths, str | os.PathLike):
        return [Path(paths)] if paths else []
    return [Path(path) for path in paths or ()]
