"""What a check found, and how that is said."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ..errors import counted
from ..problem.values import Value, in_digits, to_exact
from .claims import Fewest

_MOST_SHOWN = 20  # violations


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
        if self.valid and not self.value:
            object.__setattr__(self, "value", self.accepted)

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


def gap_in_words(value: Value, bound: Value) -> str:
    gap = to_exact(bound) - to_exact(value)
    hundredths = -(-10_000 * gap // to_exact(bound))  # rounded up, so that "at most" stays true
    return f"at most {in_digits(gap)} ({hundredths / 100:.2f}%) below the optimum"
