"""Search until a solution meets a proven bound. docs/architecture.md lists the stages."""

from functools import partial
from typing import Unpack

from ...heuristics.building_blocks import (
    Chain,
    Options,
    Settings,
    chains,
    start_search,
    takes_options,
)
from ...instances import Result, Solution
from ...instances.sources.loading import InstanceLike, as_instance
from ..stages.certificates.lp_duals import certify_by_lp
from ..stages.proof import Proof
from ..stages.running import run_stages
from ..stages.turns import close_the_gap


@takes_options
def exact(
    instance: InstanceLike,
    wavelengths: int,
    *,
    warm_start: Result | Solution | None = None,
    **options: Unpack[Options],
) -> Result:
    """The optimum with its proof, or at the time limit (default: 60 s) the best with a bound.

    `warm_start` is a solution to begin with. `iterations` caps the rounds of local search.
    """
    instance = as_instance(instance)
    return run_stages("exact", exact_stages, instance, wavelengths, Settings(**options), warm_start)


def exact_stages(proof: Proof) -> None:
    run = proof.run
    guidance = start_search(run)
    proof.fractional = guidance.fractional
    first, *others = chains(run, guidance)
    prove = partial(_prove, proof, first, is_alone=not others)
    run.in_parallel([prove, *(chain.run for chain in others)])


def stages_to_reach(needed: int, proof: Proof) -> None:
    """They also end once a bound shows that so many units cannot be had."""
    proof.run.needed = needed
    exact_stages(proof)


def _prove(proof: Proof, search: Chain, is_alone: bool) -> None:
    """One core's work, while any others search."""
    certify_by_lp(proof, share=0.3 if is_alone else 1.0)
    close_the_gap(proof, search, is_alone)
