"""What a run scores, which way is better, and what bounds it. All else in a study asks here."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..instances import Certificate, InputError, Instance, Lightpath, Solution, Verdict
from ..instances.checker.claims import Claims, Fewest
from ..instances.checker.tracing import named_solution
from ..instances.checker.verification import verify_claims
from ..instances.errors import nearest, quoted
from ..instances.limits import MAX_WAVELENGTHS
from ..instances.problem.instance import is_plain, routable_demands
from ..instances.problem.solution import slots_of, unchecked_solution
from ..instances.problem.totals import routable_requests
from ..instances.problem.values import Value
from ..instances.problem.wavelengths import least_wavelengths, wavelengths_needed

NO_W = 0  # stands for W where the objective takes none


class Assessment(NamedTuple):
    """A solution as verified. The bounds are on the score."""

    violations: tuple[str, ...]
    score: Value
    certified_bound: Value | None
    solver_bound: Value | None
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
    score: Callable[[Instance, Collection[Any]], Value]  # of unverified lightpaths, at its best
    assess: Callable[[Instance, Solution, int, Claims], Assessment]
    worst: Callable[[Instance], int]  # no valid solution is worse, so a failed run scores this
    worst_in_words: str
    default_methods: tuple[str, ...]
    channel: str = "wavelength"  # what W counts
    blocking: str = "requests blocked"
    unit: str = ""  # of the score, where its word does not tell

    def in_words_for(
        self, rules: Collection[Mapping[str, Any]], is_valued_in_gbps: bool
    ) -> "Objective":
        """As a report on instances with these rules names things."""
        words: dict[str, Any] = {}
        if rules and all(each.get("flex_grid") for each in rules):
            words["channel"] = "slot"
            if not self.takes_w:
                words |= {"noun": "slots used", "worst_in_words": "sharing no slot"}
        if self.takes_w and any(each.get("values") for each in rules):
            words |= {"word": "value", "noun": "value accepted", "column": "value"}
            words["worst_in_words"] = "a value of 0 and 100% deviation"
            words["blocking"] = "value blocked"
            if is_valued_in_gbps:
                words |= {"noun": "throughput", "unit": "Gb/s"}
                words["blocking"] = "bandwidth blocking"
        return replace(self, **words)

    @property
    def bound(self) -> str:
        """What a reference is until a solution meets it."""
        return "upper bound" if self.sign > 0 else "lower bound"

    @property
    def beats(self) -> str:
        """What a score does to a bound that it contradicts."""
        return "exceeds" if self.sign > 0 else "is below"

    @property
    def noun_with_unit(self) -> str:
        return f"{self.noun} ({self.unit})" if self.unit else self.noun

    @property
    def formula(self) -> str:
        if self.sign > 0:
            return f"100 × (reference − {self.word}) / reference"
        return f"100 × ({self.word} − reference) / reference"

    def is_better(self, score: Any, than: Any) -> Any:
        return self.sign * score > self.sign * than

    def deviation(self, reference: Any, score: Any) -> Any:
        """In percent, of numbers or columns. Nothing is lost where the reference is 0."""
        never_zero = reference + (reference == 0)
        return 100 * (self.sign * reference - self.sign * score) / never_zero


def _value_at_best(instance: Instance, lightpaths: Collection[Any]) -> Value:
    if "values" not in instance.rules:
        return len(lightpaths)
    values: dict[object, Value] = dict(enumerate(demand.value for demand in instance.demand_list))
    highest = max(values.values())
    return sum(values.get(getattr(each, "demand", None), highest) for each in lightpaths)


def _checked(
    instance: Instance, solution: Solution, wavelengths: int, claims: Claims
) -> tuple[Verdict, dict[str, Any]]:
    """With the solution's fields. A method that shows no sign of knowing the rules is invalid."""
    verdict = verify_claims(instance, solution, wavelengths, claims)
    if is_plain(instance):
        return verdict, {"solution": solution}
    if len(solution) and all(each.demand is None and each.slots == 1 for each in solution):
        blind = (
            "no lightpath names its demand or its slots, though the demands have values or modes; "
            "serve `demand_list`, and give each lightpath its `slots` and `demand`"
        )
        return replace(verdict, violations=(blind, *verdict.violations)), {}
    return verdict, {
        "solution": named_solution(instance, solution),
        "accepted_value": verdict.value,
    }


