"""An instance as the arrays that kernels and models work on."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...instances import Instance
from ...instances.explanations.lengths import hop_lengths
from ...instances.limits import MAX_CHANNELS, MAX_WAVELENGTHS
from ...instances.problem.instance import node_numbers, reach_of
from ...instances.problem.labels import Pair
from .demands import demand_arrays
from .hops import all_hops
from .jit import Array
from .records import record


@record
class Network(NamedTuple):
    """Each fibre is an arc. Arcs are sorted by tail, and otherwise keep the instance's order.

    Parallel arcs come in the order of their kinds, so lit channels lie on the first.

    A demand here has a route. Demands are sorted by source, and their modes by width, so where
    each has one mode, the two have the same numbers. The rules come down to this: an arc uses a
    resource, which it may share with its twin; a channel may be closed; and a mode has a width, a
    reach and a value.
    """

    tail: Array
    head: Array
    first_out: Array  # the arcs out of v are first_out[v] to first_out[v + 1]
    first_in: Array  # those into v are in_arcs[first_in[v] : first_in[v + 1]]
    in_arcs: Array
    in_tails: Array  # of those
    hops: Array  # hops[u, v] in the empty network
    source: Array  # by mode, as are the next five
    target: Array
    width: Array
    reach: Array  # in metres
    value: Array  # in the instance's unit
    demand: Array
    first_mode: Array  # the modes of demand d are first_mode[d] to first_mode[d + 1]
    requests: Array  # by demand
    numbers: Array  # by request: the number of its demand in the instance
    gain: Array  # by mode: its value over `typical`, the scale of all prices
    typical: float
    resource: Array  # by arc
    twin: Array  # by arc: the other arc of its resource, or itself
    closed: Array  # a row (arc, wavelength) for each lit channel
    metres: Array  # by arc; all 0 where there is no reach
    longest_reach: int
    mean_hops: float  # of a request, in the empty network
    mean_width: float  # of a request, in its narrowest mode
    resources: int
    diameter: int


def build_network(instance: Instance, halt: Array, widest: float = math.inf) -> Network:
    """Modes of more than `widest` slots are left out."""
    number = node_numbers(instance)
    arcs = sorted(instance.arcs, key=lambda arc: number[arc[0]])
    tail = np.fromiter((number[u] for u, _ in arcs), np.uint32)
    head = np.fromiter((number[v] for _, v in arcs), np.uint32)
    in_arcs = np.argsort(head, kind="stable").astype(np.uint32)
    nodes = np.arange(len(number) + 1)
    first_in = np.searchsorted(head[in_arcs], nodes).astype(np.uint32)
    hops, diameter = all_hops(first_in, tail[in_arcs], halt)

    twin = np.arange(len(arcs), dtype=np.uint32)
    if instance.bidirectional:  # the k-th fibre from u to v goes with the k-th from v to u
        twin[np.lexsort((head, tail))] = np.lexsort((tail, head))
    owners, resource = np.unique(np.minimum(twin, np.arange(len(arcs))), return_inverse=True)

    demands = demand_arrays(instance, widest)
    first = demands.first_mode[:-1]

    def mean(by_demand: Array) -> float:
        return float(demands.requests @ (1.0 * by_demand)) / max(int(demands.requests.sum()), 1)

    typical = mean(demands.value[first]) or 1.0
    return Network(
        tail=tail,
        head=head,
        first_out=np.searchsorted(tail, nodes).astype(np.uint32),
        first_in=first_in,
        in_arcs=in_arcs,
        in_tails=tail[in_arcs],
        hops=hops,
        **demands._asdict(),
        gain=demands.value / typical,
        typical=typical,
        resource=resource.astype(np.uint32),
        twin=twin,
        closed=_closed(instance, tail, head),
        metres=_metres(instance, arcs, tail, head),
        longest_reach=reach_of(instance).longest or 0,
        mean_hops=mean(hops[demands.source[first], demands.target[first]]),
        mean_width=mean(demands.width[first]) or 1.0,
        resources=len(owners),
        diameter=diameter,
    )


def _closed(instance: Instance, tail: Array, head: Array) -> Array:
    number = node_numbers(instance)
    fibres = parallel_arcs(tail, head) if instance.lit else {}
    closed = [
        (arc, wavelength)
        for (u, v, wavelength), count in Counter(instance.lit).items()
        for arc in fibres[number[u], number[v]][:count]
    ]
    return np.array(closed, np.int64).reshape(-1, 2)


def _metres(instance: Instance, arcs: list[Pair], tail: Array, head: Array) -> Array:
    reach = reach_of(instance)
    metres = np.fromiter(map(reach.metres.__getitem__, arcs), np.int64)
    for arc, kind in kinds_by_arc(instance, tail, head).items():
        metres[arc] = reach.kinds[arcs[arc]][kind].metres
    return metres


def parallel_arcs(tail: Array, head: Array) -> dict[tuple[int, int], list[int]]:
    fibres = defaultdict(list)
    for arc, ends in enumerate(zip(tail.tolist(), head.tolist(), strict=True)):
        fibres[ends].append(arc)
    return fibres


def kinds_by_arc(instance: Instance, tail: Array, head: Array) -> dict[int, int]:
    """For the parallel arcs that differ: the number of each one's kind."""
    if not reach_of(instance).kinds:
        return {}
    kind_of: dict[int, int] = {}
    for (u, v), arcs in parallel_arcs(tail, head).items():
        kinds = reach_of(instance).kinds.get((instance.nodes[u], instance.nodes[v]), ())
        for number, kind in enumerate(kinds):
            kind_of |= dict.fromkeys(arcs[kind.fibres_before :][: kind.fibres], number)
    return kind_of


