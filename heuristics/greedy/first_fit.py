"""The textbook baselines: k shortest routes with first-fit wavelengths, in either order."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import NamedTuple, Unpack

import numpy as np

from ...instances import InputError, Instance, Result
from ...instances.errors import nearest, quoted
from ...instances.limits import check_size, check_whole
from ..engine.jit import ALL, NONE, Array, Mask, bit, check, kernel, lowest_bit, step
from ..engine.network import Network, open_channels, parallel_arcs
from ..engine.options import Options, Settings, takes_options
from ..engine.packed import PackedSolution, Routes, blank_solution, filled_part
from ..engine.run import Run, tiny_instance
from .k_shortest import k_shortest_routes

# What a request's fewest hops are multiplied by to rank it. Equal ranks are shuffled.
_ORDERS = {"random": 0, "shortest": 1, "longest": -1, "given": 0}
_NO_ARC = -1


@takes_options
def ksp_ff(
    instance: Instance,
    wavelengths: int,
    *,
    k: int = 5,
    order: str = "random",
    **options: Unpack[Options],
) -> Result:
    """Each request takes the first of its `k` shortest routes that has a free wavelength.

    On that route it takes the lowest. `order` is that of the requests: "random", "shortest" or
    "longest" first, or as "given" in `instance.requests`. An iteration is one order; default: 1.
    """
    return _first_fit("ksp-ff", instance, wavelengths, k, order, Settings(**options))


@takes_options
def ff_ksp(
    instance: Instance,
    wavelengths: int,
    *,
    k: int = 5,
    order: str = "random",
    **options: Unpack[Options],
) -> Result:
    """Each request takes the lowest wavelength that is free on one of its `k` shortest routes.

    On that wavelength it takes the first. `order` is that of the requests: "random", "shortest"
    or "longest" first, or as "given" in `instance.requests`. An iteration is one order; default: 1.
    """
    return _first_fit("ff-ksp", instance, wavelengths, k, order, Settings(**options))


class Choices(NamedTuple):
    routes: Routes
    first_route: Array  # by pair
    next_parallel: Array  # by arc
    wavelength_first: bool


def _first_fit(
    method: str, instance: Instance, wavelengths: int, k: int, order: str, settings: Settings
) -> Result:
    k = _checked(instance, k, order)
    warm_up_first_fit()
    with Run(instance, wavelengths, replace(settings, iterations=settings.iterations or 1)) as run:
        run.execute(lambda: _try_orders(run, k, order, method == "ff-ksp"))
        return run.result(method, {"k": k, "order": order})


def _checked(instance: Instance, k: int, order: str) -> int:
    k = check_whole(k, "k", 1, 1000)
    check_size(k * len(instance.demands), 50_000_000, "routes (k × pairs)")
    if not isinstance(order, str) or order not in _ORDERS:
        raise InputError(f"unknown order {quoted(order)}{nearest(order, _ORDERS, 4)}")
    return k


def _try_orders(run: Run, k: int, order: str, wavelength_first: bool) -> None:
    run.iterations = 0
    passes = _passes(run, run.wavelengths, run.halt, k, order, wavelength_first)
    for solution in islice(passes, run.settings.iterations or 1):
        run.offer(solution)
        run.count_iteration()
        run.checkpoint()


def first_fit_passes(
    run: Run, wavelengths: range, halt: Array, *, k: int = 5, order: str = "random"
) -> Iterator[PackedSolution]:
    """`ff_ksp` on the last of `wavelengths`, of which it takes only as many as it needs."""
    k = _checked(run.instance, k, order)
    for solution in _passes(run, wavelengths[-1], halt, k, order, wavelength_first=True):
        check(halt)
        yield solution


def _passes(
    run: Run, wavelengths: int, halt: Array, k: int, order: str, wavelength_first: bool
) -> Iterator[PackedSolution]:
    """The solution of one order after another."""
    network = run.network
    next_parallel, first_of = _parallels(network)
    is_first = first_of == np.arange(len(first_of))
    max_hops = run.settings.max_hops or len(network.hops)
    routes = k_shortest_routes(network, is_first, k, max_hops, halt)
    first_route = np.searchsorted(routes.pair, np.arange(len(network.source) + 1))
    choices = Choices(routes, first_route, next_parallel, wavelength_first)
    requests = np.repeat(np.arange(len(network.source)), network.demand)
    rank = _ORDERS[order] * network.hops[network.source, network.target]
    longest = int(np.diff(routes.first_arc).max(initial=0))
    placed = blank_solution(
        len(requests), min(len(is_first) * wavelengths, len(requests) * longest)
    )
    random = np.random.default_rng(run.settings.seed)
    while True:
        queue = requests if order == "given" else random.permutation(requests)
        queue = queue[np.argsort(rank[queue], kind="stable")]
        free = open_channels(network, wavelengths)
        yield filled_part(placed, _place_all(network, choices, queue, free, placed, halt))


def first_fit_on(network: Network, routes: Routes, wavelengths: int, halt: Array) -> PackedSolution:
    """Each pair's requests on its one route and the lowest free wavelengths, longest first."""
    hops, requests = np.diff(routes.first_arc), np.repeat(routes.pair, network.demand)
    next_parallel, first_of = _parallels(network)
    routes = routes._replace(arcs=first_of[routes.arcs])
    choices = Choices(routes, np.arange(len(hops) + 1), next_parallel, False)
    queue = requests[np.argsort(-hops[requests], kind="stable")].astype(np.int64)
    placed = blank_solution(len(queue), int(hops[queue].sum()))
    free = open_channels(network, wavelengths)
    return filled_part(placed, _place_all(network, choices, queue, free, placed, halt))


