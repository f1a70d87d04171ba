"""A network's demands: its own, those of another file, or made-up ones."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError
from ..formats.columns.read_options import ReadOptions
from ..formats.networks.detect import read_flex_instance, read_frame, read_traffic
from ..formats.parsed.network import ParsedNetwork
from ..formats.parsed.traffic import Traffic
from ..options import PathLike
from ..problem.demand_frames import DataFrame
from ..problem.demands import Draft
from ..problem.labels import Pair
from ..problem.spectrum import Spectrum
from .details import Details
from .grid import GridInForce
from .network import FoundNetwork
from .requests import requests_of, unit_for
from .traffic import make_traffic


@dataclass(frozen=True)
class FoundTraffic:
    grid: GridInForce
    spectrum: Spectrum | None  # for the instance to keep
    file: PathLike | None  # that was read for the demands alone
    read: Traffic | None = None  # None if they were made up, or if there are none
    counts: Mapping[Pair, int] = field(default_factory=dict)
    detailed: Sequence[Draft] = ()  # the same demands, if they have values or modes
    origin: str | None = None  # in words


def take_traffic(network: FoundNetwork, options: ReadOptions) -> FoundTraffic:
    parsed = network.parsed
    file = _demand_file(network, options)
    grid = _read_with_their_grid(file, parsed, options)
    details = Details(grid)
    if options.traffic is not None:
        counts, detailed, origin = _made_up(options.traffic, parsed, details, options)
        return FoundTraffic(grid, details.spectrum, file, None, counts, detailed, origin)
    if parsed.traffic is None:
        return FoundTraffic(grid, details.spectrum, file)
    own_unit = network.entry.unit if network.entry and file is None else 1
    counts, detailed, origin = _as_read(parsed.traffic, parsed, details, options.unit, own_unit)
    return FoundTraffic(grid, details.spectrum, file, parsed.traffic, counts, detailed, origin)


def _demand_file(network: FoundNetwork, options: ReadOptions) -> PathLike | None:
    """Options for a part of a table of demands may also mean a part of the network's file."""
    if isinstance(options.demands, str | os.PathLike):
        return options.demands
    if options.demands is not None or not (options.demands_ends or options.demands_lines):
        return None
    if options.traffic or not network.is_file:
        raise InputError("--demands-ends and --demands-lines need --demands FILE")
    return None if options.demands_sheet or network.parsed.traffic else network.source


def _read_with_their_grid(
    file: PathLike | None, parsed: ParsedNetwork, options: ReadOptions
) -> GridInForce:
    """Puts the file's demands in `parsed`. Those of another stored instance bring their grid."""
    if file is not None and (stored := read_flex_instance(Path(file), options)):
        parsed.traffic = stored.traffic
        return GridInForce(stored, options, has_new_demands=False)
    grid = GridInForce(parsed, options, has_new_demands=options.has_other_traffic)
    if file is not None:
        parsed.traffic = read_traffic(Path(file), parsed, grid.options)
    elif isinstance(options.demands, DataFrame):
        parsed.traffic = read_frame(options.demands, parsed, grid.options)
    return grid


def _made_up(
    model: str, parsed: ParsedNetwork, details: Details, options: ReadOptions
) -> tuple[dict[Pair, int], list[Draft], str]:
    seed = options.traffic_seed
    counts = make_traffic(model, list(parsed.nodes), parsed.links, options.requests, seed)
    detailed = details.for_counts(counts) if details.are_asked_for else []
    return counts, detailed, model if model == "all-pairs" else f"{model}, seed {seed}"


def _as_read(
    traffic: Traffic,
    parsed: ParsedNetwork,
    details: Details,
    unit: float | str | None,
    own_unit: int,
) -> tuple[dict[Pair, int], list[Draft], str]:
    has_details = bool(details.are_asked_for or traffic.values or traffic.modes)
    if has_details and details.take_volumes_as_rates(traffic):
        own_unit = 1
    details.convert_rates(traffic)
    with traffic.naming_rows():
        counts, origin = requests_of(traffic, parsed, unit, own_unit)
        if not has_details:
            return counts, [], origin
        return counts, details.for_file(traffic, parsed, unit_for(unit, own_unit)), origin
