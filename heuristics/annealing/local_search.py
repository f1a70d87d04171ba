"""Our best solver-free method: annealing, steered by prices."""

from dataclasses import asdict
from typing import Unpack

from ...instances import Result
from ...instances.sources.loading import InstanceLike, as_instance
from ..engine.fractional import rounds_within
from ..engine.network import without_reach
from ..engine.options import Options, Settings, takes_options
from ..engine.prices import bound_in_units
from ..engine.run import Run
from ..engine.shortening import execute_and_shorten
from .chains import Chain, chains
from .parameters import DEFAULTS, Parameters
from .start import rehearse_search, start_search

DEFAULT_SECONDS = 5.0
_ROUNDS_FOR_A_BOUND = 30


@takes_options
def local_search(
    instance: InstanceLike,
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
    thrift: float = DEFAULTS.thrift,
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
        thrift: What a route of mean length pays for its hops, beside their price.
    """
    instance = as_instance(instance)
    parameters = Parameters(
        hot, cold, softness, crowding, premium, insistence, slack, detour, thrift
    )
    settings = Settings(**options).or_budget(time_limit=DEFAULT_SECONDS)
    rehearse_search(instance)

    def work() -> None:
        first, *others = chains(run, start_search(run, parameters))
        run.in_parallel([lambda: _bound_and_search(run, first), *(chain.run for chain in others)])

    with Run(instance, wavelengths, settings) as run:
        return run.result("local-search", asdict(parameters) | execute_and_shorten(run, work))


def _bound_and_search(run: Run, chain: Chain) -> None:
    """The bound only says when to stop, and whether all may fit. So it gets little time."""
    network = run.network
    seconds = (run.settings.time_limit or DEFAULT_SECONDS) / 20
    fractional = chain.guidance.fractional
    fractional.improve(rounds_within(network, seconds, _ROUNDS_FOR_A_BOUND))
    # Nothing checks this bound, and a search under a reach may miss the cheapest route.
    bound = fractional.prices.bound(without_reach(network), run.wavelengths, run.halt)
    run.lower_ceiling(bound_in_units(network, bound))
    chain.run()
