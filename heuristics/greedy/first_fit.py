"""The textbook baselines: k shortest routes with first-fit wavelengths, in either order."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import NamedTuple, Unpack

import numpy as np

from ...instances import InputError, Instance, Result
from ...instances.errors import quoted
from ...instances.explanations.lengths import hop_lengths
from ...instances.limits import check_size, check_whole
from ...instances.sources.loading import InstanceLike, as_instance
from ..engine.jit import ALL, NONE, Array, Mask, bit, check, kernel, lowest_bit, signed, step
from ..engine.network import Network, parallel_arcs, with_lengths, with_modes
from ..engine.options import Options, Settings, takes_options
from ..engine.packed import PackedSolution, Routes, blank_solution, filled_part, in_narrowest_modes
from ..engine.rehearsal import run_heuristic
from ..engine.run import Run
from ..engine.slots import first_slots, flip, open_channels
from .k_shortest import k_shortest_routes
from .orders import ORDERS, as_given, check_order, ranks

_NO_ARC = -1


@dataclass(frozen=True)
class Rule:
    """Which of the baselines it is, with its parameters."""

    k: int
    order: str
    by: str
    wavelength_first: bool

    def checked(self, instance: Instance) -> "Rule":
        k = check_whole(self.k, "k", 1, 1000)
        check_size(k * len(instance.demands), 50_000_000, "routes (k × pairs)")
        check_order(self.order, (*ORDERS, "given"))
        if self.by not in ("hops", "km"):
            raise InputError(f"routes are ranked by hops or km, not by {quoted(self.by)}")
        if self.by == "km" and len(hop_lengths(instance)) < len(set(instance.arcs)):
            raise InputError("by=km needs every fibre's length; add a column km", instance.name)
        return replace(self, k=k)


@takes_options
def ksp_ff(
    instance: InstanceLike,
    wavelengths: int,
    *,
    k: int = 5,
    order: str = "random",
    by: str = "hops",
    **options: Unpack[Options],
) -> Result:
    """Each request takes the first of its `k` shortest routes that has a free wavelength.

    On that route it takes the lowest, in the narrowest mode that reaches. An iteration is one
    order of the requests; default: 1. `order` is "random"; "given", as in `instance.demand_list`;
    or first the "shortest", "longest", "narrowest", "widest", "largest" (hops × slots), or those
    of most "value" or "density" (value for hops × slots). Ties are random. Routes are ranked `by`
    "hops" or "km".
    """
    rule = Rule(k, order, by, wavelength_first=False)
    return _first_fit("ksp-ff", as_instance(instance), wavelengths, rule, Settings(**options))


@takes_options
def ff_ksp(
    instance: InstanceLike,
    wavelengths: int,
    *,
    k: int = 5,
    order: str = "random",
    by: str = "hops",
    **options: Unpack[Options],
) -> Result:
    """Each request takes the lowest wavelength that is free on one of its `k` shortest routes.

    On that wavelength it takes the first, in the narrowest mode that reaches. An iteration is one
    order of the requests; default: 1. `order` and `by` are as for `ksp_ff`.
    """
    rule = Rule(k, order, by, wavelength_first=True)
    return _first_fit("ff-ksp", as_instance(instance), wavelengths, rule, Settings(**options))


class Candidates(NamedTuple):
    """The routes that each demand may take, in the order of trying them."""

    routes: Routes
    first_route: Array  # by demand
    next_parallel: Array  # by arc
    wavelength_first: bool
    band: int  # the W to start with. A later route that stays within it comes before a wider band


def _first_fit(
    method: str, instance: Instance, wavelengths: int, rule: Rule, settings: Settings
) -> Result:
    rule = rule.checked(instance)
    settings = replace(settings, iterations=settings.iterations or 1)
    parameters = {"k": rule.k, "order": rule.order, "by": rule.by}
    work = partial(_try_orders, rule=rule)
    return run_heuristic(method, work, instance, wavelengths, settings, parameters)


def _try_orders(run: Run, rule: Rule) -> None:
    run.iterations = 0
    passes = _passes(run, range(run.wavelengths, run.wavelengths + 1), run.halt, rule)
    for solution in islice(passes, run.settings.iterations or 1):
        run.offer(solution)
        run.count_iteration()
        run.checkpoint()


def ksp_ff_passes(
    run: Run,
    wavelengths: range,
    halt: Array,
    *,
    k: int = 5,
    order: str = "random",
    by: str = "hops",
) -> Iterator[PackedSolution]:
    """`ksp_ff`, from the first of `wavelengths`. Where no route fits, W grows by the least."""
    return _whole_passes(run, wavelengths, halt, Rule(k, order, by, wavelength_first=False))


def ff_ksp_passes(
    run: Run,
    wavelengths: range,
    halt: Array,
    *,
    k: int = 5,
    order: str = "random",
    by: str = "hops",
) -> Iterator[PackedSolution]:
    """`ff_ksp` on the last of `wavelengths`, of which it takes only as many as it needs."""
    return _whole_passes(run, wavelengths, halt, Rule(k, order, by, wavelength_first=True))


def _whole_passes(
    run: Run, wavelengths: range, halt: Array, rule: Rule
) -> Iterator[PackedSolution]:
    for solution in _passes(run, wavelengths, halt, rule.checked(run.instance)):
        check(halt)
        yield solution


def _passes(run: Run, wavelengths: range, halt: Array, rule: Rule) -> Iterator[PackedSolution]:
    """The solution of one order after another."""
    network = run.network
    order = rule.order
    next_parallel, first_of = _parallels(network)
    is_first = first_of == np.arange(len(first_of))
    max_hops = run.settings.max_hops or len(network.hops)
    farthest = network.first_mode[1:] - 1
    by_length = rule.by == "km"
    searched = with_modes(with_lengths(network, run.instance) if by_length else network, farthest)
    routes = k_shortest_routes(searched, is_first, rule.k, max_hops, by_length, halt)
    first_route = np.searchsorted(routes.mode, np.arange(len(farthest) + 1))
    routes = in_narrowest_modes(network, routes._replace(mode=farthest[routes.mode]))
    candidates = Candidates(
        routes, first_route, next_parallel, rule.wavelength_first, wavelengths[0]
    )
    requests = np.repeat(np.arange(len(farthest)), network.requests)
    rank = ranks(network, "random" if order == "given" else order)
    longest = int(np.diff(routes.first_arc).max(initial=0))
    most_hops = min(len(is_first) * wavelengths[-1], len(requests) * longest)
    placed = blank_solution(len(requests), most_hops)
    random = np.random.default_rng(run.settings.seed)
    while True:
        queue = as_given(network) if order == "given" else random.permutation(requests)
        queue = queue[np.argsort(rank[queue], kind="stable")]
        free = open_channels(network, wavelengths[-1])
        yield filled_part(placed, _place_all(network, candidates, queue, free, placed, halt))


def first_fit_on(network: Network, routes: Routes, wavelengths: int, halt: Array) -> PackedSolution:
    """Each demand's requests in its one mode, on its one route, and lowest. The largest first."""
    hops = np.diff(routes.first_arc)
    requests = np.repeat(routes.mode, network.requests)
    next_parallel, first_of = _parallels(network)
    routes = routes._replace(arcs=first_of[routes.arcs])
    first_route = np.arange(len(hops) + 1)
    candidates = Candidates(
        routes, first_route, next_parallel, wavelength_first=False, band=wavelengths
    )
    queue = requests[np.argsort(-(hops * network.width)[requests], kind="stable")].astype(np.int64)
    placed = blank_solution(len(queue), int(hops[queue].sum()))
    free = open_channels(network, wavelengths)
    return filled_part(placed, _place_all(network, candidates, queue, free, placed, halt))


def _parallels(network: Network) -> tuple[Array, Array]:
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
def _place_all(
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
