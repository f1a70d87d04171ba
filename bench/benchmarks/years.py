"""What a first year's plan leaves for the second."""

import warnings
from collections.abc import Iterator
from statistics import mean

from ...instances import Instance, Result, load_instance
from ...models import exact, fewest
from ..running.solve import solve

_NETWORKS = ("nobel-germany", "sndlib/polska", "nobel-eu", "NSFNET", "USNET", "JPN48")
_SEEDS = (1, 2, 3)
_REQUESTS = 120
_ROOM = 1.3  # the band, over what the first year needs
_SECONDS = 5.0


def _year(network: str, seed: int) -> Instance:
    with warnings.catch_warnings(action="ignore"):
        return load_instance(
            network,
            traffic="uniform",
            requests=_REQUESTS,
            traffic_seed=seed,
            rates="100,200,400",
            modulations="standard",
            guard=1,
            value_column="Gb/s",
            bidirectional=True,
        )


def second_years(first: Instance, second: Instance, slots: int | None = None) -> dict[str, float]:
    """The second year's value after each way to plan the first. Each plan has its own seed."""
    packed = fewest(first, time_limit=_SECONDS, seed=1)
    slots = slots or round(_ROOM * packed.wavelengths)
    plans: dict[str, Result] = {
        "solve": solve(first, slots, time_limit=_SECONDS),
        "--compact": solve(first, slots, time_limit=_SECONDS, compact=True),
        "fewest": packed,
    }
    return {
        name: exact(second.replace(lit=[plan]), slots, time_limit=_SECONDS / 2).value
        for name, plan in plans.items()
    }


def room_for_next_year() -> Iterator[str]:
    shares = []
    for network in _NETWORKS:
        found = [second_years(_year(network, s), _year(network, 100 + s)) for s in _SEEDS]
        means = {name: mean(each[name] for each in found) for name in found[0]}
        shares.append({name: value / means["fewest"] for name, value in means.items()})
        yield f"{network}: " + ", ".join(f"{name} {value:.0f}" for name, value in means.items())
    for name in ("solve", "--compact"):
        own = [share[name] for share in shares]
        yield f"after {name}: {mean(own):.1%} of that after fewest; at least {min(own):.1%}"
