"""Rates, widths and values that are drawn at random for each request."""

import random
import re
from collections.abc import Callable, Iterable, Mapping
from itertools import groupby, islice
from typing import Any

from ..errors import InputError, blaming, quoted
from ..formats.text.volumes import Volume, parse_volume
from ..limits import MAX_WAVELENGTHS, check_size, check_whole
from ..options import Mix, flag_for
from ..problem.demands import Draft, Mode, check_demand_count
from ..problem.values import as_value, check_value

_MOST_CHOICES = 10_000


_CHECKS: dict[str, Callable[[Volume], Any]] = {
    "rates": lambda gbps: check_value(gbps, "a rate"),
    "widths": lambda slots: check_whole(as_value(slots), "a width in slots", 1, MAX_WAVELENGTHS),
    "values": lambda value: check_value(value, "a value"),
}


def with_mixes(demands: list[Draft], mixes: Mapping[str, Mix], seed: int) -> list[Draft]:
    for name, mix in mixes.items():
        demands = _split(demands, name, _shares(mix, flag_for(name)), seed)
    return demands


def _split(demands: list[Draft], name: str, shares: dict[Volume, float], seed: int) -> list[Draft]:
    """Each demand is split by what its requests drew."""
    generator = random.Random(f"{name} {check_whole(seed, 'the traffic seed', 0)}")
    with blaming(flag_for(name)):
        choices = list(map(_CHECKS[name], shares))
    requests = sum(demand.count for demand in demands)
    drawn = iter(generator.choices(choices, list(shares.values()), k=requests))
    split = []
    for demand in demands:
        for choice, alike in groupby(sorted(islice(drawn, demand.count))):
            split.append(_part_of(demand, len([*alike]), name, choice))
        check_demand_count(len(split))
    return split


def _part_of(demand: Draft, count: int, name: str, drawn: Any) -> Draft:
    value = drawn if name == "values" else demand.value
    gbps = drawn if name == "rates" else demand.gbps
    modes = [Mode(drawn, reach) for _, reach in demand.modes] if name == "widths" else demand.modes
    return Draft(demand.source, demand.target, count, value, modes, demand.name, gbps)


def _shares(mix: Mix, option: str) -> dict[Volume, float]:
    """From numbers and ranges FIRST:LAST with commas, each perhaps with =SHARE."""
    shares: dict[Volume, float] = {}
    for part in _as_text(mix).split(","):
        what, _, share = part.partition("=")
        span = re.fullmatch(r"\s*(\d{1,9}):(\d{1,9})\s*", what)
        choices = range(int(span[1]), int(span[2]) + 1) if span else [parse_volume(what, option)]
        check_size(len(shares) + len(choices), _MOST_CHOICES, "choices", option)
        weight = float(min(parse_volume(share or 1, option), 10**18))
        if not choices or not weight:
            raise InputError(f"{quoted(part)} leaves nothing to draw", option)
        shares |= {choice: shares.get(choice, 0) + weight for choice in choices}
    return shares


def _as_text(mix: object) -> str:
    if isinstance(mix, Mapping):
        return ",".join(f"{choice}={share}" for choice, share in mix.items())
    if isinstance(mix, Iterable) and not isinstance(mix, str):
        return ",".join(map(str, mix))
    return str(mix)
