"""What a result says of itself, and where that is more than has been shown."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ..problem.rules import channel_word
from ..problem.totals import routable_requests, routable_units, to_value
from ..problem.values import Value
from ..problem.wavelengths import least_wavelengths
from .bounds import Bounds

if TYPE_CHECKING:
    from ..certificate import Certificate


@dataclass(frozen=True)
class Fewest:
    """What is known of the least W that carries every routable request.

    Parameters:
        lower_bound: No W below this does.
        proven: Whether the result's W equals one of the two lower bounds.
        certificate: Its bound at `lower_bound` − 1 is below the value of the routable requests.
        solver_lower_bound: Set only where HiGHS proved more.
    """

    lower_bound: int
    proven: bool
    certificate: "Certificate" = field(repr=False)
    solver_lower_bound: int | None = None


@dataclass(frozen=True)
class Claims:
    """What a result says of itself. None of it is believed."""

    accepted: int | None = None
    upper_bound: Value | None = None
    optimal: bool = False
    certificate: "Certificate | None" = None
    certified_bound: Value | None = None
    solver_bound: Value | None = None
    fewest: Fewest | None = None
    max_hops: int | None = None
    hop_limited_bound: Value | None = None
    value: Value | None = None


def false_bounds(claims: Claims, value: Value, proven: Value) -> Iterator[str]:
    """The false claims about the value. `proven` is the bound that the checker has shown itself."""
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


def false_fewest(claim: Fewest, accepted: int, wavelengths: int, bounds: Bounds) -> Iterator[str]:
    """The false claims about the least W."""
    instance = bounds.instance
    least = claim.lower_bound
    routable = routable_requests(instance)
    channels = channel_word(instance.rules) + "s"
    if accepted < routable:
        yield f"claims to carry every routable request, but accepts {accepted} of {routable}"
    needs_proof = least > least_wavelengths(instance)
    if needs_proof and not bounds.are_too_few(claim.certificate, least - 1):
        bound = bounds.of(claim.certificate, least - 1)
        every = to_value(instance, routable_units(instance))
        what = "in value" if "values" in instance.rules else "requests"
        yield (
            f"claims that at least {least} {channels} are needed, but at {least - 1} its "
            f"certificate allows {bound} of {every} {what}"
        )
    highest = max(least, claim.solver_lower_bound or 0)
    if highest > wavelengths or (claim.proven and highest < wavelengths):
        word = "the fewest" if highest < wavelengths else "enough"
        yield f"claims that {wavelengths} {channels} are {word}, with a lower bound of {highest}"


def hop_limit_of(parameters: object) -> int | None:
    """A user's method may have parameters of any kind, so only a whole number is a limit."""
    hops = parameters.get("max_hops") if isinstance(parameters, Mapping) else None
    return int(hops) if isinstance(hops, int | float) and hops >= 1 and hops % 1 == 0 else None
