"""From a file's demands to whole requests between the network's nodes."""

from functools import lru_cache

from .. import limits
from ..errors import InputError, counted, warn
from ..formats.parsed import ParsedNetwork, Traffic, Volume, parse_volume, unknown_node
from ..labels import Pair


def requests_of(
    parsed: ParsedNetwork, given: float | str | None, own_unit: int
) -> tuple[dict[Pair, int], str]:
    """The counts, and where they came from in words. `given` is the user's unit."""
    traffic = parsed.traffic
    assert traffic is not None
    unit: Volume = own_unit if given is None else parse_volume(given, "--unit")
    if unit == 0:
        raise InputError("--unit must be above 0")
    if parsed.is_unnumbered:
        _number_as(traffic, parsed)
    hint = "give the Gb/s of one lightpath with --unit"
    if given is None and traffic.is_rate:
        warn(f"each demand was taken as one lightpath, whatever its rate; {hint}", traffic.file)
        traffic.demands = [d._replace(volume=int(d.volume > 0)) for d in traffic.demands]
    elif given is None and traffic.seems_volumes:
        warn(f"each unit of the volumes was taken as one request; {hint}", traffic.file)
    counts, rounded = _count_requests(traffic, parsed, unit)
    if rounded and (given is not None or own_unit == 1):
        warn(f"rounded {counted(rounded, 'volume')} up to whole requests", traffic.file)
    origin = f"{counted(len(traffic.demands), 'demand')} in {traffic.file}"
    origin += f" ({traffic.layout})" if traffic.layout else ""
    return counts, origin if unit == 1 else f"{origin}, one request for each {given or unit}"


def _number_as(traffic: Traffic, parsed: ParsedNetwork) -> None:
    """A matrix without names does not say whether its nodes count from 0 or from 1."""
    named, size = {str(end) for demand in traffic.demands for end in demand[:2]}, len(parsed.nodes)
    if "0" in named or not named or str(traffic.file).lower().endswith(".trf"):
        return
    if str(size) not in named and named <= set(map(str, parsed.nodes)):
        raise InputError(
            f"the demands name neither node 0 nor node {size}, so the network's matrix could "
            "count from either; pass --first-node 0 or --first-node 1",
            traffic.file,
        )
    parsed.relabel({node: number for number, node in enumerate(parsed.nodes, 1)})
    parsed.notes.append("nodes count from 1, as the demands do")


def _count_requests(
    traffic: Traffic, parsed: ParsedNetwork, unit: Volume
) -> tuple[dict[Pair, int], int]:
    """ceil(volume / unit) requests for each demand, and how many volumes that rounded up."""
    find = lru_cache(maxsize=None, typed=True)(parsed.finder().find)
    counts: dict[Pair, int] = {}
    total = rounded = loops = 0
    for source, target, volume, line in traffic.demands:
        pair = find(source), find(target)
        if None in pair:
            unknown = source if pair[0] is None else target
            raise unknown_node("demand", unknown, parsed.nodes, traffic.file, line)
        if pair[0] == pair[1]:
            loops += volume > 0
        elif volume:
            whole, rest = divmod(volume, unit)
            requests = int(whole) + bool(rest)
            counts[pair] = counts.get(pair, 0) + requests
            total += requests
            rounded += bool(rest)
            if total > limits.MAX_REQUESTS:
                raise InputError(
                    f"the demands make more than the limit of {limits.MAX_REQUESTS:,} requests; "
                    "if they are volumes, give the volume of one lightpath with --unit",
                    traffic.file,
                )
    if loops:
        warn(f"dropped {counted(loops, 'demand')} from a node to itself", traffic.file)
    return counts, rounded
