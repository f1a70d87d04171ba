"""When the search stalls below the certified bound, one core lets it take turns with HiGHS."""

import math
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ...heuristics.building_blocks import Chain, Run
from ...instances import Instance
from ..formulations.arc_flow import MAX_VARIABLES
from ..formulations.configurations import alike_wavelengths
from ..formulations.steps import Steps
from .certificates.lp_duals import flow_problem
from .proof import Proof
from .solutions.lp_favourites import by_lp_favourites
from .solutions.rounded_selection import by_rounded_selection
from .solver_bounds.all_lightpaths import by_all_lightpaths
from .solver_bounds.arc_flows import by_configurations, by_ilp, by_whole_flows
from .solver_bounds.whole_routes import by_whole_routes, by_whole_selection
from .solver_calls import SMALL_MODEL

# It takes the seconds of its turn, and returns whether another turn could bring more.
Stage = Callable[[Proof, float], bool]

_SHARE_WITH_NONE_LIT = 0.05  # of the time, for the LP's favourites: the search then does as well
_FIRST_PATIENCE = 0.1  # seconds
_GROWTH = 3
_STAGE_TIMES = 4  # a stage's turn, as a multiple of the search's patience
_SECONDS_A_VARIABLE = 2e-4  # with less time than this, HiGHS does not get past the root LP
_SECONDS_TO_START = 2.0  # a process, and build a model in it
_SECONDS_FOR_ROUTES = 8.0  # while another core searches: short turns would only start anew
_LARGEST_LAYER = 6_000  # variables on one wavelength: on larger ones two stages gained nothing
_MOST_COUNTED = 100_000  # HiGHS gets nowhere beyond this, and under a reach counting takes time


class _Needs(NamedTuple):
    """The seconds that a stage needs to get anywhere."""

    awaited: float = 0  # it sits out the turns that are shorter
    granted: float = 0  # its turns are made this long


def close_the_gap(proof: Proof, search: Chain, is_alone: bool) -> None:
    """The search and HiGHS take ever longer turns. A stage joins in once they are long enough."""
    run = proof.run
    patience = _FIRST_PATIENCE
    run.checkpoint()
    search.run(patience if is_alone else 0)
    run.checkpoint()
    if proof.lightpath_lp and not run.settings.max_hops:
        share_with_lit = 0.25 if is_alone else 0.5
        share = share_with_lit if run.instance.lit else _SHARE_WITH_NONE_LIT
        by_lp_favourites(proof, share * run.seconds_left())
        run.checkpoint()
    stages = _stages_that_pay(proof, search, is_alone)
    while stages:
        for stage, needs in list(stages.items()):
            run.checkpoint()
            is_last = list(stages) == [by_ilp] and not (is_alone and search.has_rounds_left)
            seconds = math.inf if is_last else _STAGE_TIMES * patience
            if seconds >= needs.awaited and not stage(proof, max(seconds, needs.granted)):
                del stages[stage]
        patience *= _GROWTH
        search.run(patience)
    search.run()


def _stages_that_pay(proof: Proof, search: Chain, is_alone: bool) -> dict[Stage, _Needs]:
    run = proof.run
    layer = Steps(run.instance, run.settings.max_hops).variables(_MOST_COUNTED)
    variables = layer * run.wavelengths
    is_tiny = variables < SMALL_MODEL

    stages: dict[Stage, _Needs] = {}
    for_routes = _Needs(granted=0 if is_alone or is_tiny else _SECONDS_FOR_ROUTES)
    takes_routes = _can_take_whole_routes(run)
    if takes_routes:
        stages[partial(by_whole_selection, search.guidance)] = for_routes
    if not is_tiny and _can_select(proof):
        stages[partial(by_rounded_selection, search.guidance)] = _Needs()
    if takes_routes:
        stages[partial(by_whole_routes, search.guidance)] = for_routes
    if is_tiny:
        return stages | {by_ilp: _Needs()}

    if not run.instance.flex_grid and layer <= _LARGEST_LAYER and run.wavelengths > 1:
        stages[by_whole_flows] = _Needs(awaited=_seconds_for(layer))
        if layer * len(alike_wavelengths(run.instance, run.wavelengths)) <= 4 * _LARGEST_LAYER:
            stages[by_configurations] = _Needs(awaited=_seconds_for(layer))
    if _can_list_all_lightpaths(proof):
        stages[by_all_lightpaths] = _Needs()
    is_buildable = layer <= _MOST_COUNTED and variables <= MAX_VARIABLES
    if is_buildable and _seconds_for(variables) < run.seconds_left():
        stages[by_ilp] = _Needs(awaited=_seconds_for(variables))
    return stages


def _can_select(proof: Proof) -> bool:
    run = proof.run
    return bool(proof.route_lp) and run.wavelengths > 1 and not run.settings.iterations


def _can_take_whole_routes(run: Run) -> bool:
    if not run.instance.flex_grid or not can_bound_by_fibre(run.instance):
        return False
    return flow_problem(run).variables <= _LARGEST_LAYER


def _can_list_all_lightpaths(proof: Proof) -> bool:
    """Lit channels leave few lightpaths to list. With none lit, this finished no proof."""
    run = proof.run
    if not run.instance.lit or not proof.lightpath_lp:
        return False
    return can_bound_by_fibre(run.instance) and not run.settings.max_hops


def can_bound_by_fibre(instance: Instance) -> bool:
    """Whether a model in whole numbers may tell parallel fibres apart, as all but the ILP do.

    They put lit channels on the first. Wide lightpaths may need them to lie otherwise.
    """
    fibres = Counter(instance.arcs)
    fibres.subtract(instance.arcs[place] for place in instance.dark_fibres)
    return not (instance.flex_grid and any(fibres[u, v] > 1 for u, v, _ in instance.lit))


def _seconds_for(variables: int) -> float:
    is_tiny = 4 * variables < SMALL_MODEL  # and so is solved on a thread
    return _SECONDS_A_VARIABLE * variables + (0 if is_tiny else _SECONDS_TO_START)
