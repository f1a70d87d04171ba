"""How a stage hands a model to HiGHS, and takes what comes back."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ...heuristics.building_blocks import (
    Array,
    Network,
    PackedSolution,
    fibres_along,
    kinds_by_arc,
    pack,
)
from ...instances import Lightpath, Solution, verify
from ..formulations.near_cheapest import Placement
from ..formulations.packing_ilp import choose_lightpaths, lightpath_ilp
from ..highs.background import Call, Stop, messages
from ..highs.watchdog import SolverError
from .proof import Proof

SMALL_MODEL = 2_000  # variables


def listen(
    proof: Proof,
    name: str,
    call: Call,
    stop: Stop,
    small: bool,
    on_selection: Callable[[Array], None] = lambda served: None,
) -> bool:
    """Takes the bounds that the call sends, and its solutions once they are verified."""
    run = proof.run
    before = proof.solver_bound
    run.checkpoint()
    try:
        for message in messages(call, stop, small=small):
            if isinstance(message, np.ndarray):
                on_selection(message)
            elif not isinstance(message, Solution):
                proof.offer_solver_bound(message)
            elif not (verdict := verify(run.instance, message, run.wavelengths)):
                raise SolverError(f"its solution is {verdict}")
            else:
                run.offer(pack(run.instance, run.network, message))
    except SolverError as error:
        proof.withdraw(before)
        warnings.warn(f"{name}: abandoned, as {error}", RuntimeWarning, stacklevel=1)
        return False
    return stop()


def placements_of(network: Network, solution: PackedSolution) -> Iterator[Placement]:
    mode, first_arc, arcs = solution.routes
    ends = solution.ends(network)
    for number, first in enumerate(solution.wavelength):
        route = arcs[first_arc[number] : first_arc[number + 1]].tolist()
        yield Placement(int(network.demand[mode[number]]), range(first, ends[number]), route)


def choose_among(proof: Proof, listed: list[Placement], chosen: int | None, seconds: float) -> bool:
    """Let HiGHS pick lightpaths. If the list is complete, so many at its end are `chosen` first."""
    run = proof.run
    network = run.network
    nodes = run.instance.nodes
    kind_of = kinds_by_arc(run.instance, network.tail, network.head)
    lightpaths = Solution(  # the verifier finds their demands
        Lightpath(
            tuple(nodes[v] for v in [network.tail[arcs[0]], *network.head[arcs]]),
            int(slots.start),
            len(slots),
            fibres=fibres_along(kind_of, arcs),
        )
        for _, slots, arcs in listed
    )
    model = lightpath_ilp(network, run.wavelengths, listed)
    call = partial(choose_lightpaths, model, lightpaths, chosen)
    stop = run.stop_within(seconds)
    return listen(proof, "the choice of lightpaths", call, stop, len(listed) < SMALL_MODEL)
