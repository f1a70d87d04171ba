"""From a name or a file to an Instance."""

import gc
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ..errors import InputError, arrow, blaming, counted, quoted, warn
from ..explanations.hopeless import count_hopeless
from ..formats.columns.meanings import GivenMeanings, Meanings
from ..formats.networks.detect import read_flex_instance, read_network, read_sites, read_traffic
from ..formats.parsed.network import ParsedNetwork
from ..formats.text.atomic import PathLike
from ..formats.text.decoding import ReadOptions, line_range
from ..limits import MAX_WAVELENGTHS, check_whole
from ..problem.demands import Demand
from ..problem.instance import Instance, unplaced_lit
from ..problem.labels import Pair
from ..problem.reach import BEYOND_REACH, NO_ROUTE
from . import catalogue
from .details import Lister
from .grid_options import GridOptions, asks_for_a_flex_grid
from .mixes import Mix
from .requests import requests_of, unit_for
from .rule_options import rule_parameters
from .traffic import make_traffic

_NOT_IN_ORIGIN = ("bidirectional", "reach", "opposite_demands", "encoding", "sites", "flex_grid")


@dataclass(frozen=True)
class Reading:
    """An instance, and what was understood on the way to it."""

    instance: Instance
    format: str
    traffic: str | None
    unreachable: int
    notes: tuple[str, ...]
    summary: tuple[str, ...]  # a line for each of the user's files
    files: tuple[Path, ...]  # all that were read
    advice: str | None  # why bidirectional lightpaths may be what the user wants
    band: int | None  # the W that the network's file gives


def load_instance(
    source: PathLike,
    *,
    demands: PathLike | None = None,
    traffic: str | None = None,
    requests: int | None = None,
    traffic_seed: int = 0,
    unit: float | str | None = None,
    bidirectional: bool = False,
    opposite_demands: str | None = None,
    reach: float | None = None,
    lit: PathLike | Iterable[PathLike] = (),
    directed: bool | None = None,
    layout: str | None = None,
    demands_layout: str | None = None,
    header: bool | None = None,
    count_column: str | None = None,
    fibres_column: str | None = None,
    km_column: str | None = None,
    first_node: int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    demands_sheet: str | None = None,
    ends: str | None = None,
    lines: str | None = None,
    demands_ends: str | None = None,
    demands_lines: str | None = None,
    sites: PathLike | None = None,
    value_column: str | None = None,
    flex_grid: bool = False,
    slots_column: str | None = None,
    reach_column: str | None = None,
    rate_column: str | None = None,
    modulations: PathLike | None = None,
    slot_width: float | None = None,
    guard: int | None = None,
    rates: Mix | None = None,
    widths: Mix | None = None,
    values: Mix | None = None,
    column: GivenMeanings = None,
    fixed_grid: bool = False,
    slots_per_wavelength: int | None = None,
) -> Instance:
    """Read an instance. A file that can be read in two ways is refused, with the option to give.

    Parameters:
        source: A catalogue name, a topohub key, or a file.
        demands: A file to take the requests from.
        traffic: Or make them: "all-pairs", "uniform" or "gravity".
        requests, traffic_seed: Their number (default: one for each ordered pair) and seed.
        unit: A volume v makes ceil(v / unit) requests.
        bidirectional, opposite_demands, reach: The rules, as for `Instance`.
        lit: Files of channels in use: results, or tables of lightpaths or channels.
        directed: Whether a link is one fibre (True) or a fibre each way (False).
        layout: The network's: "links", "id-links", "counts", "matrix" or "fibre-matrix".
        demands_layout: The demands': "list", "id-list", "counts" or "matrix".
        header: Whether an unclear first row is a header.
        count_column, fibres_column, km_column: A column's name or number, or "none".
        first_node: 0 or 1, for a matrix without names.
        encoding: The files' code page, such as "cp1250".
        decimal: A table's decimal mark, "." or ",".
        sheet, demands_sheet: A workbook's sheets. `sheet` also picks a Net2Plan layer.
        ends, demands_ends: A list's two end columns, by name or number, as in "From,To" or "3,4".
        lines, demands_lines: The lines to read, counted from 1, as in "5:40".
        sites: A table of the nodes' names with latitude and longitude, or x and y.
        value_column: The column with what each request of a row brings, such as "Gb/s".
        flex_grid: W counts slots, and a row is one request or a `count` of them. Each option
            that gives widths says this too.
        slots_column, reach_column, rate_column: A row's width, own reach in km and Gb/s. On a flex
            grid, columns with the usual names need no option.
        modulations: A table of modulations or transceivers, which turns Gb/s into modes.
        slot_width: In GHz. Default: 12.5.
        guard: Slots added to every width. Default: 0.
        rates, widths, values: Draw these for each request, under `traffic_seed`: from a list, a
            share for each choice, or text such as "1:10" or "100=3,400=1".
        column: What some columns hold, in any table, as in `{"demands:how far": "reach (mi)"}`.
        fixed_grid: Give new demands a fixed grid. Otherwise a stored instance keeps its flex grid
            for them, with its modulations, slot width and guard, unless these are given anew.
        slots_per_wavelength: For `lit` plans that were made for the other grid.

    Returns:
        The `Instance`. What was dropped or assumed is an `InputWarning`.
    """
    options = dict(locals())
    return with_requests(read_instance(options.pop("source"), **options), source).instance


