"""What the user is told of how an instance was read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..errors import InputError, arrow, as_typed, counted, joined, quoted, warn
from ..explanations.hopeless import count_hopeless
from ..formats.columns.meanings import Meanings
from ..options import OPTIONS, LoadOptions, PathLike, as_paths
from ..problem.demand_frames import DataFrame
from ..problem.instance import Instance, unplaced_lit
from ..problem.reach import BEYOND_REACH, NO_ROUTE, NO_TRANSCEIVER
from .demands import FoundTraffic
from .network import FoundNetwork


@dataclass(frozen=True)
class Reading:
    """An instance, and what was understood on the way to it."""

    source: PathLike
    instance: Instance
    format: str
    traffic: str | None  # where the requests came from
    unreachable: int
    notes: tuple[str, ...]
    summary: tuple[str, ...]  # a line for each of the user's files
    files: tuple[Path, ...]  # all that were read
    advice: str | None  # why bidirectional lightpaths may be what the user wants
    band: int | None  # the W that the network's file gives
    demand_sheets: tuple[str, ...]  # of its workbook, where several could be meant

    def check_has_requests(self) -> None:
        if self.traffic is None and self.demand_sheets:
            sheets = joined(list(map(quoted, self.demand_sheets)))
            example = f"--demands-sheet {as_typed(self.demand_sheets[0])}"
            raise InputError(f"it has the sheets {sheets}; pick one, as in {example}", self.source)
        if self.traffic is None:
            raise InputError(
                "this network has no demands; add --demands FILE, or --traffic all-pairs, "
                "uniform or gravity",
                self.source,
            )


def reading_of(
    instance: Instance, network: FoundNetwork, traffic: FoundTraffic, others: Mapping[Path, str]
) -> Reading:
    """`others` has each further file that was read, with what it held."""
    parsed = network.parsed
    summary = list(_summary(instance, network, traffic))
    summary += [f"{path}: {what}" for path, what in others.items()]
    if traffic.grid.kept:
        summary.append(f"{network.source}: kept {traffic.grid.kept}")
    each = "one fibre" if parsed.directed else "a fibre each way"
    links = f"{counted(len(parsed.links), 'link')}, each {each}"
    files = [parsed.file, *parsed.files, *as_paths(traffic.file)]
    files += [traffic.read and traffic.read.file, *others]
    _warn_of_unplaced_lit(instance, network.source)
    return Reading(
        source=network.source,
        instance=instance,
        format=parsed.format,
        traffic=traffic.origin,
        unreachable=_warn_of_unroutable(instance, network.source),
        notes=(links, *parsed.read_as, *parsed.notes),
        summary=tuple(summary),
        files=tuple(file for file in files if isinstance(file, Path)),
        advice=None if instance.bidirectional else parsed.advice,
        band=parsed.band,
        demand_sheets=tuple(parsed.demand_sheets),
    )


def _summary(instance: Instance, network: FoundNetwork, traffic: FoundTraffic) -> Iterator[str]:
    parsed = network.parsed
    read = traffic.read
    requests = counted(sum(traffic.counts.values()), "request")
    if network.is_file:
        nodes = counted(len(instance.nodes), "node")
        facts = [parsed.format, nodes, counted(len(instance.arcs), "fibre"), *parsed.read_as]
        if read and read.file == parsed.file:
            facts += [read.layout, requests] if read.is_list else [requests]
        yield f"{parsed.file}: {', '.join(facts)}"
    if read and read.file != parsed.file and (network.is_file or read.file not in parsed.files):
        yield f"{read.file}: {read.layout}, {requests}"


def _warn_of_unroutable(instance: Instance, source: PathLike) -> int:
    """Returns the number of such requests."""
    causes = {
        NO_ROUTE: "the pair is unreachable",
        BEYOND_REACH: "no route is within the reach",
        NO_TRANSCEIVER: "no transceiver is fast enough, and a rate is never split",
    }
    counts = count_hopeless(instance)
    for reason, cause in causes.items():
        if counts[reason]:
            warn(f"{counted(counts[reason], 'request')} cannot be served: {cause}", source)
    return counts.total()


def _warn_of_unplaced_lit(instance: Instance, source: PathLike) -> None:
    if unplaced := unplaced_lit(instance):
        tail, head, _ = unplaced[0]
        warn(
            f"{counted(len(unplaced), 'lit channel')}, as on {arrow(tail, head)}, could lie on "
            "parallel fibres of different lengths; solutions leave them the shortest, and bounds "
            "hold wherever they lie",
            source,
        )


def origin_of(options: LoadOptions, file: PathLike | None) -> dict[str, str]:
    """Each option that was given in a few words, most telling first."""
    if isinstance(options.demands, DataFrame):
        options = replace(options, demands="DataFrame")
    origin = {}
    for name, option in OPTIONS.items():
        if option.flag.is_in_origin and (words := _in_words(name, getattr(options, name))):
            origin[name] = words
    files = {"file": file, "demands file": options.demands}
    return origin | {name: str(path) for name, path in files.items() if path}


def _in_words(name: str, value: Any) -> str | None:
    if name == "directed" and value is not None:
        return "directed" if value else "undirected"
    if not value:
        return None
    match name:
        case "traffic":
            return str(value)
        case "demands" | "modulations":
            return Path(value).name
        case "lit":
            return "lit " + " + ".join(path.name for path in as_paths(value))
        case "column":
            return str(Meanings(value))
    return f"{name.replace('_', ' ')} {value}"
