"""Checks a solution and its proof. It shares no code with any method and imports no solver."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from .certificate import Certificate
from .errors import InputError, counted, quoted
from .instance import Instance
from .labels import Label, LabelFinder, Pair
from .limits import check_wavelengths
from .result import Result, gap_in_words
from .solution import Solution

Channel = tuple[Label, Label, int]


@dataclass(frozen=True)
class Claims:
    """What a result says of itself. None of it is believed."""

    accepted: int | None = None
    upper_bound: int | None = None
    optimal: bool = False
    certificate: Certificate | None = None
    certified_bound: int | None = None
    solver_bound: int | None = None


@dataclass(frozen=True)
class Verdict:
    """`upper_bound` is what was proven here. `solver_bound` is a claim that cannot be checked."""

    accepted: int
    violations: tuple[str, ...]
    upper_bound: int | None = None
    solver_bound: int | None = None

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def optimal(self) -> bool:
        return self.valid and self.accepted == self.upper_bound

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        if not self.valid:
            lines = [f"invalid: {counted(len(self.violations), 'violation')}"]
            lines += [f"  {violation}" for violation in self.violations[:20]]
            if len(self.violations) > 20:
                lines.append(f"  and {len(self.violations) - 20} more")
            return "\n".join(lines)
        lines = [f"valid: {counted(self.accepted, 'request')} accepted"]
        if self.optimal:
            lines.append("optimal: proven")
        elif self.upper_bound is None:
            lines.append("no certificate, so nothing is proven about the optimum")
        else:
            gap = gap_in_words(self.accepted, self.upper_bound)
            lines.append(f"proven gap: {gap} (upper bound {self.upper_bound})")
        if self.solver_bound is not None and not self.optimal:
            lines.append(f"not checked: the solver's own bound of {self.solver_bound}")
        return "\n".join(lines)


def verify(
    instance: Instance, solution: Result | Solution | Iterable[Any], wavelengths: int | None = None
) -> Verdict:
    """Check lightpaths, and for a `Result` also its certificate and what it claims."""
    if not isinstance(solution, Result):
        lightpaths = solution if isinstance(solution, Solution) else Solution(solution)
        return verify_claims(instance, lightpaths, check_wavelengths(wavelengths), Claims())
    claims = Claims(
        upper_bound=solution.upper_bound,
        optimal=solution.status == "optimal",
        certificate=solution.certificate,
        certified_bound=solution.certified_bound,
        solver_bound=solution.solver_bound,
    )
    wavelengths = solution.wavelengths if wavelengths is None else wavelengths
    return verify_claims(instance, solution.solution, check_wavelengths(wavelengths), claims)


def verify_claims(
    instance: Instance, solution: Solution, wavelengths: int, claims: Claims
) -> Verdict:
    violations, users = _check_lightpaths(instance, solution, wavelengths)
    accepted, requests = len(solution), sum(instance.demands.values())
    proven = requests if accepted == requests else None
    if claims.certificate is not None:
        try:
            certified = claims.certificate.bound(instance, wavelengths)
        except InputError as error:
            violations.append(f"certificate: {error}")
        else:
            proven = min(certified, requests)
    violations += _false_claims(claims, accepted, requests if proven is None else proven)
    if not violations and claims.solver_bound == accepted != proven:
        violations += _room_left(instance, solution, wavelengths, users)
    return Verdict(accepted, tuple(violations), proven, claims.solver_bound)


def _check_lightpaths(
    instance: Instance, solution: Solution, wavelengths: int
) -> tuple[list[str], dict[Channel, list[int]]]:
    nodes, fibres = LabelFinder(instance.nodes), Counter(instance.arcs)
    users: dict[Channel, list[int]] = defaultdict(list)
    serving: dict[Pair, list[int]] = defaultdict(list)
    violations = []
    for number, (labels, wavelength) in enumerate(solution):
        path = [nodes.find(label) for label in labels]
        faults = []
        if not 0 <= wavelength < wavelengths:
            faults.append(f"uses wavelength {wavelength}, outside 0 to {wavelengths - 1}")
        if None in path:
            faults.append(f"names the unknown node {quoted(labels[path.index(None)])}")
        elif len(path) < 2:
            faults.append("has fewer than two nodes")
        else:
            if len(set(path)) < len(path):
                faults.append(f"visits node {quoted(Counter(path).most_common(1)[0][0])} twice")
            serving[path[0], path[-1]].append(number)
            for tail, head in pairwise(path):
                if (tail, head) in fibres:
                    users[tail, head, wavelength].append(number)
                else:
                    faults.append(f"uses the missing arc {_arrow(tail, head)}")
        violations += [f"lightpath {number} {fault}" for fault in faults]
    for (tail, head, wavelength), numbers in users.items():
        if len(numbers) > fibres[tail, head]:
            violations.append(
                f"lightpaths {_listed(numbers)} clash on arc {_arrow(tail, head)}, "
                f"wavelength {wavelength} ({counted(fibres[tail, head], 'fibre')})"
            )
    for pair, numbers in serving.items():
        if len(numbers) > (requested := instance.demands.get(pair, 0)):
            violations.append(
                f"pair {_arrow(*pair)} is served {counted(len(numbers), 'time')} but requested "
                f"{counted(requested, 'time')} (lightpaths {_listed(numbers)})"
            )
    return violations, users


def _false_claims(claims: Claims, accepted: int, proven: int) -> Iterator[str]:
    if claims.accepted not in (None, accepted):
        yield f"claims {claims.accepted} accepted, but lists {counted(accepted, 'lightpath')}"
    if claims.certified_bound is not None and claims.certified_bound < proven:
        yield f"claims a certified bound of {claims.certified_bound}, but proves only {proven}"
    if claims.solver_bound is not None and claims.solver_bound < accepted:
        yield f"claims a solver's bound of {claims.solver_bound}, below its own {accepted}"
    supported = proven if claims.solver_bound is None else min(proven, claims.solver_bound)
    if claims.upper_bound is not None and claims.upper_bound < supported:
        yield f"claims an upper bound of {claims.upper_bound}, but proves only {supported}"
    if claims.optimal and accepted < max(supported, claims.upper_bound or 0):
        bound = max(supported, claims.upper_bound or 0)
        yield f"claims to be optimal, but accepts {accepted} against a bound of {bound}"


def _room_left(
    instance: Instance, solution: Solution, wavelengths: int, users: dict[Channel, list[int]]
) -> Iterator[str]:
    """A solver's proof cannot be replayed, but one more lightpath that fits refutes it."""
    nodes, fibres = LabelFinder(instance.nodes), Counter(instance.arcs)
    served = Counter((nodes.find(path[0]), nodes.find(path[-1])) for path, _ in solution)
    waiting: dict[Label, set[Label]] = defaultdict(set)
    for source, target in Counter(instance.demands) - served:
        waiting[source].add(target)
    for wavelength in range(wavelengths):
        free = defaultdict(list)
        for (tail, head), count in fibres.items():
            if len(users.get((tail, head, wavelength), ())) < count:
                free[tail].append(head)
        for source, targets in waiting.items():
            reached, stack = {source}, [source]
            while stack:
                fresh = [head for head in free[stack.pop()] if head not in reached]
                reached.update(fresh)
                stack += fresh
            for target in reached & targets:
                yield (
                    f"claims to be optimal, but {_arrow(source, target)} "
                    f"still fits on wavelength {wavelength}"
                )
                return


def _arrow(tail: Label, head: Label) -> str:
    return f"{quoted(tail)} -> {quoted(head)}"


def _listed(numbers: list[int]) -> str:
    return ", ".join(map(str, numbers[:10])) + (", ..." if len(numbers) > 10 else "")
