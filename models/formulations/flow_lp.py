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
    source: Any  # by demand, as are the next four
    target: Any
    requests: Any
    value: Any  # in the instance's unit
    gain: Any  # the same, in that of the prices
    demand: Any  # by mode
    width: Any
    resource: Any  # by arc
    capacity: Any  # by resource
    wavelengths: int

    @property
    def first_mode(self) -> Any:
        return np.searchsorted(self.demand, np.arange(len(self.requests)))

    def commodities(self) -> tuple[Any, Any, Any]:
        """Each one's source and width, and each demand's commodity, in its narrowest mode."""
        keys = self.width[self.first_mode] * self.nodes + self.source
        distinct, of_demand = np.unique(keys, return_inverse=True)
        return distinct % self.nodes, distinct // self.nodes, of_demand

    @property
    def variables(self) -> int:
        return len(self.commodities()[0]) * len(self.tail) + len(self.source)

    def least_by_demand(self, by_slot: Any) -> Any:
        """Each demand's cost in its cheapest mode, from what a slot costs in each mode."""
        return np.minimum.reduceat(self.width * by_slot, self.first_mode)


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
    model = _build(problem, problem.gain)
    for attempt in ({"solver": "ipm"} | options, {"solver": "simplex"}):
        solver = highs.load(model, stop, **attempt)
        highs.run(solver, stop)
        if highs.is_optimal(solver):
            duals = np.array(solver.getSolution().row_dual[: len(problem.capacity)])
            price = np.clip(-duals, 0, problem.gain.max())
            send(Duals(-solver.getInfo().objective_function_value, price))
            return
        if stop():
            return


def solve_whole_flows(problem: FlowProblem, send: Send, stop: Stop) -> None:
    """The same flows in whole numbers. Sends each better bound as an int."""
    model = _build(problem, problem.value)._replace(integer=True)
    highs.branch(highs.load(model, stop), send, stop)


def _build(problem: FlowProblem, value: Any) -> highs.LinearModel:
    """Columns: the lightpaths of each commodity on each arc, then each demand's accepted requests.

    Rows: the capacity of each resource, then the balance of each commodity at each node.
    """
    nodes = problem.nodes
    tail = problem.tail
    head = problem.head
    capacity = problem.capacity
    sources, width, commodity_of_demand = problem.commodities()
    commodity, arc = np.nonzero(head[None, :] != sources[:, None])
    flow = np.arange(len(arc))
    served = len(arc) + np.arange(len(problem.source))
    passes_on = tail[arc] != sources[commodity]
    balance = len(capacity) + commodity * nodes
    entries = [
        (problem.resource[arc], flow, 1.0 * width[commodity]),
        (balance + head[arc], flow, 1.0),
        ((balance + tail[arc])[passes_on], flow[passes_on], -1.0),
        (len(capacity) + commodity_of_demand * nodes + problem.target, served, -1.0),
    ]
    rows = np.concatenate([row for row, _, _ in entries])
    columns = np.concatenate([column for _, column, _ in entries])
    values = np.concatenate([np.full(len(row), entry) for row, _, entry in entries])
    zeros = np.zeros(len(sources) * nodes)
    shape = len(capacity) + len(zeros), len(flow) + len(served)
    return highs.LinearModel(
        cost=np.concatenate([np.zeros(len(flow)), -1.0 * value]),
        lower=np.zeros(shape[1]),
        upper=np.concatenate([np.full(len(flow), np.inf), problem.requests]),
        matrix=scipy.sparse.csc_array((values, (rows, columns)), shape=shape),
        row_lower=np.concatenate([np.full(len(capacity), -np.inf), zeros]),
        row_upper=np.concatenate([capacity, zeros]),
    )
