"""From a file's demands to whole requests between the network's nodes."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import zip_longest

from .. import limits
from ..errors import InputError, arrow, counted, warn
from ..formats.parsed.network import ParsedNetwork, unknown_node
from ..formats.parsed.traffic import ONE_LIGHTPATH, Traffic
from ..formats.text.volumes import Volume, parse_volume
from ..problem.file_rows import DemandRow
from ..problem.labels import Pair


def unit_for(given: float | str | None, own_unit: int) -> Volume:
    """`given` is the user's unit."""
    unit = own_unit if given is None else parse_volume(given, "--unit")
    if unit == 0:
        raise InputError("--unit must be above 0")
    return unit


def requests_of(
    traffic: Traffic, parsed: ParsedNetwork, given: float | str | None, own_unit: int
) -> tuple[dict[Pair, int], str]:
    """The counts, and where they came from in words. `given` is the user's unit."""
    unit = unit_for(given, own_unit)
    if parsed.is_unnumbered:
        _number_as(traffic, parsed)
    if given is None:
        _do_without_a_unit(traffic)
    counts, padded = _count_requests(traffic, parsed, unit)
    if padded and (given is not None or own_unit == 1):
        _warn_of_rounding(padded, unit, traffic)
    if not traffic.rows and (
        any(traffic.names) or any(traffic.gbps) or traffic.ranks or traffic.others
    ):
        traffic.rows = list(_rows(traffic, parsed, unit, has_unit=given is not None))
    origin = f"{counted(len(traffic.demands), 'demand')} in {traffic.file}"
    if traffic.layout:
        origin += f" ({traffic.layout})"
    if unit != 1:
        origin += f", one request for each {given or unit}"
    return counts, origin


def _do_without_a_unit(traffic: Traffic) -> None:
    if traffic.is_rate:
        hint = "give the Gb/s of one lightpath with --unit"
        warn(f"each demand was taken as one lightpath, whatever its rate; {hint}", traffic.file)
        traffic.count_each_once()
    elif traffic.seems_volumes:
        hint = "give the volume of one lightpath, in the same unit, with --unit"
        warn(f"each unit of the volumes was taken as one request; {hint}", traffic.file)


def _warn_of_rounding(padded: dict[Pair, list[Volume]], unit: Volume, traffic: Traffic) -> None:
    rounded = sum(map(len, padded.values()))
    message = f"rounded {counted(rounded, 'volume')} up to whole requests"
    spare = {pair: int(len(rests) + sum(rests) // -unit) for pair, rests in padded.items()}
    if saved := sum(spare.values()):
        example = max(spare, key=spare.__getitem__)
        message += (
            f", each row by itself. Adding up each pair's rows first would save "
            f"{counted(saved, 'lightpath')}, {spare[example]} of them on {arrow(*example)}"
        )
    warn(message, traffic.file)


def _rows(
    traffic: Traffic, parsed: ParsedNetwork, unit: Volume, has_unit: bool
) -> Iterator[DemandRow]:
    """With their rates if they have any, and else with the volumes that --unit divides."""
    find = lru_cache(maxsize=None, typed=True)(parsed.finder().find)
    others = zip(*traffic.others.values(), strict=True)
    columns = traffic.demands, traffic.names, traffic.gbps, traffic.ranks, others
    for demand, name, gbps, rank, texts in zip_longest(*columns):
        source = find(demand.source)
        target = find(demand.target)
        if source == target or not demand.volume:
            continue
        divided = demand.volume if has_unit else None
        volume = gbps if traffic.gbps else divided
        yield DemandRow(
            source,
            target,
            requests=int(-(demand.volume // -unit)),
            name=name or "",
            volume=_as_shown(volume),
            unit=_as_shown(unit * volume / divided) if volume and divided else None,
            is_gbps=bool(traffic.gbps),
            priority=rank,
            others=tuple(zip(traffic.others, map(str, texts or ()), strict=True)),
        )


def _as_shown(amount: Volume | float | None) -> float | None:
    return float(amount) if amount and 1e-99 < amount < 1e99 else None


def _number_as(traffic: Traffic, parsed: ParsedNetwork) -> None:
    """A matrix without names does not say whether its nodes count from 0 or from 1."""
    named = {str(end) for demand in traffic.demands for end in demand[:2]}
    size = len(parsed.nodes)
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
) -> tuple[dict[Pair, int], dict[Pair, list[Volume]]]:
    """ceil(volume / unit) requests for each demand, and by pair the remainders that it rounded."""
    find = lru_cache(maxsize=None, typed=True)(parsed.finder().find)
    counts: dict[Pair, int] = {}
    padded: dict[Pair, list[Volume]] = defaultdict(list)
    total = 0
    loops = 0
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
            if rest:  # a service with no rate still fills its lightpath
                padded[pair].append(unit if volume == ONE_LIGHTPATH else rest)
            if total > limits.MAX_REQUESTS:
                raise InputError(
                    f"the demands make more than the limit of {limits.MAX_REQUESTS:,} requests; "
                    "if they are volumes, give the volume of one lightpath with --unit",
                    traffic.file,
                )
    if loops:
        warn(f"dropped {counted(loops, 'demand')} from a node to itself", traffic.file)
    return counts, padded
