"""The ILP over listed routes, with all slots merged.

Columns: the requests on each route, and then those that are served of each demand. If only the
latter must be whole, it takes few branches, and often proves as much.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import scipy.sparse

from ..highs import solver as highs
from ..highs.background import Send, Stop
from .columns import incidence
from .near_cheapest import Placement

if TYPE_CHECKING:
    from ...heuristics.building_blocks import Network

# The search has the solutions. HiGHS would spend seconds on its own, before it branches at all.
_ONLY_BRANCHING = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_MOST_BLOCKS = 16  # in a row's room. With more, the remainder is not worth a row
_ROUNDING = 1e-3  # of a unit of value, in HiGHS's reduced costs


class RouteProblem(NamedTuple):
    model: highs.LinearModel
    routes: int  # its first columns
    start: Any  # by column
    better: int  # a solution of less value may take routes that are not listed


def route_ilp(network: "Network", room: Any, routes: Sequence[Placement]) -> highs.LinearModel:
    """`room` has the slots of each resource, and then those that can pass through each node."""
    demands = np.array([route.demand for route in routes])
    widths = np.array([len(route.slots) for route in routes])
    uses = incidence([_rows_of(network, route) for route in routes], len(room)).tocsr()
    packing, limits = zip(*_packing_rows(uses, widths, room), strict=True)
    count = len(network.requests)
    serving = incidence(demands[:, None], count)
    blocks = [[scipy.sparse.vstack(packing), None], [serving, -scipy.sparse.eye_array(count)]]
    matrix = scipy.sparse.block_array(blocks, format="csc")
    return highs.LinearModel(
        cost=np.concatenate([np.zeros(len(routes)), -network.value[network.first_mode[:-1]]]),
        lower=np.zeros(matrix.shape[1]),
        upper=1.0 * np.concatenate([network.requests[demands], network.requests]),
        matrix=matrix,
        row_lower=np.zeros(matrix.shape[0]),
        row_upper=np.concatenate([*limits, np.zeros(count)]),
        integer=True,
    )


def _rows_of(network: "Network", route: Placement) -> Any:
    passed = network.head[route.arcs[:-1]]
    return np.concatenate([network.resource[route.arcs], network.resources + passed])


def _packing_rows(uses: Any, widths: Any, room: Any) -> Iterator[tuple[Any, Any]]:
    """Rows and their limits. They count single slots, and blocks of each width that leaves a rest.

    A room of 8 slots holds only two blocks of 3, and a lightpath of 6 or 7 takes both.
    """
    limited = np.flatnonzero(np.isfinite(room))
    for block in np.union1d(widths, [1]):
        blocks, rest = np.divmod(room[limited], block)
        is_useful = (block == 1) | ((rest > 0) & (blocks <= _MOST_BLOCKS))
        rows = uses[limited[is_useful]] @ scipy.sparse.diags_array(1.0 * (widths // block))
        yield rows, blocks[is_useful]


def solve_with_split_routes(problem: RouteProblem, send: Send, stop: Stop) -> None:
    solver = highs.load(problem.model, stop, presolve="off", **_ONLY_BRANCHING)
    highs.allow_fractions(solver, problem.routes)
    _branch(solver, problem, send, stop)


def solve_with_whole_routes(problem: RouteProblem, send: Send, stop: Stop) -> None:
    model = problem.model._replace(upper=_useful_uses(problem, stop))
    _branch(highs.load(model, stop, **_ONLY_BRANCHING), problem, send, stop)


def _useful_uses(problem: RouteProblem, stop: Stop) -> Any:
    """By column: its upper bound, or 0 if one use takes the LP below a better solution's value."""
    model = problem.model
    solver = highs.load(model._replace(integer=False), stop)
    highs.run(solver, stop)
    if not highs.is_optimal(solver):
        return model.upper
    loss = np.maximum(solver.getSolution().col_dual, 0)
    left = -solver.getInfo().objective_function_value - loss
    is_useful = left * (1 + 1e-9) + _ROUNDING >= problem.better
    return model.upper * (is_useful | (problem.start > 0))


def _branch(solver: Any, problem: RouteProblem, send: Send, stop: Stop) -> None:
    """Sends each better bound, and what each better solution serves, by demand."""

    def on_bound(bound: int) -> None:
        send(max(bound, problem.better - 1))

    def on_solution(values: Any) -> None:
        send(np.rint(values[problem.routes :]).astype(np.int32))

    highs.start_from(solver, problem.start)
    highs.branch(solver, on_bound, stop, on_solution)
