"""Where a plot puts the nodes."""

from typing import Any

import numpy as np

from ...instances import Instance
from ...instances.problem.instance import node_numbers

_MOST_FOR_SPRINGS = 300
_PIVOTS = 50


def node_positions(instance: Instance) -> Any:
    """A row for each node, in a square of side 2: the instance's own if most nodes have one."""
    import networkx as nx

    number = node_numbers(instance)
    graph = nx.empty_graph(len(number))
    graph.add_edges_from((number[tail], number[head]) for tail, head in instance.arcs)
    known = np.array(list(instance.positions.values())).reshape(-1, 2)
    if len(known) * 2 > len(graph) and np.ptp(known, axis=0).any():
        points = _filled_in(graph, {number[v]: p for v, p in instance.positions.items()})
        return _scaled(points * (_width_of_a_unit(known), 1))
    if len(graph) > _MOST_FOR_SPRINGS:
        return _scaled(_by_pivots(graph))
    is_easy = graph.number_of_edges() and nx.is_connected(graph)
    places = nx.kamada_kawai_layout(graph) if is_easy else nx.spring_layout(graph, seed=0)
    return np.array([places[node] for node in graph]).reshape(-1, 2)


def _width_of_a_unit(known: Any) -> float:
    """A degree of longitude is shorter than one of latitude. Whole numbers are seldom degrees."""
    x, y = known.T
    are_degrees = (np.abs(x) <= 360).all() and (np.abs(y) <= 85).all() and (known % 1).any()
    return float(np.cos(np.radians((y.min() + y.max()) / 2))) if are_degrees else 1.0


def _scaled(points: Any) -> Any:
    return 2 * (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1)


def _filled_in(graph: Any, known: dict[int, tuple[float, float]]) -> Any:
    """A node with no position goes near the middle of its neighbours."""
    points = np.array([known.get(node, (np.nan, np.nan)) for node in graph])
    missing = np.isnan(points[:, 0])
    spread = np.ptp(list(known.values()), axis=0).max()
    points[missing] = np.nanmean(points, axis=0)
    nudge = np.random.default_rng(0).normal(0, spread / 100, points.shape)
    for node in np.tile(np.flatnonzero(missing), 10):
        points[node] = points[list(graph[node]) or [node]].mean(axis=0) + nudge[node]
    return points


def _by_pivots(graph: Any) -> Any:
    """Classical scaling of the hops to a few nodes (Brandes and Pich, 2006), in linear time."""
    import networkx as nx
    from scipy.sparse.csgraph import shortest_path

    random = np.random.default_rng(0)
    pivots = random.choice(len(graph), _PIVOTS, replace=False)
    hops = shortest_path(nx.to_scipy_sparse_array(graph), "D", unweighted=True, indices=pivots).T
    squares = np.minimum(hops, hops[np.isfinite(hops)].max() + 1) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    points = axes[:, :2] * sizes[:2]
    return points + random.normal(0, np.ptp(points) / 300, points.shape)  # leaves would coincide
