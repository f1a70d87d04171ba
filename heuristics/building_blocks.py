"""All that models/ may use of this package. It is not public."""

from .annealing.chains import Chain, chains, guidance_for
from .annealing.guidance import Guidance
from .annealing.local_search import start_search, warm_up, warm_up_prices, warm_up_search
from .engine.compiling import on_compiling
from .engine.cuts import tightest_cut
from .engine.dijkstra import cheapest_routes, make_tree
from .engine.jit import Array, Halted, checkpoint_for
from .engine.network import (
    Network,
    build_network,
    by_demand,
    capacities,
    fibres_along,
    kinds_by_arc,
    most_wavelengths,
    narrowest,
    with_modes,
    without_reach,
)
from .engine.options import Options, Settings, takes_options
from .engine.packed import PackedSolution
from .engine.packing import pack
from .engine.prices import find_prices, rounds_within
from .engine.run import Run, check_result
from .engine.shortening import execute_and_shorten
from .greedy.balanced import balanced_first_fit
from .greedy.best_fit import best_fit_passes, warm_up_best_fit
from .greedy.first_fit import first_fit_passes, warm_up_first_fit

__all__ = [
    "Array",
    "Chain",
    "Guidance",
    "Halted",
    "Network",
    "Options",
    "PackedSolution",
    "Run",
    "Settings",
    "balanced_first_fit",
    "best_fit_passes",
    "build_network",
    "by_demand",
    "capacities",
    "chains",
    "cheapest_routes",
    "check_result",
    "checkpoint_for",
    "execute_and_shorten",
    "fibres_along",
    "find_prices",
    "first_fit_passes",
    "guidance_for",
    "kinds_by_arc",
    "make_tree",
    "most_wavelengths",
    "narrowest",
    "on_compiling",
    "pack",
    "rounds_within",
    "start_search",
    "takes_options",
    "tightest_cut",
    "warm_up",
    "warm_up_best_fit",
    "warm_up_first_fit",
    "warm_up_prices",
    "warm_up_search",
    "with_modes",
    "without_reach",
]
