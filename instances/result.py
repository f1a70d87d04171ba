"""What every method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from .certificate import Certificate
from .solution import Lightpath, Solution


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A solution, what is proven about it, and how it was found.

    `upper_bound` and `status` always speak of the problem with no hop limit. `upper_bound` is
    the lower of `certified_bound`, which the certificate proves, and `solver_bound`, which is
    set only where HiGHS's branch and bound proved more. `trace` has (seconds, accepted) for
    each improvement. docs/results-format.md describes the rest.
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
        rows = [("accepted", f"{self.accepted} of {self.requests} requests")]
        if self.solver_bound is not None:
            certified = f"the certificate proves {self.certified_bound}"
            rows.append(("upper bound", f"{self.solver_bound} (by HiGHS; {certified})"))
        elif self.certified_bound is not None:
            rows.append(("upper bound", f"{self.certified_bound} (by certificate)"))
        rows.append(("status", self._status_in_words()))
        if self.hop_limited_bound is not None:
            hops = self.parameters.get("max_hops")
            rows.append(("hop limit", f"at most {self.hop_limited_bound} fit within {hops} hops"))
        if self.iterations is not None:
            rows.append(("iterations", str(self.iterations)))
        rows.append(("time", f"{self.seconds:.2f} s (stopped: {self.stopped_by})"))
        dearest = self.certificate.describe_bottlenecks() if self.certificate else []
        title = f"{self.instance}, W = {self.wavelengths}, {self.method}"
        return "\n".join([title, *(f"  {name:<12} {text}" for name, text in rows), *dearest])

    def _status_in_words(self) -> str:
        if self.status == "optimal":
            return "optimal"
        if self.upper_bound is None:
            return "feasible"
        return f"feasible, {gap_in_words(self.accepted, self.upper_bound)}"


def gap_in_words(accepted: int, bound: int) -> str:
    # Rounded up, so that "at most" stays true.
    hundredths = -(-10_000 * (bound - accepted) // bound)
    return f"at most {bound - accepted} ({hundredths / 100:.2f}%) below the optimum"
