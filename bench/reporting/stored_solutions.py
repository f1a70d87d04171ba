"""Takes one solution out of a study."""

import pandas as pd

from ...instances import InputError, Instance, Result, verify
from ...instances.errors import nearest, quoted
from ...instances.formats.plans.result_json import result_from_document
from ..storage.store import Store
from ..storage.study_file import open_store
from .findings import CELL, Findings
from .remarks import named_cells


def best_solution(
    findings: Findings,
    instance: str | None,
    wavelengths: int | None,
    method: str | None,
    seed: int | None,
) -> tuple[Instance, Result]:
    runs = findings.runs
    if instance is not None:
        names = (
            name for name in ("instance", "network", "row_name") if instance in set(runs[name])
        )
        runs = _runs_with(runs, next(names, "instance"), instance)
    is_reference = method == "reference" and method not in findings.methods
    wanted: dict[str, object] = {"wavelengths": wavelengths}
    if not is_reference:
        wanted |= {"method": method, "seed": seed}
    for column, value in wanted.items():
        if value is not None:
            runs = _runs_with(runs, column, value)
    if len(runs.drop_duplicates(CELL)) != 1:
        raise InputError(f"pick one instance and one W, of: {named_cells(runs)}")
    with open_store(findings.study) as store:
        if is_reference:
            found = best_of_first_cell(store, runs, only_references=True)
        else:
            found = _best_run(store, runs)
    if found is None:
        raise InputError("no such run has a valid solution")
    if not (verdict := verify(*found)):
        raise InputError(f"the stored solution is invalid: {verdict.violations[0]}")
    return found


def _runs_with(runs: pd.DataFrame, column: str, value: object) -> pd.DataFrame:
    known = set(runs[column])
    if value not in known:
        raise InputError(f"no run has the {column} {quoted(value)}{nearest(value, known)}")
    return runs[runs[column] == value]


def _stored(store: Store, run: int, instance: int) -> tuple[Instance, Result]:
    problem = store.instance(instance)
    return problem, result_from_document(store.result(run), problem)


def _best_run(store: Store, runs: pd.DataFrame) -> tuple[Instance, Result] | None:
    if runs.value.isna().all():
        return None
    best = runs.loc[(store.objective.sign * runs.value).idxmax()]
    return _stored(store, int(best.run), int(best.instance_id))


def best_of_first_cell(
    store: Store, runs: pd.DataFrame, only_references: bool = False
) -> tuple[Instance, Result] | None:
    if runs.empty:
        return None
    score = store.score
    sign = store.objective.sign
    best = store.rows(
        "SELECT runs.id, instance FROM runs JOIN instances ON instances.id = instance "
        "JOIN methods ON methods.id = method WHERE fingerprint = ? AND wavelengths = ? AND "
        f"is_reference >= ? AND {score} IS NOT NULL "
        f"ORDER BY {sign} * {score} DESC, certified_bound IS NULL, {sign} * certified_bound",
        runs.fingerprint.iloc[0],
        int(runs.wavelengths.iloc[0]),
        only_references,
    )
    return _stored(store, best[0]["id"], best[0]["instance"]) if best else None
