"""`verify`, which hands a user's result or lightpaths to the checker."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .checker.claims import Claims, hop_limit_of
from .checker.verdict import Verdict
from .checker.verification import verify_claims
from .formats.plans.checking import check_plan
from .formats.plans.demand_ids import ids_of, verify_plan
from .formats.plans.stored_plan import StoredPlan
from .keywords import checks_keywords
from .options import PathLike, TableOptions
from .problem.solution import Solution
from .result import Result
from .sources.loading import InstanceLike, as_instance


@checks_keywords
def verify(
    instance: InstanceLike,
    solution: Result | Solution | PathLike | Iterable[Any],
    wavelengths: int | None = None,
) -> Verdict:
    """Check lightpaths, and for a `Result` also its certificates and what it claims.

    Parameters:
        instance: An `Instance`, or its name or file.
        solution: A `Result`, a `Solution`, `Lightpath`s, (path, wavelength) pairs, or a result
            file. A lightpath that names no demand counts for the most valuable that it can serve.
        wavelengths: W. Only a result has a default, its own.

    Returns:
        A `Verdict`, which names each violation.
    """
    instance = as_instance(instance)
    if isinstance(solution, str | os.PathLike):
        plan = check_plan(instance, Path(solution), wavelengths, TableOptions(), lambda _: None)
        return plan.verdict
    if not isinstance(solution, Result):
        lightpaths = solution if isinstance(solution, Solution) else Solution(solution)
        return verify_claims(instance, lightpaths, wavelengths, Claims())
    wavelengths = solution.wavelengths if wavelengths is None else wavelengths
    return verify_plan(instance, as_a_plan(solution), wavelengths)[1]


def as_a_plan(result: Result) -> StoredPlan:
    return StoredPlan(
        result.solution,
        claims=claims_of(result),
        fingerprint=result.fingerprint,
        ids=ids_of(result.solution, result.demand_ids),
    )


def claims_of(result: Result) -> Claims:
    return Claims(
        upper_bound=result.upper_bound,
        optimal=result.status == "optimal",
        certificate=result.certificate,
        certified_bound=result.certified_bound,
        solver_bound=result.solver_bound,
        fewest=result.fewest,
        max_hops=hop_limit_of(result.parameters),
        hop_limited_bound=result.hop_limited_bound,
        value=result.accepted_value,
    )
