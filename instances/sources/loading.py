"""From a name or a file to an Instance."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError, counted, quoted, warn
from ..formats.atomic import PathLike
from ..formats.detect import read_network, read_traffic
from ..formats.parsed import ParsedNetwork, Volume, count_requests, parse_volume
from ..formats.text import ReadOptions
from ..instance import Instance
from ..labels import Pair
from . import catalogue
from .traffic import make_traffic


@dataclass(frozen=True)
class Reading:
    """An instance, and what was understood on the way to it."""

    instance: Instance
    format: str
    traffic: str | None
    unreachable: int
    notes: tuple[str, ...]


def load_instance(source: PathLike, **options: Any) -> Instance:
    """The instance with this catalogue name or topohub key, or in this file.

    The options are those of the command line, which docs/formats.md describes: `demands`,
    `traffic`, `requests`, `traffic_seed`, `unit`, `directed`, `encoding`, `decimal`,
    `header`, `sheet`, `demands_sheet` and `count_column`.
    """
    reading = read_instance(source, **options)
    if reading.traffic is None:
        raise InputError(
            "this network has no demands; add --demands FILE, or --traffic all-pairs, "
            "uniform or gravity",
            source,
        )
    return reading.instance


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
def read_instance(
    source: PathLike,
    *,
    demands: PathLike | None = None,
    traffic: str | None = None,
    requests: int | None = None,
    traffic_seed: int = 0,
    unit: float | str | None = None,
    **reading: Any,
) -> Reading:
    options = ReadOptions(**reading)
    _check_options(options, demands, traffic, requests, unit)
    entry = None
    if os.path.exists(source) and not os.path.isdir(source):  # noqa: PTH110, PTH112 (never raise)
        parsed = read_network(Path(source), options, with_traffic=not (demands or traffic))
    elif entry := catalogue.find_entry(str(source)):
        parsed = catalogue.read_entry(entry)
    else:
        parsed = catalogue.read_topohub(str(source))
    if not parsed.nodes:
        raise InputError("the network has no nodes", source)
    if options.directed is not None:
        parsed.directed = options.directed
    if demands is not None:
        parsed.traffic = read_traffic(Path(demands), parsed, options)
    counts: dict[Pair, int] = {}
    origin = None
    if traffic is not None:
        counts = make_traffic(traffic, list(parsed.nodes), parsed.links, requests, traffic_seed)
        origin = traffic if traffic == "all-pairs" else f"{traffic}, seed {traffic_seed}"
    elif parsed.traffic is not None:
        own_unit = entry.unit if entry and demands is None else 1
        counts, origin = _requests_of(parsed, unit, own_unit)
    if entry and (demands or traffic or unit):
        # So that no table takes it for the paper's instance.
        parsed.name, parsed.notes = f"{entry.name} (other traffic)", []
    instance = parsed.finish(counts)
    if unreachable := _unreachable_requests(instance):
        warn(f"{counted(unreachable, 'request')} cannot be served: the pair is unreachable", source)
    each = "one fibre" if parsed.directed else "a fibre each way"
    notes = (f"{counted(len(parsed.links), 'link')}, each {each}", *parsed.notes)
    return Reading(instance, parsed.format, origin, unreachable, notes)


def _check_options(
    options: ReadOptions, demands: object, traffic: object, requests: object, unit: object
) -> None:
    if traffic is not None and (demands is not None or unit is not None):
        raise InputError("--traffic makes the requests itself; leave out --demands and --unit")
    if traffic is None and requests is not None:
        raise InputError("--requests needs --traffic uniform or --traffic gravity")
    if options.decimal not in (None, ".", ","):
        raise InputError(f"--decimal is . or , and not {quoted(options.decimal)}")


def _requests_of(
    parsed: ParsedNetwork, given: float | str | None, own_unit: int
) -> tuple[dict[Pair, int], str]:
    assert parsed.traffic is not None
    unit: Volume = own_unit if given is None else parse_volume(given, "--unit")
    if unit == 0:
        raise InputError("--unit must be above 0")
    counts, rounded = count_requests(parsed.traffic, parsed, unit)
    if rounded and (given is not None or own_unit == 1):
        warn(f"rounded {counted(rounded, 'volume')} up to whole requests", parsed.traffic.file)
    origin = f"{counted(len(parsed.traffic.demands), 'demand')} in {parsed.traffic.file}"
    return counts, origin if unit == 1 else f"{origin}, one request for each {given or unit}"


def _unreachable_requests(instance: Instance) -> int:
    import networkx as nx

    graph = nx.DiGraph(list(instance.arcs))
    graph.add_nodes_from(instance.nodes)
    components = nx.condensation(graph)
    reaches = {component: 1 << component for component in components}  # as bit sets
    for component in reversed(list(nx.topological_sort(components))):
        for successor in components.successors(component):
            reaches[component] |= reaches[successor]
    of = components.graph["mapping"]
    return sum(n for (s, t), n in instance.demands.items() if not reaches[of[s]] >> of[t] & 1)
