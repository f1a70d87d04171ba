"""What every method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from .certificate import Certificate
from .checker.claims import Fewest
from .explanations.summary import certificate_of, summary_of
from .problem.solution import Lightpath, Solution
from .problem.values import Value

if TYPE_CHECKING:
    import pandas as pd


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
        demand_ids: Their names, if they have any, so that it verifies in any order of them.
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
    demand_ids: tuple[str, ...] = ()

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
        accepted = f"{self.accepted} of {self.requests} accepted"
        if "values" in self.rules:
            accepted += f", value {self.value}"
        return (
            f"<Result {self.instance!r} W={self.wavelengths} {self.method}: {accepted}, "
            f"upper bound {self.upper_bound}, {self.status}>"
        )

    def __str__(self) -> str:
        lines = summary_of(self)
        if (certificate := certificate_of(self)) and "lit_channels" not in self.rules:
            joint = "<->" if self.rules.get("bidirectional") else "->"
            lines += certificate.describe_bottlenecks(joint)
        return "\n".join(lines)
