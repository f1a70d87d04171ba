"""Column generation over whole-wavelength configurations, as a method of its own."""

import math
from typing import Unpack

from ...heuristics.building_blocks import Chain, Options, Settings, start_search, takes_options
from ...instances import InputError, Result, Solution
from ...instances.sources.loading import InstanceLike, as_instance
from ..formulations.arc_flow import check_buildable
from ..stages.certificates.lp_duals import certify_by_lp
from ..stages.proof import Proof
from ..stages.running import run_stages
from ..stages.solver_bounds.arc_flows import by_configurations

_FIRST_ROUNDS = 100
_PATIENCE_A_LIGHTPATH = 0.01  # seconds


@takes_options
def column_generation(
    instance: InstanceLike,
    wavelengths: int,
    *,
    warm_start: Result | Solution | None = None,
    **options: Unpack[Options],
) -> Result:
    """Bound the optimum by the LP over configurations, for at most 60 s unless given a limit.

    The first columns are the wavelengths of `warm_start`, improved by a local search of
    `iterations` (100) rounds. It does not branch, so it may end with a gap. It takes no widths.
    """
    instance = as_instance(instance)
    settings = Settings(**options)
    if instance.flex_grid:
        raise InputError("column-generation packs single wavelengths, not a flex grid; use exact")
    check_buildable(instance, 1, settings.max_hops, settings.time_limit)
    return run_stages("column-generation", _stages, instance, wavelengths, settings, warm_start)


def _stages(proof: Proof) -> None:
    run = proof.run
    guidance = start_search(run)
    certify_by_lp(proof, share=0.3)
    run.checkpoint()
    Chain(run, guidance, rounds=run.settings.iterations or _FIRST_ROUNDS).run()
    by_configurations(proof, math.inf)
    run.checkpoint()
    if not run.settings.iterations:  # the master's columns need not hold an optimum
        Chain(run, guidance, number=1).run(_PATIENCE_A_LIGHTPATH * run.best.accepted)
