"""Solves the Pyomo model with HiGHS, and reports solutions and bounds as they are found.

Pyomo's own solver interface says nothing until the end and loses the incumbent on Ctrl-C, so
the model is compiled to a matrix and handed to highspy.
"""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...instances import Instance, Solution
from ..formulations.arc_flow import build_ilp, hop_positions
from . import solver as highs
from .background import Send, Stop

Key = tuple[int, ...]  # a variable's index: five numbers for a flow, three for an accept


class IlpProblem(NamedTuple):
    instance: Instance
    wavelengths: int
    max_hops: int | None
    seed: int
    start: Solution


def solve_ilp(problem: IlpProblem, send: Send, stop: Stop) -> None:
    """Sends each better Solution, and each better bound as an int."""
    instance, wavelengths, max_hops, seed, start = problem
    model, keys = _compile(build_ilp(instance, wavelengths, max_hops=max_hops))
    solver = highs.load(model, stop, random_seed=seed % 2**31)
    values = _as_flows(instance, start, hop_positions(instance, max_hops).start)
    start_values = np.array([values[key] for key in keys], np.float64)
    solver.setSolution(len(keys), np.arange(len(keys), dtype=np.int32), start_values)
    sent: list[int] = []

    def send_solution(columns: Any) -> None:
        counts = np.rint(columns).astype(int)
        send(_as_lightpaths(instance, {keys[i]: int(counts[i]) for i in np.flatnonzero(counts)}))

    def send_bound(dual_bound: float) -> None:
        bound = highs.whole_bound(dual_bound)
        if bound is not None and bound not in sent:
            sent.append(bound)
            send(bound)

    solver.cbMipImprovingSolution.subscribe(lambda e: send_solution(e.data_out.mip_solution))
    solver.cbMipInterrupt.subscribe(lambda e: send_bound(e.data_out.mip_dual_bound))
    solver.run()
    if highs.is_optimal(solver):
        send_solution(solver.getSolution().col_value)
        send_bound(solver.getInfo().mip_dual_bound)
    elif not stop():
        raise RuntimeError(f"HiGHS ended with {solver.getModelStatus()}")


def _compile(model: Any) -> tuple[highs.LinearModel, list[Key]]:
    from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler

    form = LinearStandardFormCompiler().write(model, format="MIXED_STANDARD_FORM")  # minimises
    kind = np.array([row.bound_type for row in form.rows])  # -1 for ≥, 0 for =, 1 for ≤
    lower, upper = np.array([variable.bounds for variable in form.columns], np.float64).T
    row_lower = np.where(kind <= 0, form.rhs, -np.inf)
    row_upper = np.where(kind >= 0, form.rhs, np.inf)
    linear = highs.LinearModel(
        form.c.toarray()[0], lower, upper, form.A.tocsc(), row_lower, row_upper, integer=True
    )
    return linear, [variable.index() for variable in form.columns]


def _as_flows(instance: Instance, solution: Solution, first_hop: int) -> Counter[Key]:
    number = {node: index for index, node in enumerate(instance.nodes)}
    values: Counter[Key] = Counter()
    for labels, w in solution:
        path = [number[label] for label in labels]
        values[path[0], path[-1], w] += 1
        for hop, (u, v) in enumerate(pairwise(path), 1):
            values[path[0], w, u, v, hop if first_hop else 0] += 1
    return values


def _as_lightpaths(instance: Instance, values: dict[Key, int]) -> Solution:
    """Take the flows apart into routes, walking back from where each ends."""
    into: dict[Key, list[tuple[int, int]]] = defaultdict(list)
    ends = []
    for key, count in values.items():
        if len(key) == 3:
            ends += [key] * count
        else:
            s, w, u, v, hop = key
            into[s, w, v] += [(u, hop)] * count
    lightpaths = []
    for s, t, w in ends:
        path, wanted_hop = [t], None
        while path[-1] != s:
            arrivals = into[s, w, path[-1]]
            # A route that ends here takes the latest arrival; one passing through, its own.
            fitting = [a for a in arrivals if wanted_hop is None or a[1] <= wanted_hop]
            u, hop = max(fitting, key=lambda arrival: arrival[1])
            arrivals.remove((u, hop))
            wanted_hop = max(hop - 1, 0)
            path = path[: path.index(u) + 1] if u in path else [*path, u]  # drops a cycle
        lightpaths.append(([instance.nodes[node] for node in reversed(path)], w))
    return Solution(lightpaths)
