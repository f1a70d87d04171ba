"""All that models/ may use of this package. It is not public."""

from .annealing.local_search import warm_up, warm_up_prices
from .annealing.schedule import Annealing, Guidance
from .engine.dijkstra import cheapest_routes
from .engine.jit import Array
from .engine.network import capacities
from .engine.options import Options, Settings, takes_options
from .engine.packed import PackedSolution, pack
from .engine.prices import find_prices, rounds_within
from .engine.run import Run
from .greedy.best_fit import best_fit_decreasing, warm_up_best_fit
from .greedy.multistart import start_greedily

__all__ = [
    "Annealing",
    "Array",
    "Guidance",
    "Options",
    "PackedSolution",
    "Run",
    "Settings",
    "best_fit_decreasing",
    "capacities",
    "cheapest_routes",
    "find_prices",
    "pack",
    "rounds_within",
    "start_greedily",
    "takes_options",
    "warm_up",
    "warm_up_best_fit",
    "warm_up_prices",
]
