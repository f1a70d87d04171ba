"""What every method returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from .certificate import Certificate
from .rules import describe_rules
from .solution import Lightpath, Solution


@dataclass(frozen=True)
class Fewest:
    """What is known of the least W that carries every routable request.

    Parameters:
        lower_bound: No W below this does.
        proven: Whether the result's W equals one of the two lower bounds.
        certificate: Its bound at `lower_bound` − 1 is below the number of routable requests.
        solver_lower_bound: Set only where HiGHS proved more.
    """

    lower_bound: int
    proven: bool
    certificate: Certificate = field(repr=False)
    solver_lower_bound: int | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A solution, what is proven about it, and how it was found.

    `accepted` counts its `lightpaths`. `upper_bound` is the lower of `certified_bound` and
    `solver_bound`, and `status` is "optimal" if it is met, else "feasible". Both always speak
    of the problem with no hop limit.

    Parameters:
        instance, fingerprint, requests, rules: The instance's name, hash, size and rules.
        wavelengths, method, seed, parameters: How it was asked for.
        solution: The lightpaths.
        seconds: The method's own time, without start-up and compilation.
        certificate, certified_bound: Prices, and the bound that they prove.
        solver_bound: Set only where HiGHS proved more.
        hop_limited_bound: A bound by HiGHS that holds under `max_hops` alone.
        iterations: A heuristic's starts, chromosomes or rounds.
        stopped_by: bound, target, iterations, time limit, interrupt or finished.
        trace: (seconds, accepted) for each improvement.
        fewest: For a result of `fewest`, its `lower_bound` on W and whether W is `proven`.
        lit_from: The names of the files that gave its lit channels.
        wavelength_trace: For a result of `fewest`, (seconds, W) for each improvement.
    """

    instance: str
    fingerprint: str
    requests: int
    wavelengths: int
    method: str
    seed: int
    solution: Solution
    seconds: float
    certificate: Certificate | None = None
    certified_bound: int | None = None
    solver_bound: int | None = None
    hop_limited_bound: int | None = None
    iterations: int | None = None
    stopped_by: str = "finished"
    parameters: Mapping[str, Any] = field(default_factory=dict)
    trace: tuple[tuple[float, int], ...] = ()
    rules: Mapping[str, Any] = field(default_factory=dict)
    fewest: Fewest | None = None
    lit_from: str | None = None
    wavelength_trace: tuple[tuple[float, int], ...] = ()

    @property
    def lightpaths(self) -> tuple[Lightpath, ...]:
        return self.solution.lightpaths

    @property
    def accepted(self) -> int:
        return len(self.solution)

    @property
    def upper_bound(self) -> int | None:
        bounds = (self.certified_bound, self.solver_bound)
        return min((bound for bound in bounds if bound is not None), default=None)

    @property
    def status(self) -> str:
        return "optimal" if self.accepted in (self.upper_bound, self.requests) else "feasible"

    def __repr__(self) -> str:
        return (
            f"<Result {self.instance!r} W={self.wavelengths} {self.method}: {self.accepted} of "
            f"{self.requests} accepted, upper bound {self.upper_bound}, {self.status}>"
        )

    def __str__(self) -> str:
        rows = [("rules", describe_rules(self.rules))] if self.rules else []
        rows.append(("accepted", f"{self.accepted} of {self.requests} requests"))
        rows += self._bounds_on_w(self.fewest) if self.fewest else self._bounds_on_accepted()
        if self.iterations is not None:
            rows.append(("iterations", str(self.iterations)))
        rows.append(("time", f"{self.seconds:.2f} s (stopped: {self.stopped_by})"))
        certificate = self.fewest.certificate if self.fewest else self.certificate
        joint = "<->" if self.rules.get("bidirectional") else "->"
        dearest = certificate.describe_bottlenecks(joint) if certificate else []
        title = f"{self.instance}, W = {self.wavelengths}, {self.method}"
        return "\n".join([title, *(f"  {name:<12} {text}" for name, text in rows), *dearest])

    def _bounds_on_accepted(self) -> Iterator[tuple[str, str]]:
        if self.certified_bound is not None or self.solver_bound is not None:
            yield "upper bound", _bound_in_words(self.certified_bound, self.solver_bound)
        yield "status", self._status_in_words()
        if self.hop_limited_bound is not None:
            hops = self.parameters.get("max_hops")
            yield "hop limit", f"at most {self.hop_limited_bound} fit within {hops} hops"

    def _bounds_on_w(self, fewest: Fewest) -> Iterator[tuple[str, str]]:
        spare = self.wavelengths - (fewest.solver_lower_bound or fewest.lower_bound)
        yield "wavelengths", f"{self.wavelengths} carry every request that has a route"
        yield "lower bound", _bound_in_words(fewest.lower_bound, fewest.solver_lower_bound)
        yield "status", f"at most {spare} above the fewest" if spare else "the fewest: proven"

    def _status_in_words(self) -> str:
        if self.status == "optimal":
            return "optimal"
        if self.upper_bound is None:
            return "feasible"
        return f"feasible, {gap_in_words(self.accepted, self.upper_bound)}"


def hop_limit_of(parameters: object) -> int | None:
    """A user's method may have parameters of any kind, so only a whole number is a limit."""
    hops = parameters.get("max_hops") if isinstance(parameters, Mapping) else None
    return int(hops) if isinstance(hops, int | float) and hops >= 1 and hops % 1 == 0 else None


def _bound_in_words(certified: int | None, by_solver: int | None) -> str:
    if by_solver is None:
        return f"{certified} (by certificate)"
    return f"{by_solver} (by HiGHS; the certificate proves {certified})"


def gap_in_words(accepted: int, bound: int) -> str:
    # Rounded up, so that "at most" stays true.
    hundredths = -(-10_000 * (bound - accepted) // bound)
    return f"at most {bound - accepted} ({hundredths / 100:.2f}%) below the optimum"
