"""Finds sets of nodes whose border a fractional routing uses more than whole lightpaths can.

As in Padberg and Rao (1982), the most violated is a cut of a Gomory–Hu tree, in the graph that
weighs links by their slack and pairs by their accepted flow.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from .flow_lp import FlowProblem

_RESOLUTION = 100_000  # SciPy's maximum flow takes whole numbers of 32 bits
_MOST_NODES = 1000  # for a tree; beyond, only single nodes are tried


class OddSet(NamedTuple):
    inside: Any  # by node
    border: Any  # by resource
    parts: Any  # by demand
    room: float


def ends_of(problem: FlowProblem) -> Any:
    """A column for each resource, and then for each demand."""
    ends = np.zeros((2, len(problem.capacity)), np.int64)
    ends[:, problem.resource] = problem.tail, problem.head
    return np.hstack([ends, [problem.source, problem.target]])


def odd_set(inside: Any, ends: Any, problem: FlowProblem, lit: Any) -> OddSet:
    """`lit` has a row (resource, wavelength) for each lit channel."""
    border, parts = np.split(inside[ends[0]] != inside[ends[1]], [len(problem.capacity)])
    closed = np.bincount(lit[border[lit[:, 0]], 1], minlength=problem.wavelengths)
    return OddSet(inside, border, parts, float(((border.sum() - closed) // 2 * 2).sum()))


def candidate_sets(
    nodes: int, ends: Any, weight: Any, wavelengths: int, checkpoint: Callable[[], None]
) -> Iterator[Any]:
    """Masks over the nodes. `ends` has two rows, and a column for each link and each demand."""
    yield from (np.arange(nodes) == node for node in range(nodes))
    if nodes > _MOST_NODES:
        return
    # A cut of W or more is never violated, so no weight need be larger.
    whole = np.rint(np.clip(weight / wavelengths, 0, 1) * _RESOLUTION).astype(np.int32)
    graph = scipy.sparse.csr_array((whole, tuple(ends)), shape=(nodes, nodes))
    graph = scipy.sparse.csr_array(graph + graph.T).minimum(_RESOLUTION).astype(np.int32)
    parent = _cut_tree(graph, checkpoint)
    below = np.eye(nodes, dtype=bool)
    for node in range(1, nodes):
        ancestor = parent[node]
        while ancestor:
            below[ancestor, node] = True
            ancestor = parent[ancestor]
    yield from (inside for inside in below[1:] if inside.sum() > 1)


def _cut_tree(graph: Any, checkpoint: Callable[[], None]) -> Any:
    """Each node's parent, by Gusfield's method (1990). NetworkX's is slow and cannot be stopped."""
    parent = np.zeros(graph.shape[0], np.int64)
    for node in range(1, len(parent)):
        checkpoint()
        other = parent[node]
        residual = graph - maximum_flow(graph, node, int(other)).flow
        residual.eliminate_zeros()
        is_near = np.zeros(len(parent), bool)
        is_near[breadth_first_order(residual, node, return_predecessors=False)] = True
        parent[is_near & (parent == other)] = node
        parent[node] = other
        if is_near[parent[other]]:
            parent[node] = parent[other]
            parent[other] = node
    return parent
