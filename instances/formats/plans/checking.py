"""Checks a stored plan against an instance."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...checker.claims import Claims
from ...checker.tracing import named_solution
from ...checker.verdict import Verdict
from ...errors import InputError, blaming, quoted, warn
from ...limits import check_wavelengths
from ...options import TableOptions
from ...problem.instance import Instance, is_plain
from ...problem.rules import describe_rules
from ...problem.totals import result_fields, stated_value
from ...problem.values import difference
from ...problem.wavelengths import wavelengths_needed
from ...result import Result
from ..columns.meanings import Meanings
from ..columns.read_options import ReadOptions
from .demand_ids import is_made_for, verify_plan
from .reading import read_plan
from .sheets import totals_of
from .stored_plan import StoredPlan

_OPTION_FOR = {
    "bidirectional": "--bidirectional",
    "reach": "--reach",
    "lit_channels": "--lit",
    "values": "--value-column, --priority-column or --values",
    "own_reach": "--reach-column",
    "flex_grid": "--flex-grid",
}


@dataclass(frozen=True)
class CheckedPlan:
    instance: Instance
    path: Path
    plan: StoredPlan
    wavelengths: int
    verdict: Verdict

    def as_result(self) -> Result:
        """A valid plan, with only what was proven here."""
        verdict = self.verdict
        fields = result_fields(self.instance)
        return Result(
            **fields | {"lit_from": fields["lit_from"] or self.plan.lit_from},
            wavelengths=self.wavelengths,
            method=f"as in {self.path.name}",
            seed=0,
            seconds=0.0,
            solution=named_solution(self.instance, self.plan.solution),
            accepted_value=stated_value(self.instance, verdict.value),
            parameters={"max_hops": self.plan.claims.max_hops},
            certificate=self.plan.claims.certificate,
            certified_bound=verdict.upper_bound,
            fewest=verdict.fewest and replace(verdict.fewest, solver_lower_bound=None),
        )

    def document(self) -> dict[str, Any]:
        """The verdict, for JSON."""
        verdict = self.verdict
        document: dict[str, Any] = {
            "valid": verdict.valid,
            "accepted": verdict.accepted,
            "wavelengths": self.wavelengths,
            "optimal": verdict.optimal,
            "fewest_proven": verdict.fewest_proven,
        }
        if verdict.valid and (fewest := verdict.fewest):
            document["fewest"] = {"lower_bound": fewest.lower_bound, "proven": fewest.proven}
        if not is_plain(self.instance):
            document["value"] = verdict.value
        bound = verdict.upper_bound if verdict.valid else None
        gap = None if bound is None else difference(bound, verdict.value)
        return document | {"upper_bound": bound, "gap": gap, "violations": verdict.violations}

    def __str__(self) -> str:
        facts = self.instance.name, f"W = {self.wavelengths}", describe_rules(self.instance.rules)
        return f"{', '.join(filter(None, facts))}\n{self.verdict}"


def check_plan(
    instance: Instance,
    path: Path,
    wavelengths: int | None,
    given: TableOptions,
    tell: Callable[[str], None],
) -> CheckedPlan:
    """At this W, or else at the file's. `tell` gets a line if its columns are not our own."""
    plan = _read_for(instance, path, given)
    if plan.read_as:
        tell(f"{path}: {', '.join(plan.read_as)}")
    _compare_instances(plan, instance, path)
    if wavelengths is None:
        wavelengths = _own_wavelengths(plan, instance, path)
    elif plan.wavelengths not in (None, check_wavelengths(wavelengths)):
        warn(f"it was made for W = {plan.wavelengths}, so its own bound does not apply", path)
        plan = replace(plan, claims=_at_any_w(plan.claims))
    solution, verdict = verify_plan(instance, plan, wavelengths)
    checked = CheckedPlan(instance, path, replace(plan, solution=solution), wavelengths, verdict)
    if verdict.valid and plan.totals:
        _compare_totals(checked)
    return checked


def _compare_totals(checked: CheckedPlan) -> None:
    changed = []
    for item, true in totals_of(checked.instance, checked.plan.solution).items():
        stated = checked.plan.totals.get(item)
        if stated is not None and not _is_the_number(stated, true):
            changed.append(f"{quoted(item)} is {stated or 'blank'}, not {true:.12g}")
    if changed:
        warn(f"its summary does not follow from its lightpaths: {'; '.join(changed)}", checked.path)


def _is_the_number(text: str, number: float) -> bool:
    try:
        return math.isclose(float(text), number, abs_tol=1e-3)
    except ValueError:
        return False


def _read_for(instance: Instance, path: Path, given: TableOptions) -> StoredPlan:
    options = ReadOptions(
        encoding=given.encoding,
        decimal=given.decimal,
        slot_width=instance.spectrum.slot_width if instance.spectrum else None,
        meanings=Meanings(given.column),
        is_flex=instance.flex_grid,
    )
    plan = read_plan(path, options)
    options.meanings.check_used("plan")
    return plan


def _compare_instances(plan: StoredPlan, instance: Instance, path: Path) -> None:
    lacking = [
        option
        for rule, option in _OPTION_FOR.items()
        if (plan.rules or {}).get(rule) and rule not in instance.rules
    ]
    if lacking:
        options = " and ".join(lacking)
        raise InputError(f"it was made with {options}; give the same to check it", path)
    if not is_made_for(instance, plan):
        doubt = f"it was made for an instance that differs from {instance.name}"
        if not is_plain(instance) and not plan.demand_ids:
            doubt += ", if only in the order of its demands"
        warn(doubt, path)


def _own_wavelengths(plan: StoredPlan, instance: Instance, path: Path) -> int:
    if plan.wavelengths is not None:
        with blaming(path):
            return check_wavelengths(plan.wavelengths)
    least = wavelengths_needed(instance, plan.solution)
    warn(f"it gives no W, so W = {least}, the least that it needs; set W with -w", path)
    return least


def _at_any_w(claims: Claims) -> Claims:
    """Those that do not depend on W."""
    return Claims(
        accepted=claims.accepted,
        certificate=claims.certificate,
        max_hops=claims.max_hops,
        value=claims.value,
    )
