"""Checks a solution and its proof. It imports no method and no solver."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from .certificate import Certificate, shows_too_few
from .errors import InputError, arrow, counted
from .instance import Instance, fibre_kinds, is_listed
from .result import Fewest, Result, gap_in_words, hop_limit_of
from .rules import channel_word
from .solution import Solution, unchecked_solution
from .totals import requested_value, routable_requests, routable_units, to_value
from .values import Value, in_digits
from .violations import Inspection
from .wavelengths import least_wavelengths, wavelengths_for

_MOST_SHOWN = 20  # violations


@dataclass(frozen=True)
class Claims:
    """What a result says of itself. None of it is believed."""

    accepted: int | None = None
    upper_bound: Value | None = None
    optimal: bool = False
    certificate: Certificate | None = None
    certified_bound: Value | None = None
    solver_bound: Value | None = None
    fewest: Fewest | None = None
    max_hops: int | None = None
    hop_limited_bound: Value | None = None
    value: Value | None = None


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true if the solution is `valid`.

    `optimal` says that no solution at this W has more value. Only `fewest_proven` says that no
    smaller W would do, and a result of `fewest` is not `optimal` without that.

    Parameters:
        accepted: The number of lightpaths.
        violations: A line for each fault.
        upper_bound: On the value at this W, if one was proven here.
        solver_bound: A bound that HiGHS claimed, which cannot be checked.
        fewest: For a result of `fewest`, its bounds on W. Its `proven` rests on no solver.
        value: What the lightpaths bring: by default 1 each.
        channel: What W counts: "wavelength" or "slot".
        wavelengths: The W at which it was checked.
        has_certificate: Whether there was one to check.
    """

    accepted: int
    violations: tuple[str, ...]
    upper_bound: Value | None = None
    solver_bound: Value | None = None
    fewest: Fewest | None = None
    value: Value = 0
    channel: str = field(default="wavelength", repr=False)
    wavelengths: int | None = field(default=None, repr=False, compare=False)
    has_certificate: bool = field(default=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", self.value or self.accepted * self.valid)

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def optimal(self) -> bool:
        if self.fewest:
            return self.fewest_proven
        return self.valid and self.value == self.upper_bound

    @property
    def fewest_proven(self) -> bool:
        return self.valid and self.fewest is not None and self.fewest.proven

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return "\n".join(self._findings() if self.valid else self._faults())

    def _faults(self) -> Iterator[str]:
        yield f"invalid: {counted(len(self.violations), 'violation')}"
        yield from (f"  {violation}" for violation in self.violations[:_MOST_SHOWN])
        if more := len(self.violations[_MOST_SHOWN:]):
            yield f"  and {more} more"

    def _findings(self) -> Iterator[str]:
        accepted = f"valid: {counted(self.accepted, 'request')} accepted"
        if self.value != self.accepted:
            accepted += f", with a value of {in_digits(self.value)}"
        yield accepted
        if self.fewest:
            yield from _fewest_in_words(self.fewest, self.channel)
        elif self.optimal and self.has_certificate:
            yield f"optimal: proven, no solution at W = {self.wavelengths} carries more"
        elif self.optimal:
            yield f"optimal for W = {self.wavelengths}, as every request is accepted"
            yield f"fewest {self.channel}s: not proven, a smaller W may carry them too"
        elif self.upper_bound is None:
            yield "no certificate, so nothing is proven about the optimum"
        else:
            gap = gap_in_words(self.value, self.upper_bound)
            yield f"proven gap: {gap} (upper bound {in_digits(self.upper_bound)})"
        if self.solver_bound is not None and not self.optimal:
            yield f"not checked: the solver's own bound of {self.solver_bound}"


def _fewest_in_words(fewest: Fewest, channel: str) -> Iterator[str]:
    if fewest.proven:
        yield f"fewest {channel}s: proven, no W below {fewest.lower_bound} carries them"
        return
    yield f"fewest {channel}s: not proven, but it takes at least {fewest.lower_bound}"
    if fewest.solver_lower_bound:
        yield f"not checked: the solver's own lower bound of {fewest.solver_lower_bound}"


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


def verify_claims(
    instance: Instance,
    solution: Solution,
    wavelengths: int | None,
    claims: Claims,
    bounds: "Bounds | None" = None,
) -> Verdict:
    wavelengths = wavelengths_for(instance, wavelengths, to_solve=False)
    bounds = bounds or Bounds(instance)
    inspection = Inspection(instance, solution, wavelengths, claims.max_hops)
    violations = list(inspection.violations())
    accepted = len(solution)
    value = inspection.value()
    requested = requested_value(instance)
    proven = requested if value == requested else None
    fewest = None
    channel = channel_word(instance.rules)
    try:
        if claims.certificate is not None:
            proven = min(bounds.of(claims.certificate, wavelengths), requested)
        if claims.fewest is not None:
            violations += _false_fewest(claims.fewest, accepted, wavelengths, bounds)
            fewest = replace(claims.fewest, proven=claims.fewest.lower_bound == wavelengths)
    except InputError as error:
        violations.append(f"certificate: {error}")
    if claims.accepted not in (None, accepted):
        listed = counted(accepted, "lightpath")
        violations.append(f"claims {claims.accepted} accepted, but lists {listed}")
    if not is_listed(instance):  # a user's file may then mean anything by a value
        claims = replace(claims, value=None)
    violations += _false_claims(claims, value, requested if proven is None else proven)
    # A solver's proof cannot be replayed, but one more lightpath that fits refutes it.
    rests_on_solver = not violations and claims.solver_bound == value != proven
    if rests_on_solver and (room := inspection.room_left()):
        fits = f"{arrow(*room[0])} still fits on {channel} {room[1]}"
        violations.append(f"claims to be optimal, but {fits}")
    return Verdict(
        accepted=accepted,
        violations=tuple(violations),
        upper_bound=proven,
        solver_bound=claims.solver_bound,
        fewest=fewest,
        value=value,
        channel=channel,
        wavelengths=wavelengths,
        has_certificate=claims.certificate is not None,
    )


def named_solution(instance: Instance, solution: Solution) -> Solution:
    """A valid solution, with each lightpath naming its demand and fibres, where those differ."""
    lacks_demands = is_listed(instance) and any(each.demand is None for each in solution)
    if not (lacks_demands or fibre_kinds(instance)):
        return solution
    inspection = Inspection(instance, solution, 1)
    demand_of = inspection.service.demand_of if is_listed(instance) else {}
    fibres = inspection.fibre_use.fibres()
    return unchecked_solution(
        each._replace(demand=demand_of.get(number), fibres=fibres.get(number))
        for number, each in enumerate(solution)
    )


class Bounds:
    """Remembers what certificates prove, so that a run checks each once, while it has the time."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._proven: dict[tuple[int, int], tuple[Certificate, Value]] = {}
        self._too_few: dict[tuple[int, int], Certificate] = {}

    def of(
        self,
        certificate: Certificate,
        wavelengths: int,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> Value:
        key = id(certificate), wavelengths  # the entry keeps the certificate, and so its id
        if key not in self._proven:
            bound = certificate.bound(self.instance, wavelengths, checkpoint=checkpoint)
            self._proven[key] = certificate, bound
        return self._proven[key][1]

    def are_too_few(
        self,
        certificate: Certificate,
        wavelengths: int,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> bool:
        """Whether it proves that not every routable request fits."""
        key = id(certificate), wavelengths
        if key in self._proven:
            return self._proven[key][1] < to_value(self.instance, routable_units(self.instance))
        if key not in self._too_few and shows_too_few(
            certificate, self.instance, wavelengths, checkpoint
        ):
            self._too_few[key] = certificate
        return key in self._too_few


def _false_fewest(claim: Fewest, accepted: int, wavelengths: int, bounds: Bounds) -> Iterator[str]:
    instance = bounds.instance
    least = claim.lower_bound
    routable = routable_requests(instance)
    channels = channel_word(instance.rules) + "s"
    if accepted < routable:
        yield f"claims to carry every routable request, but accepts {accepted} of {routable}"
    needs_proof = least > least_wavelengths(instance)
    if needs_proof and not bounds.are_too_few(claim.certificate, least - 1):
        bound = bounds.of(claim.certificate, least - 1)
        every = routable_units(instance)
        allowed = f"{bound} of {to_value(instance, every)}"
        yield (
            f"claims that at least {least} {channels} are needed, but at {least - 1} its "
            f"certificate allows {allowed} "
            + ("in value" if "values" in instance.rules else "requests")
        )
    highest = max(least, claim.solver_lower_bound or 0)
    if highest > wavelengths or (claim.proven and highest < wavelengths):
        word = "the fewest" if highest < wavelengths else "enough"
        yield f"claims that {wavelengths} {channels} are {word}, with a lower bound of {highest}"


def _false_claims(claims: Claims, value: Value, proven: Value) -> Iterator[str]:
    if claims.value not in (None, value):
        yield f"claims a value of {claims.value}, but its lightpaths bring {value}"
    if claims.certified_bound is not None and claims.certified_bound < proven:
        yield f"claims a certified bound of {claims.certified_bound}, but proves only {proven}"
    if claims.solver_bound is not None and claims.solver_bound < value:
        yield f"claims a solver's bound of {claims.solver_bound}, below its own {value}"
    if claims.hop_limited_bound is not None and claims.hop_limited_bound < value:
        yield f"claims a hop-limited bound of {claims.hop_limited_bound}, below its own {value}"
    supported = proven if claims.solver_bound is None else min(proven, claims.solver_bound)
    if claims.upper_bound is not None and claims.upper_bound < supported:
        yield f"claims an upper bound of {claims.upper_bound}, but proves only {supported}"
    if claims.optimal and value < (bound := max(supported, claims.upper_bound or 0)):
        yield f"claims to be optimal, but accepts {value} against a bound of {bound}"