def with_requests(reading: Reading, source: PathLike) -> Reading:
    if reading.traffic is None:
        raise InputError(
            "this network has no demands; add --demands FILE, or --traffic all-pairs, "
            "uniform or gravity",
            source,
        )
    return reading


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rescanning a growing list of rows for cycles would take a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def read_instance(source: PathLike, **given: Any) -> Reading:
    """`given` are the options of `load_instance`."""
    options = _read_options(given)
    demands = given.get("demands")
    traffic = given.get("traffic")
    unit = given.get("unit")
    _check_options(options, demands, traffic, given.get("requests"), unit)
    is_file = os.path.exists(source) and not os.path.isdir(source)  # noqa: PTH110, PTH112
    entry = None
    if is_file:
        parsed = read_network(Path(source), options, with_traffic=not (demands or traffic))
    elif entry := catalogue.find_entry(str(source)):
        parsed = catalogue.read_entry(entry)
    else:
        parsed = catalogue.read_topohub(str(source))
    if not parsed.nodes:
        raise InputError("the network has no nodes", source)
    is_turned = parsed.apply_direction(options.directed)
    if (options.ends or options.lines) and not is_file:
        raise InputError("--ends and --lines are for a table in a file", source)
    if demands is None and (options.demands_ends or options.demands_lines):
        if traffic or not is_file:
            raise InputError("--demands-ends and --demands-lines need --demands FILE")
        demands = None if options.demands_sheet or parsed.traffic else source
    grid = _take_the_demands(parsed, demands, given, options)
    options = grid.read_options
    lister = Lister(given, grid)
    own_unit = entry.unit if entry and demands is None else 1
    counts, listed, made = _demands_of(parsed, given, own_unit, lister)
    if options.sites:
        read_sites(Path(options.sites), parsed, options.encoding)
    # So that no table takes it for the paper's instance.
    if entry and (demands or traffic or unit):
        parsed.name = entry.name + catalogue.OTHER_TRAFFIC
        parsed.notes = []
    if is_turned and not is_file:
        parsed.name += " (directed)" if parsed.directed else " (undirected)"
    rules, lit_files = rule_parameters(parsed, given, options, listed)
    options.column.check_used("links", "demands", "modulations", "lit")
    other_files = grid.files | lit_files
    own = parsed.traffic if traffic is None else None
    with blaming(source):
        instance = parsed.finish(
            listed or counts,
            origin=_origin(given, source if is_file else None),
            demand_rows=own.rows if own else (),
            spectrum=lister.spectrum,
            **rules,
        )
    summary = [*_summary(parsed, instance, is_file, sum(counts.values()) if own else None)]
    summary += [f"{path}: {what}" for path, what in other_files.items()]
    if grid.kept:
        summary.append(f"{source}: kept {grid.kept}")
    each = "one fibre" if parsed.directed else "a fibre each way"
    links = f"{counted(len(parsed.links), 'link')}, each {each}"
    files = (parsed.file, *parsed.files, demands, own and own.file, *other_files)
    paths = tuple(
        Path(file) for file in files if isinstance(file, os.PathLike) or (file is demands and file)
    )
    _warn_of_unplaced_lit(instance, source)
    return Reading(
        instance=instance,
        format=parsed.format,
        traffic=made,
        unreachable=_warn_of_unroutable(instance, source),
        notes=(links, *parsed.read_as, *parsed.notes),
        summary=tuple(summary),
        files=paths,
        advice=None if instance.bidirectional else parsed.advice,
        band=parsed.band,
    )


def _read_options(given: dict[str, Any]) -> ReadOptions:
    chosen: dict[str, Any] = {each.name: given.get(each.name) for each in fields(ReadOptions)}
    chosen["column"] = Meanings(given.get("column"))
    chosen["flex_grid"] = asks_for_a_flex_grid(given, chosen["column"])
    chosen["has_modulations"] = given.get("modulations") is not None
    return ReadOptions(**chosen)


def _take_the_demands(
    parsed: ParsedNetwork, file: PathLike | None, given: dict[str, Any], options: ReadOptions
) -> GridOptions:
    """From that file, if there is one. Those of another stored instance bring their own grid."""
    if file is not None and (stored := read_flex_instance(Path(file), options)):
        parsed.traffic = stored.traffic
        return GridOptions(stored, given | {"demands": None}, options)
    grid = GridOptions(parsed, given, options)
    if file is not None:
        parsed.traffic = read_traffic(Path(file), parsed, grid.read_options)
    return grid