def _assess_accepted(
    instance: Instance, solution: Solution, wavelengths: int, claims: Claims
) -> Assessment:
    verdict, facts = _checked(instance, solution, wavelengths, claims)
    facts |= {"wavelengths": wavelengths, "certificate": claims.certificate}
    facts["certified_bound"] = verdict.upper_bound if claims.certificate else None
    return Assessment(
        violations=verdict.violations,
        score=verdict.value,
        certified_bound=verdict.upper_bound,
        solver_bound=claims.solver_bound,
        facts=facts,
    )


def _renumbering(instance: Instance, lightpaths: Collection[Any]) -> dict[int, int]:
    """Wavelengths are alike, so gaps close. Up to the highest lit one they differ, and stay."""
    fixed = least_wavelengths(instance) if instance.lit else 0
    used = {wavelength for _, wavelength in lightpaths}
    for lightpath in lightpaths:
        if getattr(lightpath, "slots", 1) > 1:
            used.update(slots_of(lightpath, MAX_WAVELENGTHS))
    free = sorted(slot for slot in used if slot >= fixed)
    return dict(zip([*range(fixed), *free], range(fixed + len(free)), strict=True))


def _wavelengths_used(instance: Instance, lightpaths: Collection[Any]) -> int:
    return max(1, len(_renumbering(instance, lightpaths)))


def _assess_fewest(instance: Instance, solution: Solution, _: int, claims: Claims) -> Assessment:
    least = least_wavelengths(instance)
    routable = routable_requests(instance)
    verdict, facts = _checked(instance, solution, wavelengths_needed(instance, solution), claims)
    violations = verdict.violations
    if len(solution) < routable:
        violations += (
            f"carries only {len(solution)} of the {routable} requests that have a route",
        )
    numbers = _renumbering(instance, solution.lightpaths)
    used = _wavelengths_used(instance, solution.lightpaths)
    claim = claims.fewest or Fewest(least, used == least, Certificate(1))
    packed = unchecked_solution(_renumbered(each, numbers) for each in facts.get("solution", ()))
    facts |= {"solution": packed, "wavelengths": used, "fewest": claim}
    return Assessment(violations, used, claim.lower_bound, claim.solver_lower_bound, facts)


def _renumbered(lightpath: Lightpath, numbers: dict[int, int]) -> Lightpath:
    new = numbers.get(lightpath.wavelength, lightpath.wavelength)
    return lightpath if new == lightpath.wavelength else lightpath._replace(wavelength=new)


def _none_shared(instance: Instance) -> int:
    """The slots that it takes if no two lightpaths have one in common."""
    slots = routable_requests(instance)
    if instance.flex_grid:
        demands = instance.demand_list
        routable = routable_demands(instance)
        slots = sum(count * demands[number].modes[-1].slots for number, _, count, _ in routable)
    if instance.lit:
        slots += least_wavelengths(instance)
    return max(1, slots)


MOST_ACCEPTED = Objective(
    name="accepted",
    problem="max-RWA",
    sign=1,
    takes_w=True,
    word="accepted",
    noun="accepted requests",
    column="accepted",
    trace="trace",
    score=_value_at_best,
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
    worst=_none_shared,
    worst_in_words="using a wavelength for each request",
    default_methods=("bfd", "ff-ksp"),
)
_BY_NAME = {objective.name: objective for objective in (MOST_ACCEPTED, FEWEST_WAVELENGTHS)}


def objective_named(name: str) -> Objective:
    if (objective := _BY_NAME.get(str(name).lower())) is None:
        raise InputError(f"unknown objective {quoted(name)}{nearest(name, _BY_NAME)}")
    return objective
