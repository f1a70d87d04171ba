"""`verify`, which hands a user's result or lightpaths to the checker."""

from collections.abc import Iterable
from typing import Any

from .checker.claims import Claims, hop_limit_of
from .checker.verdict import Verdict
from .checker.verification import verify_claims
from .problem.instance import Instance
from .problem.solution import Solution
from .result import Result


def verify(
    instance: Instance, solution: Result | Solution | Iterable[Any], wavelengths: int | None = None
) -> Verdict:
    """Check lightpaths, and for a `Result` also its certificates and what it claims.

    Parameters:
        instance: The problem, with its rules.
        solution: A `Result`, a `Solution`, `Lightpath`s or (path, wavelength) pairs. One that
            names no demand counts for the most valuable that it can serve.
        wavelengths: W. Only a `Result` has a default, its own.

    Returns:
        A `Verdict`, which names each violation.
    """
    if not isinstance(solution, Result):
        lightpaths = solution if isinstance(solution, Solution) else Solution(solution)
        return verify_claims(instance, lightpaths, wavelengths, Claims())
    wavelengths = solution.wavelengths if wavelengths is None else wavelengths
    return verify_claims(instance, solution.solution, wavelengths, claims_of(solution))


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