def _parallels(network: Network) -> tuple[Array, Array]:
    """By arc: the next one between the same nodes, and the first of those."""
    next_parallel = np.full(len(network.tail), _NO_ARC)
    first_of = np.arange(len(network.tail), dtype=np.uint32)
    for arcs in parallel_arcs(network.tail, network.head).values():
        if len(arcs) > 1:
            next_parallel[arcs[:-1]], first_of[arcs] = arcs[1:], arcs[0]
    return next_parallel, first_of


@kernel
def _place_all(
    network: Network, choices: Choices, queue: Array, free: Array, out: PackedSolution, halt: Array
) -> int:
    accepted, routes = 0, choices.routes
    for pair in queue:
        route, wavelength = _choose(choices, free, pair)
        if halt[0]:
            break
        if route < 0:
            continue
        row, mask, end = free[wavelength >> 6], bit(wavelength & 63), out.routes.first_arc[accepted]
        for hop in range(routes.first_arc[route], routes.first_arc[route + 1]):
            arc = np.int64(routes.arcs[hop])
            while row[arc] & mask == NONE:
                arc = choices.next_parallel[arc]
            row[arc] &= ~mask
            row[network.twin[arc]] &= ~mask
            out.routes.arcs[end], end = arc, end + 1
        out.routes.pair[accepted], out.wavelength[accepted] = pair, wavelength
        accepted += 1
        out.routes.first_arc[accepted] = end
    return accepted


@step
def _choose(choices: Choices, free: Array, pair: int) -> tuple[int, int]:
    """(route, wavelength), with a route of -1 if none fits."""
    chosen, lowest = -1, 64 * len(free)
    for route in range(choices.first_route[pair], choices.first_route[pair + 1]):
        for word in range(min(len(free), lowest // 64 + 1)):
            along = _free_along(choices, free[word], route)
            if along:
                if 64 * word + lowest_bit(along) < lowest:
                    chosen, lowest = route, 64 * word + lowest_bit(along)
                break
        if chosen >= 0 and not choices.wavelength_first:
            break
    return chosen, lowest


@step
def _free_along(choices: Choices, free: Array, route: int) -> Mask:
    along = ALL
    for hop in range(choices.routes.first_arc[route], choices.routes.first_arc[route + 1]):
        arc, on_any_fibre = np.int64(choices.routes.arcs[hop]), NONE
        while arc != _NO_ARC:
            arc, on_any_fibre = choices.next_parallel[arc], on_any_fibre | free[arc]
        along &= on_any_fibre
        if along == NONE:
            break
    return along


@cache
def warm_up_first_fit() -> None:
    _try_orders(Run(tiny_instance(), 1, Settings()), 2, "given", False)