def fibres_along(kind_of: Mapping[int, int], route: Sequence[int]) -> tuple[int, ...] | None:
    """What a lightpath on these arcs names as its fibres."""
    if not any(arc in kind_of for arc in route):
        return None
    return tuple(kind_of.get(arc, 0) for arc in route)


def paper_hop_limit(network: Network) -> int:
    """max(diameter, floor(sqrt(links))), where a link is two arcs.

    Under a reach there is none, as the only route that is short enough may have many hops.
    """
    if network.metres.any():
        return len(network.hops)
    return max(network.diameter, math.isqrt(len(network.tail) // 2))


def most_wavelengths(network: Network) -> int:
    return min(MAX_WAVELENGTHS, MAX_CHANNELS // max(len(network.tail), 1))


def without_reach(network: Network) -> Network:
    return network._replace(metres=np.zeros_like(network.metres))


def with_lengths(network: Network, instance: Instance) -> Network:
    """With the arcs' metres even where no reach applies. All must be known."""
    if reach_of(instance).applies:
        return network
    nodes = instance.nodes
    by_hop = hop_lengths(instance)
    ends = zip(network.tail.tolist(), network.head.tolist(), strict=True)
    metres = np.array([by_hop[nodes[tail], nodes[head]] for tail, head in ends], np.int64)
    return network._replace(metres=metres, reach=np.full_like(network.reach, metres.sum()))


def with_modes(network: Network, modes: Array) -> Network:
    """Just these, each as a demand of its own."""
    by_mode = "source", "target", "width", "reach", "value", "gain"
    numbers = np.arange(len(modes) + 1, dtype=np.uint32)
    return network._replace(
        **{field: getattr(network, field)[modes] for field in by_mode},
        demand=numbers[:-1],
        first_mode=numbers,
        requests=network.requests[network.demand[modes]],
    )


def narrowest(network: Network) -> Network:
    """With only each demand's first mode."""
    has_choice = len(network.requests) < len(network.demand)
    return with_modes(network, network.first_mode[:-1]) if has_choice else network


def is_fixed_grid(network: Network) -> bool:
    """Whether all lightpaths take one wavelength, within one reach."""
    return bool((network.width == 1).all() and (network.reach == network.longest_reach).all())


def total_value(network: Network) -> int:
    return int(network.requests @ value_by_demand(network))


def gain_by_demand(network: Network) -> Array:
    return np.asarray(network.gain[network.first_mode[:-1]])


def value_by_demand(network: Network) -> Array:
    return np.asarray(network.value[network.first_mode[:-1]])


def by_demand(network: Network, least: Array) -> Array:
    """From an amount for each mode, the least of each demand's."""
    return np.minimum.reduceat(least, network.first_mode[:-1]) if len(least) else least


def capacities(network: Network, wavelengths: int) -> Array:
    """By resource: its channels that are not lit."""
    lit = np.bincount(network.resource[network.closed[:, 0]], minlength=network.resources)
    return np.asarray(wavelengths - lit, np.float64)
