"""From an LP's prices in floating point to a certificate in whole numbers."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....heuristics.building_blocks import Array, Prices, Run
from ....instances import Certificate
from ....instances.problem.instance import demand_table, routable_demands
from ....instances.problem.labels import Label, Pair
from ....instances.problem.values import decimals_of

OddSets = Sequence[tuple[Array, float]]  # a mask over the nodes, and a price


def single_nodes(prices: Prices) -> OddSets:
    """A lightpath that passes through a node crosses the border around it twice."""
    nodes = np.arange(len(prices.of_node))
    return [(nodes == node, prices.of_node[node] / 2) for node in np.flatnonzero(prices.of_node)]


def _scale_and_factor(run: Run, precision: int) -> tuple[int, float]:
    """A scale that makes each value whole, and a gain of 1 at least `precision`; and that gain."""
    unit = demand_table(run.instance).unit
    typical = float(unit * run.network.typical)
    scale: int = 10 ** max(decimals_of(unit), math.ceil(math.log10(precision / typical)))
    return scale, scale * typical


def _has_too_wide_modes(run: Run) -> bool:
    """Only the formula with channel prices sees that they do not fit."""
    demands = routable_demands(run.instance) if run.instance.flex_grid else ()
    return any(terms.modes[-1][0] > run.wavelengths for *_, terms in demands)


def whole_prices(run: Run, price: Array, precision: int, odd_sets: OddSets = ()) -> Certificate:
    """Parallel fibres take the lowest of their prices, which leaves every distance as it is.

    Where a reach tells them apart, each length pays what its own lowest is above that.
    """
    nodes = run.instance.nodes
    network = run.network
    scale, factor = _scale_and_factor(run, precision)
    once = network.twin >= np.arange(len(network.twin))
    columns = network.tail, network.head, network.metres, np.rint(price[network.resource] * factor)
    whole: dict[Pair, int] = {}
    by_length: dict[tuple[Label, Label, int], int] = {}
    for tail, head, metres, amount in zip(*(each[once].tolist() for each in columns), strict=True):
        u = nodes[tail]
        v = nodes[head]
        whole[u, v] = int(min(amount, whole.get((u, v), amount)))
        by_length[u, v, metres] = int(min(amount, by_length.get((u, v, metres), amount)))
    amounts = [(inside, round(float(q) * factor)) for inside, q in odd_sets]
    return Certificate(
        scale,
        prices=tuple((u, v, amount) for (u, v), amount in whole.items() if amount),
        odd_sets=tuple((_smaller_side(inside, nodes), q) for inside, q in amounts if q),
        channel_prices=() if _has_too_wide_modes(run) else None,
        length_prices=tuple(
            (u, v, metres, amount - whole[u, v])
            for (u, v, metres), amount in by_length.items()
            if amount > whole[u, v]
        ),
    )


def _smaller_side(inside: Array, nodes: Sequence[Label]) -> tuple[Label, ...]:
    side = ~inside if 2 * inside.sum() > len(nodes) else inside
    return tuple(nodes[v] for v in np.flatnonzero(side).tolist())


def whole_channel_prices(
    run: Run, price: Array, layer_of: Array, precision: int, odd_sets: OddSets
) -> Certificate:
    """`price` is [layer, resource], and infinite where lit. A bundle's lowest is its own price."""
    nodes = run.instance.nodes
    network = run.network
    factor = _scale_and_factor(run, precision)[1]
    once = np.flatnonzero(network.twin >= np.arange(len(network.twin)))
    ends = np.column_stack([network.tail, network.head])[once]
    bundles, bundle_of = np.unique(ends, axis=0, return_inverse=True)
    amounts = np.full((len(bundles), len(price)), np.inf)
    np.minimum.at(amounts, bundle_of, np.rint(price[:, network.resource[once]].T * factor))
    lowest = np.nan_to_num(amounts.min(axis=1), posinf=0)
    above = np.nan_to_num(amounts - lowest[:, None], posinf=0)[:, layer_of]
    arcs = [(nodes[tail], nodes[head]) for tail, head in bundles.tolist()]
    return replace(
        whole_prices(run, np.zeros(network.resources), precision, odd_sets),
        prices=tuple((*arcs[b], int(lowest[b])) for b in np.flatnonzero(lowest)),
        channel_prices=tuple(
            (*arcs[b], w, int(above[b, w])) for b, w in np.argwhere(above).tolist()
        ),
    )
