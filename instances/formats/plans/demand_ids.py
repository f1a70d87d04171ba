"""A demand is its id, and not its row. So a plan holds however the demands were sorted since."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...checker.citing import Citing
from ...checker.verdict import Verdict
from ...checker.verification import verify_claims
from ...errors import InputWarning, nearest, quoted
from ...explanations.shares import PlannersRow, rows_of_planner
from ...problem.instance import Instance, demand_table, is_plain
from ...problem.labels import LabelFinder
from ...problem.solution import Lightpath, Solution, unchecked_solution
from .stored_plan import StoredPlan

BETWEEN_IDS = " / "  # of the two opposite demands that one lightpath serves


def ids_of(solution: Solution, demand_ids: Sequence[str]) -> list[str]:
    """By lightpath."""
    by_number: dict[int | None, str] = dict(enumerate(demand_ids))
    return [by_number.get(each.demand, "") for each in solution] if demand_ids else []


def verify_plan(instance: Instance, plan: StoredPlan, wavelengths: int) -> tuple[Solution, Verdict]:
    """Its lightpaths, with their demands as this instance numbers them; and the verdict."""

    def verdict_on(solution: Solution) -> Verdict:
        return verify_claims(instance, solution, wavelengths, plan.claims, labels=plan.labels)

    matching = _Matching(instance, plan)
    if matching.has_ids:
        solution = matching.solution()
        verdict = verdict_on(solution)
        return solution, replace(verdict, violations=(*matching.faults(), *verdict.violations))
    verdict = verdict_on(plan.solution)
    if not verdict and plan.fingerprint not in (None, instance.fingerprint):
        unnumbered = unchecked_solution(each._replace(demand=None) for each in plan.solution)
        if second := verdict_on(unnumbered):  # the demands may only have changed places
            return unnumbered, second
    return plan.solution, verdict


def is_made_for(instance: Instance, plan: StoredPlan) -> bool:
    """As far as it says, and whatever order the demands have now."""
    if plan.fingerprint in (None, instance.fingerprint):
        return True
    names = demand_table(instance).name
    if is_plain(instance) or sorted(names) != sorted(plan.demand_ids):
        return False
    place = {name: number for number, name in enumerate(plan.demand_ids)}
    as_then = sorted(instance.demand_list, key=lambda demand: place[demand.name])
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # said already
        return instance.replace(demands=as_then).fingerprint == plan.fingerprint


class _Matching:
    """Where demands have values or modes, the checker sees to all but unknown ids."""

    def __init__(self, instance: Instance, plan: StoredPlan) -> None:
        self._instance = instance
        self._plan = plan
        self._cite = Citing(plan.labels)
        self._find = LabelFinder(instance.nodes).find
        self._is_in_the_same_order = plan.fingerprint in (None, instance.fingerprint)
        self._rows: dict[str, list[PlannersRow]] = defaultdict(list)
        for row in rows_of_planner(instance) if any(plan.ids) else ():
            if row.given.name:
                self._rows[row.given.name].append(row)
        self.has_ids = bool(self._rows)

    def solution(self) -> Solution:
        if is_plain(self._instance):
            return self._plan.solution
        lightpaths = zip(self._plan.solution, self._plan.ids, strict=True)
        return unchecked_solution(
            each._replace(demand=self._demand_of(each, name)) for each, name in lightpaths
        )

    def _demand_of(self, lightpath: Lightpath, name: str) -> int | None:
        """None leaves it to the checker to find one that it can serve."""
        if not name:
            return lightpath.demand if self._is_in_the_same_order else None
        rows = self._rows.get(name, [])
        numbers = [row.demand for row in self._with_its_ends(rows, lightpath) or rows[:1]]
        if self._is_in_the_same_order and lightpath.demand in numbers:
            return lightpath.demand
        return numbers[0] if len(numbers) == 1 else None

    def _with_its_ends(self, rows: list[PlannersRow], lightpath: Lightpath) -> list[PlannersRow]:
        ends = tuple(map(self._find, lightpath.path[:1] + lightpath.path[-1:]))
        ways = (ends, ends[::-1]) if self._instance.bidirectional else (ends,)
        return [row for row in rows if row.given[:2] in ways]

    def faults(self) -> Iterator[str]:
        takers = defaultdict(list)
        for number, text in enumerate(self._plan.ids):
            for name in [text] if text in self._rows else filter(None, text.split(BETWEEN_IDS)):
                if name in self._rows:
                    takers[name].append(number)
                else:
                    unknown = f"the unknown demand {quoted(name)}{nearest(name, self._rows, 1)}"
                    yield f"{self._cite(number)} names {unknown}"
        if is_plain(self._instance):
            for name, numbers in takers.items():
                yield from self._faults_of_a_row(name, numbers)

    def _faults_of_a_row(self, name: str, numbers: list[int]) -> Iterator[str]:
        rows = self._rows[name]
        for number in numbers:
            if not self._with_its_ends(rows, self._plan.solution.lightpaths[number]):
                yield f"{self._cite(number)} names demand {quoted(name)}, which has other ends"
        if len(numbers) > (requests := sum(row.given.requests for row in rows)):
            yield self._cite.served_too_often(f"demand {quoted(name)}", numbers, requests)
