"""All that models/ and the command line may use of this package. It is not public."""

from .annealing.chains import Chain, chains, guidance_for
from .annealing.guidance import Guidance
from .annealing.leaps import leapers
from .annealing.parameters import Parameters
from .annealing.start import rehearse_moves, rehearse_search, start_search
from .engine.compiling import on_compiling
from .engine.cuts import tightest_cut
from .engine.dijkstra import (
    LEVELS,
    cheapest_routes,
    is_slowed_by_reach,
    least_slot_costs,
    make_tree,
)
from .engine.fractional import FractionalRouting, price_and_route_once
from .engine.jit import Array, Halted, checkpoint_for
from .engine.network import (
    Network,
    build_network,
    by_demand,
    capacities,
    fibres_along,
    gain_by_demand,
    kinds_by_arc,
    most_wavelengths,
    narrowest,
    value_by_demand,
    with_modes,
    without_reach,
)
from .engine.options import Options, Settings, takes_options
from .engine.packed import PackedSolution
from .engine.packing import pack
from .engine.prices import Prices, all_room, on_resources
from .engine.rehearsal import rehearse, tiny_instance
from .engine.run import Run, check_result
from .engine.shortening import execute_and_shorten
from .greedy.balanced import balanced_first_fit, bottleneck_prices

__all__ = [
    "LEVELS",
    "Array",
    "Chain",
    "FractionalRouting",
    "Guidance",
    "Halted",
    "Network",
    "Options",
    "PackedSolution",
    "Parameters",
    "Prices",
    "Run",
    "Settings",
    "all_room",
    "balanced_first_fit",
    "bottleneck_prices",
    "build_network",
    "by_demand",
    "capacities",
    "chains",
    "cheapest_routes",
    "check_result",
    "checkpoint_for",
    "execute_and_shorten",
    "fibres_along",
    "gain_by_demand",
    "guidance_for",
    "is_slowed_by_reach",
    "kinds_by_arc",
    "leapers",
    "least_slot_costs",
    "make_tree",
    "most_wavelengths",
    "narrowest",
    "on_compiling",
    "on_resources",
    "pack",
    "price_and_route_once",
    "rehearse",
    "rehearse_moves",
    "rehearse_search",
    "start_search",
    "takes_options",
    "tightest_cut",
    "tiny_instance",
    "value_by_demand",
    "with_modes",
    "without_reach",
]