def _demands_of(
    parsed: ParsedNetwork, given: dict[str, Any], own_unit: int, lister: Lister
) -> tuple[dict[Pair, int], list[Demand], str | None]:
    """The counts; the demands, if they have values or modes; and their origin in words."""
    if (model := given.get("traffic")) is not None:
        seed = given.get("traffic_seed", 0)
        counts = make_traffic(model, list(parsed.nodes), parsed.links, given.get("requests"), seed)
        listed = lister.from_counts(counts) if lister.applies_to(None) else []
        return counts, listed, model if model == "all-pairs" else f"{model}, seed {seed}"
    if parsed.traffic is None:
        return {}, [], None
    is_listed = lister.applies_to(parsed.traffic)
    unit = given.get("unit")
    own_unit = 1 if is_listed and lister.take_volumes_as_rates(parsed.traffic) else own_unit
    with parsed.traffic.naming_rows():
        counts, made = requests_of(parsed, unit, own_unit)
        listed = lister.from_file(parsed, unit_for(unit, own_unit)) if is_listed else []
    return counts, listed, made


def _check_options(
    options: ReadOptions, demands: object, traffic: object, requests: object, unit: object
) -> None:
    if traffic is not None and (demands is not None or unit is not None):
        raise InputError("--traffic makes the requests itself; leave out --demands and --unit")
    if traffic is None and requests is not None:
        raise InputError("--requests needs --traffic uniform or --traffic gravity")
    if options.decimal not in (None, ".", ","):
        raise InputError(f"--decimal is . or , and not {quoted(options.decimal)}")
    for ends in (ends for ends in (options.ends, options.demands_ends) if ends is not None):
        if not isinstance(ends, str) or not re.fullmatch(r"[^,]+,[^,]+", ends):
            raise InputError(f"ends are two columns, as in From,To or 3,4, not {quoted(ends)}")
    for lines in (lines for lines in (options.lines, options.demands_lines) if lines is not None):
        line_range(lines)
    if options.slots_per_wavelength is not None:
        check_whole(options.slots_per_wavelength, "--slots-per-wavelength", 1, MAX_WAVELENGTHS)
    if options.first_node not in (None, 0, 1):
        raise InputError(f"--first-node is 0 or 1, and not {quoted(options.first_node)}")


def _origin(given: dict[str, Any], file: PathLike | None) -> dict[str, str]:
    """Each option in a few words, most telling first."""
    origin = {}
    for name, value in given.items():
        if name == "directed" and value is not None:
            origin[name] = "directed" if value else "undirected"
        elif name in ("demands", "lit", "modulations") and value:
            paths = [value] if isinstance(value, str | os.PathLike) else value
            origin[name] = "lit " * (name == "lit") + " + ".join(Path(path).name for path in paths)
        elif name == "column" and value:
            origin[name] = str(Meanings(value))
        elif name == "traffic" and value:
            origin[name] = value
        elif value and name not in _NOT_IN_ORIGIN:
            origin[name] = f"{name.replace('_', ' ')} {value}"
    files = {"file": file, "demands file": given.get("demands")}
    return origin | {name: str(path) for name, path in files.items() if path}


def _summary(
    parsed: ParsedNetwork, instance: Instance, is_file: bool, requests: int | None
) -> Iterator[str]:
    traffic = parsed.traffic if requests is not None else None
    is_apart = traffic is not None and traffic.file != parsed.file
    if is_file:
        facts = [
            parsed.format,
            counted(len(instance.nodes), "node"),
            counted(len(instance.arcs), "fibre"),
        ]
        facts += parsed.read_as
        if traffic and not is_apart:
            facts += [traffic.layout] if traffic.is_list else []
            facts.append(counted(requests or 0, "request"))
        yield f"{parsed.file}: {', '.join(facts)}"
    if traffic and is_apart and (is_file or traffic.file not in parsed.files):
        yield f"{traffic.file}: {traffic.layout}, {counted(requests or 0, 'request')}"


def _warn_of_unroutable(instance: Instance, source: PathLike) -> int:
    causes = {NO_ROUTE: "the pair is unreachable", BEYOND_REACH: "no route is within the reach"}
    counts = count_hopeless(instance)
    for reason in filter(counts.__contains__, causes):
        warn(f"{counted(counts[reason], 'request')} cannot be served: {causes[reason]}", source)
    return sum(counts.values())


def _warn_of_unplaced_lit(instance: Instance, source: PathLike) -> None:
    if unplaced := unplaced_lit(instance):
        tail, head, _ = unplaced[0]
        warn(
            f"{counted(len(unplaced), 'lit channel')}, as on {arrow(tail, head)}, could lie on "
            "parallel fibres of different lengths; solutions leave them the shortest, and bounds "
            "hold wherever they lie",
            source,
        )
