"""What every method returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .certificate import Certificate
from .rules import channel_word, describe_rules
from .solution import Lightpath, Solution
from .values import Value, exact, in_digits

if TYPE_CHECKING:
    import pandas as pd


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
    certificate: Certificate = field(repr=False)
    solver_lower_bound: int | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A solution, what is proven about it, and how it was found.

    `accepted` counts its `lightpaths`, and `value` is what they bring: by default 1 each. All
    bounds are on the value. `upper_bound` is the lower of `certified_bound` and `solver_bound`,
    and `status` is "optimal" if it is met, else "feasible". Both always speak of the problem
    with no hop limit.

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
        trace: (seconds, value) for each improvement.
        fewest: For a result of `fewest`, its `lower_bound` on W and whether W is `proven`.
        lit_from: The names of the files that gave its lit channels.
        wavelength_trace: For a result of `fewest`, (seconds, W) for each improvement.
        accepted_value, requested_value: Set only where the demands have values or modes.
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
    certified_bound: Value | None = None
    solver_bound: Value | None = None
    hop_limited_bound: Value | None = None
    iterations: int | None = None
    stopped_by: str = "finished"
    parameters: Mapping[str, Any] = field(default_factory=dict)
    trace: tuple[tuple[float, Value], ...] = ()
    rules: Mapping[str, Any] = field(default_factory=dict)
    fewest: Fewest | None = None
    lit_from: str | None = None
    wavelength_trace: tuple[tuple[float, int], ...] = ()
    accepted_value: Value | None = None
    requested_value: Value | None = None

    @property
    def lightpaths(self) -> tuple[Lightpath, ...]:
        return self.solution.lightpaths

    @property
    def accepted(self) -> int:
        return len(self.solution)

    @property
    def value(self) -> Value:
        return self.accepted if self.accepted_value is None else self.accepted_value

    @property
    def upper_bound(self) -> Value | None:
        bounds = (self.certified_bound, self.solver_bound)
        return min((bound for bound in bounds if bound is not None), default=None)

    @property
    def status(self) -> str:
        is_optimal = self.value == self.upper_bound or self.accepted == self.requests
        return "optimal" if is_optimal else "feasible"

    def to_frame(self) -> "pd.DataFrame":
        """A row for each lightpath, with its width. `verify` and `lit=` take it back."""
        return self.solution.to_frame()

    def __repr__(self) -> str:
        value = f", value {self.value}" * ("values" in self.rules)
        return (
            f"<Result {self.instance!r} W={self.wavelengths} {self.method}: {self.accepted} of "
            f"{self.requests} accepted{value}, upper bound {self.upper_bound}, {self.status}>"
        )

    def __str__(self) -> str:
        joint = "<->" if self.rules.get("bidirectional") else "->"
        proof = certificate_of(self)
        return "\n".join([*summary_of(self), *(proof.describe_bottlenecks(joint) if proof else ())])


def summary_of(result: Result) -> list[str]:
    """Without the bottlenecks, which say more where the instance is at hand."""
    title = f"{result.instance}, W = {result.wavelengths}, {result.method}"
    return [title, *(f"  {name:<12} {text}" for name, text in facts_of(result))]


def facts_of(result: Result) -> list[tuple[str, str]]:
    rows = [("rules", describe_rules(result.rules))] if result.rules else []
    rows.append(("accepted", f"{result.accepted} of {result.requests} requests"))
    if "values" in result.rules:
        rows.append(
            ("value", f"{in_digits(result.value)} of {in_digits(result.requested_value or 0)}")
        )
    rows += _bounds_on_w(result, result.fewest) if result.fewest else _bounds_on_accepted(result)
    if result.iterations is not None:
        rows.append(("iterations", str(result.iterations)))
    if result.parameters.get("shortened") is False:
        rows.append(("routes", "some may be longer than need be: the time ran out"))
    rows.append(("time", f"{result.seconds:.2f} s (stopped: {result.stopped_by})"))
    return rows


def _bounds_on_accepted(result: Result) -> Iterator[tuple[str, str]]:
    if result.certified_bound is not None or result.solver_bound is not None:
        yield "upper bound", _bound_in_words(result.certified_bound, result.solver_bound)
    yield "status", _status_in_words(result)
    if result.hop_limited_bound is not None:
        hops = result.parameters.get("max_hops")
        most = "a value of " * ("values" in result.rules) + in_digits(result.hop_limited_bound)
        yield "hop limit", f"at most {most} fit within {hops} hops"


def _bounds_on_w(result: Result, fewest: Fewest) -> Iterator[tuple[str, str]]:
    spare = result.wavelengths - (fewest.solver_lower_bound or fewest.lower_bound)
    yield (
        f"{channel_word(result.rules)}s",
        f"{result.wavelengths} carry every request that has a route",
    )
    yield "lower bound", _bound_in_words(fewest.lower_bound, fewest.solver_lower_bound)
    yield "status", f"at most {spare} above the fewest" if spare else "the fewest: proven"


def _status_in_words(result: Result) -> str:
    if result.status == "optimal":
        return "optimal"
    if result.upper_bound is None:
        return "feasible"
    return f"feasible, {gap_in_words(result.value, result.upper_bound)}"


def certificate_of(result: Result) -> Certificate | None:
    """The one that says what is scarce."""
    return result.fewest.certificate if result.fewest else result.certificate


def hop_limit_of(parameters: object) -> int | None:
    """A user's method may have parameters of any kind, so only a whole number is a limit."""
    hops = parameters.get("max_hops") if isinstance(parameters, Mapping) else None
    return int(hops) if isinstance(hops, int | float) and hops >= 1 and hops % 1 == 0 else None


def _bound_in_words(certified: Value | None, by_solver: Value | None) -> str:
    proven = certified if certified is None else in_digits(certified)
    if by_solver is None:
        return f"{proven} (by certificate)"
    return f"{in_digits(by_solver)} (by HiGHS; the certificate proves {proven})"


def gap_in_words(value: Value, bound: Value) -> str:
    gap = exact(bound) - exact(value)
    hundredths = -(-10_000 * gap // exact(bound))  # rounded up, so that "at most" stays true
    return f"at most {in_digits(gap)} ({hundredths / 100:.2f}%) below the optimum"
