"""The flow LP: all wavelengths merged, so that a resource's capacity is its unlit channels.

With none lit, it has the bound of the arc-flow ILP's relaxation and is W times smaller.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from ..highs import solver as highs
from ..highs.background import Send, Stop


class FlowProblem(NamedTuple):
    nodes: int
    tail: Any
    head: Any
    source: Any
    target: Any
    demand: Any
    resource: Any  # by arc
    capacity: Any  # by resource
    wavelengths: int

    @property
    def variables(self) -> int:
        return len(np.unique(self.source)) * len(self.tail) + len(self.source)


class Duals(NamedTuple):
    """Prices that prove about `value`, which is the LP's own if it `is_solved`."""

    value: float
    price: Any  # by resource
    odd_sets: Sequence[tuple[Any, float]] = ()  # (a mask over the nodes, price)
    is_solved: bool = True


def solve_flow_lp(problem: FlowProblem, send: Send, stop: Stop) -> None:
    # On 100 nodes the interior-point method takes seconds, far less than simplex. Only the duals
    # are needed, and any prices give a valid bound, so crossover is left out.
    options = {"run_crossover": "off", "presolve": "off", "ipm_optimality_tolerance": 1e-10}
    model = _build(problem)
    for attempt in ({"solver": "ipm"} | options, {"solver": "simplex"}):
        solver = highs.load(model, stop, **attempt)
        solver.run()
        if highs.is_optimal(solver):
            duals = np.array(solver.getSolution().row_dual[: len(problem.capacity)])
            send(Duals(-solver.getInfo().objective_function_value, np.clip(-duals, 0, 1)))
            return
        if stop():
            return


def solve_whole_flows(problem: FlowProblem, send: Send, stop: Stop) -> None:
    """The same flows in whole numbers. Sends each better bound as an int."""
    highs.branch(highs.load(_build(problem)._replace(integer=True), stop), send, stop)


def _build(problem: FlowProblem) -> highs.LinearModel:
    """Columns: a flow for each source and arc, then the accepted demand of each pair.

    Rows: the capacity of each resource, then the balance of each source's flow at each node.
    """
    nodes, tail, head, source, target, demand, resource, capacity, _ = problem
    sources, commodity_of_pair = np.unique(source, return_inverse=True)
    commodity, arc = np.nonzero(head[None, :] != sources[:, None])
    flow, served = np.arange(len(arc)), len(arc) + np.arange(len(source))
    passes_on = tail[arc] != sources[commodity]
    balance = len(capacity) + commodity * nodes
    entries = [
        (resource[arc], flow, 1.0),
        (balance + head[arc], flow, 1.0),
        ((balance + tail[arc])[passes_on], flow[passes_on], -1.0),
        (len(capacity) + commodity_of_pair * nodes + target, served, -1.0),
    ]
    rows, columns = (np.concatenate([entry[part] for entry in entries]) for part in (0, 1))
    values = np.concatenate([np.full(len(row), value) for row, _, value in entries])
    zeros = np.zeros(len(sources) * nodes)
    shape = len(capacity) + len(zeros), len(flow) + len(served)
    return highs.LinearModel(
        cost=np.concatenate([np.zeros(len(flow)), -np.ones(len(served))]),
        lower=np.zeros(shape[1]),
        upper=np.concatenate([np.full(len(flow), np.inf), demand]),
        matrix=scipy.sparse.csc_array((values, (rows, columns)), shape=shape),
        row_lower=np.concatenate([np.full(len(capacity), -np.inf), zeros]),
        row_upper=np.concatenate([capacity, zeros]),
    )
