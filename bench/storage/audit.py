"""Verifies a stored study again, from the file alone."""

from functools import cache

from ...instances import InputError
from ...instances.formats.atomic import PathLike
from ...instances.formats.result_file import parse_result
from ...instances.verifier import verify_claims
from .store import open_store


def audit_study(path: PathLike) -> tuple[int, list[str]]:
    """(solutions checked, faults). The figures that reports use must follow from the solutions."""
    faults = []
    with open_store(path) as store:
        instance_of = cache(store.instance)
        runs = store.rows(
            "SELECT runs.id, instance, fingerprint, name, wavelengths, label, seed, accepted, "
            "certified_bound, solver_bound FROM runs JOIN instances ON instances.id = instance "
            "JOIN methods ON methods.id = method WHERE accepted IS NOT NULL"
        )
        for run in runs:
            instance = instance_of(run["instance"])
            try:
                file = parse_result(store.result(run["id"]))
                verdict = verify_claims(instance, file.solution, run["wavelengths"], file.claims)
            except InputError as error:
                found = [str(error)]
            else:
                found = list(verdict.violations)
                checked = verdict.accepted, verdict.upper_bound, verdict.solver_bound
                if checked != (run["accepted"], run["certified_bound"], run["solver_bound"]):
                    found.append("its stored figures are not those of its solution")
            if instance.fingerprint != run["fingerprint"]:
                found.append("its stored instance has changed")
            name = f"{run['label']} on {run['name']}, W = {run['wavelengths']}, seed {run['seed']}"
            faults += [f"{name}: {fault}" for fault in found[:3]]
    return len(runs), faults
