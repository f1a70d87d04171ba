"""First fit: requests in turn, each on the lowest slots that one of its listed routes has free."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .jit import ALL, NONE, Array, Mask, bit, kernel, lowest_bit, signed, step
from .network import Network, parallel_arcs
from .packed import PackedSolution, Routes, blank_solution, filled_part
from .records import record
from .slots import first_slots, flip, open_channels

_NO_ARC = -1


@record
class Candidates(NamedTuple):
    """The routes that each demand may take, in the order of trying them."""

    routes: Routes
    first_route: Array  # by demand
    next_parallel: Array  # by arc
    wavelength_first: bool
    band: int  # the W to start with. A later route that stays within it comes before a wider band


def on_given_routes(
    network: Network, routes: Routes, wavelengths: int
) -> Callable[[Array, Array], PackedSolution]:
    """A function of (queue, halt), where the queue has a route's number for each lightpath."""
    hops = np.diff(routes.first_arc)
    next_parallel, first_of = alike_fibres(network)
    candidates = Candidates(
        routes=routes._replace(arcs=first_of[routes.arcs]),
        first_route=np.arange(len(hops) + 1),
        next_parallel=next_parallel,
        wavelength_first=False,
        band=wavelengths,
    )
    unused = open_channels(network, wavelengths)

    def placed(queue: Array, halt: Array) -> PackedSolution:
        out = blank_solution(len(queue), int(hops[queue].sum()))
        count = place_all(network, candidates, queue.astype(np.int64), unused.copy(), out, halt)
        return filled_part(out, count)

    return placed


def alike_fibres(network: Network) -> tuple[Array, Array]:
    """By arc: the next one that is parallel and as long, and the first of those."""
    next_parallel = np.full(len(network.tail), _NO_ARC)
    first_of = np.arange(len(network.tail), dtype=np.uint32)
    for parallel in parallel_arcs(network.tail, network.head).values():
        if len(parallel) == 1:
            continue
        for metres in set(network.metres[parallel].tolist()):
            arcs = [arc for arc in parallel if network.metres[arc] == metres]
            next_parallel[arcs[:-1]] = arcs[1:]
            first_of[arcs] = arcs[0]
    return next_parallel, first_of


@kernel
def place_all(
    network: Network,
    candidates: Candidates,
    queue: Array,
    free: Array,
    out: PackedSolution,
    halt: Array,
) -> int:
    accepted = 0
    routes = candidates.routes
    band = candidates.band
    for demand in queue:
        route, first = _choose(network, candidates, free, demand, band)
        if halt[0]:
            break
        if route < 0:
            continue
        width = network.width[routes.mode[route]]
        band = max(band, first + width)
        end = out.routes.first_arc[accepted]
        for hop in range(routes.first_arc[route], routes.first_arc[route + 1]):
            arc = signed(routes.arcs[hop])
            while first_slots(free, first >> 6, arc, width) & bit(first & 63) == NONE:
                arc = candidates.next_parallel[arc]
            flip(network.twin, free, arc, first, width)
            out.routes.arcs[end] = arc
            end += 1
        out.routes.mode[accepted] = routes.mode[route]
        out.wavelength[accepted] = first
        accepted += 1
        out.routes.first_arc[accepted] = end
    return accepted


@step
def _choose(
    network: Network, candidates: Candidates, free: Array, demand: int, band: int
) -> tuple[int, int]:
    """(route, first slot), with a route of -1 if none fits."""
    chosen = -1
    chosen_first = 0
    lowest = 64 * len(free) + 1  # the chosen route's first slot, or for ksp-ff its end
    for route in range(candidates.first_route[demand], candidates.first_route[demand + 1]):
        width = network.width[candidates.routes.mode[route]]
        for word in range(min(len(free), lowest // 64 + 1)):
            along = _free_along(candidates, free, word, route, width)
            if along:
                first = 64 * word + lowest_bit(along)
                height = first if candidates.wavelength_first else first + width
                if height < lowest:
                    chosen = route
                    chosen_first = first
                    lowest = height
                break
        if lowest <= band and not candidates.wavelength_first:
            break
    return chosen, chosen_first


@step
def _free_along(candidates: Candidates, free: Array, word: int, route: int, width: int) -> Mask:
    along = ALL
    for hop in range(candidates.routes.first_arc[route], candidates.routes.first_arc[route + 1]):
        arc = signed(candidates.routes.arcs[hop])
        on_any_fibre = NONE
        while arc != _NO_ARC:
            on_any_fibre |= first_slots(free, word, arc, width)
            arc = candidates.next_parallel[arc]
        along &= on_any_fibre
        if along == NONE:
            break
    return along
