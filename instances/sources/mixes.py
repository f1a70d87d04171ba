"""Rates, widths and values that are drawn at random for each request."""

import random
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from ..errors import InputError, blaming, quoted
from ..formats.parsed.network import Volume, parse_volume
from ..limits import MAX_DEMANDS, MAX_WAVELENGTHS, check_size, check_whole
from ..problem.demands import Demand, Mode
from ..problem.values import as_value, check_value

Mix = str | Iterable[float] | Mapping[float, float]
_MOST_CHOICES = 10_000


def _with_width(demand: Demand, slots: Volume) -> Demand:
    width = check_whole(as_value(slots), "a width in slots", 1, MAX_WAVELENGTHS)
    return replace(demand, modes=[Mode(width, mode.reach) for mode in demand.modes])


MIXES: dict[str, Callable[[Demand, Volume], Demand]] = {
    "rates": lambda demand, gbps: replace(demand, gbps=check_value(gbps, "a rate")),
    "widths": _with_width,
    "values": lambda demand, value: replace(demand, value=check_value(value, "a value")),
}


def with_mixes(demands: list[Demand], given: Mapping[str, Any], seed: int) -> list[Demand]:
    """Each demand is split by what its requests drew. `given` has the options of these names."""
    for name in (name for name in MIXES if given.get(name) is not None):
        shares = _shares(given[name], f"--{name}")
        split = []
        generator = random.Random(f"{name} {check_whole(seed, 'the traffic seed', 0)}")
        with blaming(f"--{name}"):
            for choice in shares:
                MIXES[name](Demand(0, 1), choice)  # also one that is never drawn must be valid
        drawn = iter(
            generator.choices([*shares], [*shares.values()], k=sum(d.count for d in demands))
        )
        for demand in demands:
            counts = Counter(next(drawn) for _ in range(demand.count))
            split += [MIXES[name](replace(demand, count=counts[c]), c) for c in sorted(counts)]
            check_size(len(split), MAX_DEMANDS, "demands with values or modes")
        demands = split
    return demands


def _shares(mix: Mix, option: str) -> dict[Volume, float]:
    """From numbers and ranges FIRST:LAST with commas, each perhaps with =SHARE."""
    if isinstance(mix, Mapping):
        mix = [f"{choice}={share}" for choice, share in mix.items()]  # type: ignore[misc]
    text = (
        ",".join(map(str, mix)) if isinstance(mix, Iterable) and not isinstance(mix, str) else mix
    )
    shares: dict[Volume, float] = {}
    for part in str(text).split(","):
        listed, _, share = part.partition("=")
        span = re.fullmatch(r"\s*(\d{1,9}):(\d{1,9})\s*", listed)
        choices = range(int(span[1]), int(span[2]) + 1) if span else [parse_volume(listed, option)]
        check_size(len(shares) + len(choices), _MOST_CHOICES, "choices", option)
        weight = float(min(parse_volume(share or 1, option), 10**18))
        if not choices or not weight:
            raise InputError(f"{quoted(part)} leaves nothing to draw", option)
        shares |= {choice: shares.get(choice, 0) + weight for choice in choices}
    return shares
