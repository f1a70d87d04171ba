"""Our best solver-free method: annealing, steered by prices."""

from collections.abc import Callable
from dataclasses import asdict
from functools import cache
from typing import Unpack

import numpy as np

from ...instances import Demand, Instance, Mode, Result
from ..engine.compiling import warm_up_both
from ..engine.dijkstra import cheapest_routes, costs_to_targets
from ..engine.network import capacities
from ..engine.options import Options, Settings, takes_options
from ..engine.prices import find_prices, rounds_within, whole_bound
from ..engine.run import Run, tiny_instance
from ..engine.shortening import execute_and_shorten, warm_up_shortening
from ..greedy import multistart
from .chains import Chain, chains, guidance_for
from .guidance import Guidance
from .parameters import DEFAULTS, Parameters

DEFAULT_SECONDS = 5.0
_QUICK_TO_PRICE = 200_000  # nodes × arcs


@takes_options
def local_search(
    instance: Instance,
    wavelengths: int,
    *,
    hot: float = DEFAULTS.hot,
    cold: float = DEFAULTS.cold,
    softness: float = DEFAULTS.softness,
    crowding: float = DEFAULTS.crowding,
    premium: float = DEFAULTS.premium,
    insistence: float = DEFAULTS.insistence,
    slack: float = DEFAULTS.slack,
    detour: float = DEFAULTS.detour,
    **options: Unpack[Options],
) -> Result:
    """Runs for 5 seconds unless given a limit. An iteration is a round of 20,000 moves or more.

    Each core runs a chain of its own, except with an iteration budget: then there is one chain.
    Its parameters are from 1e-6 to 1, or 100 for `detour`. Amounts are in requests; with
    values, in those that are just worth serving.

        hot, cold: The share of moves that push out several lightpaths, at the ends of a cooling.
        softness: How near its value a demand's price must be for it to be served in part.
        crowding: The price of a fibre that is half full.
        premium: What a lightpath is worth beyond its price.
        insistence: What a demand's lightpaths gain in worth, for a while, each time it is tried.
        slack: The median of how much dearer than the cheapest a route may be.
        detour: What a lightpath loses in worth for each unit of that.
    """
    parameters = Parameters(hot, cold, softness, crowding, premium, insistence, slack, detour)
    settings = Settings(**options).or_budget(time_limit=DEFAULT_SECONDS)
    warm_up(instance)

    def work() -> None:
        first, *others = chains(run, start_search(run, parameters))
        run.in_parallel([lambda: _bound_and_search(run, first), *(chain.run for chain in others)])

    with Run(instance, wavelengths, settings) as run:
        return run.result("local-search", asdict(parameters) | execute_and_shorten(run, work))


def _bound_and_search(run: Run, chain: Chain) -> None:
    """The bound only lets the run end early, so it gets little time."""
    rounds = rounds_within(run.network, (run.settings.time_limit or DEFAULT_SECONDS) / 20, 400)
    prices = find_prices(run.network, capacities(run.network, run.wavelengths), rounds, run.halt)
    run.lower_ceiling(whole_bound(run.network, prices.bound))
    chain.run()


def start_search(run: Run, parameters: Parameters = DEFAULTS) -> Guidance:
    """Where prices take a while, a greedy solution comes first, so that there is one at once."""
    if _is_slow_to_price(run.instance):
        multistart.start_greedily(run)
    return guidance_for(run, parameters)


def _is_slow_to_price(instance: Instance) -> bool:
    return len(instance.nodes) * len(instance.arcs) > _QUICK_TO_PRICE


def warm_up(instance: Instance) -> None:
    """For a run that begins with `start_search`."""
    warm_up_search(instance, warm_up_greedy_and_routes if _is_slow_to_price(instance) else None)


def warm_up_search(instance: Instance, others: Callable[[], None] | None = None) -> None:
    """The moves that suit the instance, and meanwhile the `others`."""
    has_modes = instance.flex_grid or "own_reach" in instance.rules
    warm_up_both(warm_up_wide_chains if has_modes else warm_up_chains, others or warm_up_routes)
    if has_modes and all(demand.modes[0].slots == 1 for demand in instance.demand_list):
        warm_up_chains()  # it may prove to be a fixed grid


def warm_up_greedy_and_routes() -> None:
    multistart.warm_up()
    warm_up_routes()


def warm_up_routes() -> None:
    warm_up_prices()
    warm_up_shortening()


@cache
def warm_up_prices() -> None:
    run = Run(tiny_instance(), 1, Settings())
    price = find_prices(run.network, np.ones(run.network.resources), 1, run.halt).latest
    cheapest_routes(run.network, price, np.ones(len(price)), run.halt)


@cache
def warm_up_chains() -> None:
    run = Run(tiny_instance(), 1, Settings())
    Chain(run, guidance_for(run), rounds=1).run()


@cache
def warm_up_wide_chains() -> None:
    run = Run(tiny_instance().replace(demands=[Demand(0, 2, modes=[Mode(2)])]), 2, Settings())
    Chain(run, guidance_for(run), rounds=1).run()
    costs_to_targets(run.network, np.ones(len(run.network.tail)), run.halt)  # to shorten by km
