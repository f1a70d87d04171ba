"""Our best solver-free method: annealing, steered by prices."""

import math
from functools import cache
from typing import Unpack

import numpy as np

from ...instances import Instance, Result
from ..engine.dijkstra import cheapest_routes
from ..engine.jit import random_state
from ..engine.options import Options, Settings, takes_options
from ..engine.prices import find_prices
from ..engine.run import Run, tiny_instance
from ..engine.shortening import execute_and_shorten, warm_up_shortening
from ..greedy.multistart import start_greedily
from .costs import make_costs
from .moves import Mover
from .regimes import SCARCE
from .schedule import Guidance

DEFAULT_SECONDS = 5.0


@takes_options
def local_search(instance: Instance, wavelengths: int, **options: Unpack[Options]) -> Result:
    """Runs for 5 seconds unless given a limit. An iteration is a round of 20,000 moves or more.

    Each core runs a chain of its own, except with an iteration budget: then there is one chain.
    """
    settings = Settings(**options).or_budget(time_limit=DEFAULT_SECONDS)
    warm_up()

    def work() -> None:
        start_greedily(run)
        guidance = Guidance(run)
        run.lower_ceiling(math.floor(guidance.prices.bound + 1e-6))
        run.in_parallel([search.run for search in guidance.searches(run)])

    with Run(instance, wavelengths, settings) as run:
        return run.result("local-search", execute_and_shorten(run, work))


@cache
def warm_up_prices() -> None:
    run = Run(tiny_instance(), 1, Settings())
    price = find_prices(run.network, np.ones(run.network.resources), 1, run.halt).latest
    cheapest_routes(run.network, price, np.ones(len(price)), run.halt)


@cache
def warm_up() -> None:
    warm_up_prices()
    warm_up_shortening()
    run = Run(tiny_instance(), 1, Settings())
    start_greedily(run)
    costs = make_costs(run.network, np.ones(run.network.resources), SCARCE, None, run.halt)
    mover = Mover(costs, 1, run.best, random_state(0))
    mover.steer(costs, SCARCE)
    mover.run(1, SCARCE.hot, SCARCE.cap, run.ceiling, run.halt)
    mover.best_solution()
