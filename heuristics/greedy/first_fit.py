"""The textbook baselines: k shortest routes with first-fit wavelengths, in either order."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Unpack

import numpy as np

from ...instances import InputError, Instance, Result
from ...instances.errors import quoted
from ...instances.explanations.lengths import hop_lengths
from ...instances.limits import check_size, check_whole
from ...instances.sources.loading import InstanceLike, as_instance
from ..engine.jit import Array, check
from ..engine.network import Network, with_lengths, with_modes
from ..engine.options import Options, Settings, takes_options
from ..engine.packed import PackedSolution, Routes, blank_solution, filled_part, in_narrowest_modes
from ..engine.placing import Candidates, alike_fibres, on_given_routes, place_all
from ..engine.rehearsal import run_heuristic
from ..engine.run import Run
from ..engine.slots import open_channels
from .k_shortest import k_shortest_routes
from .orders import ORDERS, as_given, check_order, ranks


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
    next_parallel, first_of = alike_fibres(network)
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
        yield filled_part(placed, place_all(network, candidates, queue, free, placed, halt))


def first_fit_on(
    network: Network, routes: Routes, taken: Array, wavelengths: int, halt: Array
) -> PackedSolution:
    """A lightpath for each route's number in `taken`, as low as it fits. The largest first."""
    size = np.diff(routes.first_arc) * network.width[routes.mode]
    queue = taken[np.argsort(-size[taken], kind="stable")]
    return on_given_routes(network, routes, wavelengths)(queue, halt)
