"""What a run scores, which way is better, and what bounds it. All else in a study asks here."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..instances import Certificate, InputError, Instance, Solution
from ..instances.errors import nearest, quoted
from ..instances.instance import routable_requests
from ..instances.limits import MAX_WAVELENGTHS
from ..instances.result import Fewest
from ..instances.solution import Lightpath, unchecked_solution
from ..instances.verifier import Claims, verify_claims
from ..instances.wavelengths import least_wavelengths

NO_W = 0  # stands for W where the objective takes none


class Assessment(NamedTuple):
    """A solution as verified. The bounds are on the score."""

    violations: tuple[str, ...]
    score: int
    certified_bound: int | None
    solver_bound: int | None
    facts: dict[str, Any]  # the fields of a `Result` that follow


@dataclass(frozen=True)
class Objective:
    name: str
    problem: str
    sign: int  # 1 where more is better, -1 where less is
    takes_w: bool
    word: str  # for the score: in a table's heading, and in the study file
    noun: str
    column: str  # of the score in data frames
    trace: str  # the result's field with (seconds, score)
    score: Callable[[Instance, Collection[Any]], int]  # of (path, wavelength) pairs, unverified
    assess: Callable[[Instance, Solution, int, Claims], Assessment]
    worst: Callable[[Instance], int]  # no valid solution is worse, so a failed run scores this
    worst_in_words: str
    default_methods: tuple[str, ...]

    @property
    def bound(self) -> str:
        """What a reference is until a solution meets it."""
        return "upper bound" if self.sign > 0 else "lower bound"

    @property
    def formula(self) -> str:
        difference = " − ".join(("reference", self.word)[:: self.sign])
        return f"100 × ({difference}) / reference"

    def is_better(self, score: Any, than: Any) -> Any:
        return self.sign * score > self.sign * than

    def deviation(self, reference: Any, score: Any) -> Any:
        """In percent, of numbers or columns. Nothing is lost where the reference is 0."""
        return 100 * (self.sign * reference - self.sign * score) / (reference + (reference == 0))


def _assess_accepted(
    instance: Instance, solution: Solution, wavelengths: int, claims: Claims
) -> Assessment:
    verdict = verify_claims(instance, solution, wavelengths, claims)
    facts = {"solution": solution, "wavelengths": wavelengths, "certificate": claims.certificate}
    facts["certified_bound"] = verdict.upper_bound if claims.certificate else None
    bounds = verdict.upper_bound, claims.solver_bound
    return Assessment(verdict.violations, verdict.accepted, *bounds, facts)


def _renumbering(instance: Instance, lightpaths: Collection[Any]) -> dict[int, int]:
    """Wavelengths are alike, so gaps close. Up to the highest lit one they differ, and stay."""
    fixed = least_wavelengths(instance) if instance.lit else 0
    free = sorted({wavelength for _, wavelength in lightpaths if wavelength >= fixed})
    return dict(zip([*range(fixed), *free], range(fixed + len(free)), strict=True))


def _wavelengths_used(instance: Instance, lightpaths: Collection[Any]) -> int:
    return max(1, len(_renumbering(instance, lightpaths)))


def _assess_fewest(instance: Instance, solution: Solution, _: int, claims: Claims) -> Assessment:
    least, routable = least_wavelengths(instance), routable_requests(instance)
    highest = max((wavelength for _, wavelength in solution), default=0)
    verdict = verify_claims(
        instance, solution, min(max(least, highest + 1), MAX_WAVELENGTHS), claims
    )
    violations = verdict.violations
    if len(solution) < routable:
        violations += (
            f"carries only {len(solution)} of the {routable} requests that have a route",
        )
    new = _renumbering(instance, solution.lightpaths)
    used = _wavelengths_used(instance, solution.lightpaths)
    claim = claims.fewest or Fewest(least, used == least, Certificate(1))
    packed = unchecked_solution(Lightpath(path, new.get(w, w)) for path, w in solution)
    facts = {"solution": packed, "wavelengths": used, "fewest": claim}
    return Assessment(violations, used, claim.lower_bound, claim.solver_lower_bound, facts)


def _a_wavelength_each(instance: Instance) -> int:
    return max(1, routable_requests(instance) + least_wavelengths(instance) * bool(instance.lit))


MOST_ACCEPTED = Objective(
    name="accepted",
    problem="max-RWA",
    sign=1,
    takes_w=True,
    word="accepted",
    noun="accepted requests",
    column="accepted",
    trace="trace",
    score=lambda _, lightpaths: len(lightpaths),
    assess=_assess_accepted,
    worst=lambda _: 0,
    worst_in_words="0 accepted and 100% deviation",
    default_methods=("ms-rpt", "ms-lpt"),
)
FEWEST_WAVELENGTHS = Objective(
    name="fewest",
    problem="min-RWA",
    sign=-1,
    takes_w=False,
    word="used",
    noun="wavelengths used",
    column="wavelengths",
    trace="wavelength_trace",
    score=_wavelengths_used,
    assess=_assess_fewest,
    worst=_a_wavelength_each,
    worst_in_words="using a wavelength for each request",
    default_methods=("bfd", "ff-ksp"),
)
_BY_NAME = {objective.name: objective for objective in (MOST_ACCEPTED, FEWEST_WAVELENGTHS)}


def objective_named(name: str) -> Objective:
    if (objective := _BY_NAME.get(str(name).lower())) is None:
        raise InputError(f"unknown objective {quoted(name)}{nearest(name, _BY_NAME)}")
    return objective
