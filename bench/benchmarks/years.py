"""What a first year's plan leaves for the second."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from ...instances import Instance, load_instance
from ...models import exact, fewest
from ..running.solve import solve

_WORKBOOK = Path(__file__).parents[2] / "examples" / "backbone.xlsx"  # only in a clone
_WORKBOOKS_SLOTS = 48
_NETWORKS = ("nobel-germany", "sndlib/polska", "nobel-eu", "NSFNET", "USNET")
_SEEDS = range(5)
_REQUESTS = 120
_ROOM = 1.3  # the band, over what the first year needs
_SECONDS = 3.0


def drawn_years(network: str, seed: int) -> list[Instance]:
    return [
        load_instance(
            network,
            traffic="uniform",
            requests=_REQUESTS,
            traffic_seed=seed + later,
            rates="100,200,400",
            modulations="standard",
            guard=1,
            bidirectional=True,
        )
        for later in (0, 100)
    ]


def workbooks_years() -> list[Instance]:
    sheets = "Services 2027", "Services 2028"
    with warnings.catch_warnings(action="ignore"):
        return [
            load_instance(_WORKBOOK, demands_sheet=sheet, flex_grid=True, bidirectional=True)
            for sheet in sheets
        ]


def second_years(years: list[Instance], seed: int, slots: int | None = None) -> dict[str, int]:
    """The requests that the second year accepts, after each way to plan the first."""
    first, second = years
    packed = fewest(first, time_limit=_SECONDS, seed=seed + len(_SEEDS))  # not --compact's seed
    slots = slots or round(_ROOM * packed.wavelengths)
    plans = {
        "solve": solve(first, slots, time_limit=_SECONDS, seed=seed),
        "--compact": solve(first, slots, time_limit=_SECONDS, seed=seed, compact=True),
        "fewest": packed,
    }
    return {
        name: exact(second.replace(lit=[plan]), slots, time_limit=_SECONDS / 2).accepted
        for name, plan in plans.items()
    }


def room_for_next_year() -> Iterator[str]:
    if _WORKBOOK.exists():
        years = workbooks_years()
        yield _line(_WORKBOOK.name, [second_years(years, s, _WORKBOOKS_SLOTS) for s in _SEEDS])
    for network in _NETWORKS:
        yield _line(network, [second_years(drawn_years(network, s), s) for s in _SEEDS])


def _line(network: str, found: list[dict[str, int]]) -> str:
    means = {name: mean(each[name] for each in found) for name in found[0]}
    after = (f"{name} {own:.1f} ({own / means['fewest']:.1%})" for name, own in means.items())
    return f"{network}: {', '.join(after)}"
