"""Verifies a stored study again, from the file alone."""

from functools import cache

from ...instances import InputError
from ...instances.formats.plans.result_json import parse_result
from ...instances.options import PathLike
from ..running.task import cell_in_words
from .study_file import open_store


def audit_study(path: PathLike) -> tuple[int, list[str]]:
    """(solutions checked, faults). The figures that reports use must follow from the solutions."""
    faults = []
    with open_store(path) as store:
        instance_of = cache(store.instance)
        objective = store.objective
        runs = store.rows(
            "SELECT runs.id, instance, fingerprint, name, wavelengths, label, seed, "
            f"{store.score} AS score, certified_bound, solver_bound FROM runs "
            "JOIN instances ON instances.id = instance "
            "JOIN methods ON methods.id = method WHERE score IS NOT NULL"
        )
        for run in runs:
            instance = instance_of(run["instance"])
            try:
                file = parse_result(store.result(run["id"]))
                checked = objective.assess(instance, file.solution, run["wavelengths"], file.claims)
            except InputError as error:
                found = [str(error)]
            else:
                found = list(checked.violations)
                figures = "score", "certified_bound", "solver_bound"
                if any(getattr(checked, figure) != run[figure] for figure in figures):
                    found.append("its stored figures are not those of its solution")
            if instance.fingerprint != run["fingerprint"]:
                found.append("its stored instance has changed")
            cell = cell_in_words(run["name"], run["wavelengths"])
            name = f"{run['label']} on {cell}, seed {run['seed']}"
            faults += [f"{name}: {fault}" for fault in found[:3]]
    return len(runs), faults
