"""What one core does when the search stalls below the certified bound."""

import math
from collections.abc import Callable

from ...heuristics.building_blocks import Annealing
from ..formulations.arc_flow import MAX_VARIABLES
from ..formulations.configurations import alike_wavelengths
from ..formulations.steps import Steps
from .branching import SMALL_MODEL, by_configurations, by_ilp, by_whole_flows
from .choosing import by_choosing_lightpaths
from .proof import Proof

Stage = Callable[[Proof, float], bool]

_SECONDS_A_VARIABLE = 2e-4  # with less time than this, HiGHS does not get past the root LP
_LARGEST_LAYER = 6_000  # variables on one wavelength: on larger ones the first two gained nothing
_MOST_COUNTED = 100_000  # HiGHS gets nowhere beyond this, and under a reach counting takes time
_WHOLE_FLOWS_GAIN = 3  # requests, at most: rounding flows closes no wider gap


def close_the_gap(proof: Proof, search: Annealing, is_alone: bool) -> None:
    """The search and HiGHS take turns, each twice as long as the last."""
    run = proof.run
    run.checkpoint()
    if proof.lightpath_lp and not run.settings.max_hops:
        search.run(patience=0)
        by_choosing_lightpaths(proof, run.seconds_left() / (4 if is_alone else 2))
        run.checkpoint()
    layer = Steps(run.instance, run.settings.max_hops).variables(_MOST_COUNTED)
    stages = _stages_that_pay(proof, layer) if layer <= _MOST_COUNTED else []
    patience = _SECONDS_A_VARIABLE * layer * (4 if is_alone else 2)
    while stages:
        search.run(patience)
        patience = max(2 * patience, 1.0)
        for stage in list(stages):
            run.checkpoint()
            if stage is by_whole_flows and run.ceiling - run.best.accepted > _WHOLE_FLOWS_GAIN:
                continue
            is_last = len(stages) == 1 and not (is_alone and search.has_rounds_left)
            if not stage(proof, math.inf if is_last else 4 * patience):
                stages.remove(stage)
        if stages == [by_whole_flows] and not search.has_rounds_left:
            break
    search.run()


def _stages_that_pay(proof: Proof, layer: int) -> list[Stage]:
    run = proof.run
    stages: list[Stage] = []
    variables = layer * run.wavelengths
    if variables < SMALL_MODEL:
        return [by_ilp]
    if layer <= _LARGEST_LAYER and run.wavelengths > 1:
        stages.append(by_whole_flows)
        if layer * len(alike_wavelengths(run.instance, run.wavelengths)) <= 4 * _LARGEST_LAYER:
            stages.append(by_configurations)
    if variables <= MAX_VARIABLES and variables * _SECONDS_A_VARIABLE < run.seconds_left():
        stages.append(by_ilp)
    return stages
