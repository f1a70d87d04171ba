"""The textbook way: the arc-flow ILP, solved by HiGHS."""

import math
from functools import partial
from typing import Unpack

from ...heuristics.building_blocks import Chain, Options, Settings, start_search, takes_options
from ...instances import Result, Solution
from ...instances.problem.wavelengths import wavelengths_for
from ...instances.sources.loading import InstanceLike, as_instance
from ..formulations.arc_flow import check_buildable
from ..stages.certificates.lp_duals import certify_by_lp
from ..stages.proof import Proof
from ..stages.running import run_stages
from ..stages.solver_bounds.arc_flows import by_ilp

_WARM_START_ROUNDS = 20


@takes_options
def ilp(
    instance: InstanceLike,
    wavelengths: int,
    *,
    warm_start: Result | Solution | None = None,
    **options: Unpack[Options],
) -> Result:
    """Solve the arc-flow ILP with HiGHS, for at most 60 s unless given a limit.

    It starts from `warm_start`, or else from a local search of `iterations` (20) rounds.
    """
    instance = as_instance(instance)
    settings = Settings(**options)
    wavelengths = wavelengths_for(instance, wavelengths)
    check_buildable(instance, wavelengths, settings.max_hops, settings.time_limit)
    stages = partial(_stages, needs_start=warm_start is None)
    return run_stages("ilp", stages, instance, wavelengths, settings, warm_start)


def _stages(proof: Proof, needs_start: bool) -> None:
    run = proof.run
    guidance = start_search(run) if needs_start else None
    certify_by_lp(proof, share=0.3)
    if guidance:
        run.checkpoint()
        Chain(run, guidance, rounds=run.settings.iterations or _WARM_START_ROUNDS).run()
    by_ilp(proof, math.inf)
