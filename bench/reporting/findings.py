"""A study read into data frames, with each run set against its cell's reference.

A cell is an instance at one W. Its reference is the lowest proven upper bound. That is the
optimum if a verified solution, from any method in the study, meets it.
"""

import json
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...instances.sources.catalogue import find_entry
from ..running.outcome import FAILURES
from ..storage.store import RunKey, Store

OPTIMUM, UPPER_BOUND = "optimum", "upper bound"
CELL = ["instance", "wavelengths"]
_KEY = ["instance_id", "wavelengths", "method_id", "seed"]
_NUMBERS = ["accepted", "certified_bound", "solver_bound", "seconds", "iterations"]


@dataclass(frozen=True)
class Findings:
    runs: pd.DataFrame  # a row for each run, references aside
    cells: pd.DataFrame  # a row for each cell and method
    settings: dict[str, str]  # by method
    machines: list[dict[str, Any]]
    is_reproduction: bool

    @property
    def methods(self) -> list[str]:
        return list(self.settings)


def deviation(reference: Any, value: Any) -> Any:
    """The paper's measure, in percent. Nothing is lost where the reference is 0."""
    return 100 * (reference - value) / np.maximum(reference, 1)


def weakest_kind(cells: pd.DataFrame) -> str:
    """What a mean over these cells is measured against."""
    return OPTIMUM if (cells.reference_kind == OPTIMUM).all() else UPPER_BOUND


def read_findings(store: Store, only: Collection[RunKey] | None) -> Findings:
    with store.transaction(writing=False):  # one moment of a study that may be running
        rows = store.rows(
            "SELECT id AS run, instance AS instance_id, wavelengths, method AS method_id, seed, "
            f"status, {', '.join(_NUMBERS)}, detail, trace, machine FROM runs"
        )
        instances = store.rows("SELECT id, name, fingerprint, requests, last_asked FROM instances")
        methods = store.rows("SELECT *, label AS name, digest AS fingerprint FROM methods")
        machines = store.rows("SELECT id, description FROM machines")
        is_reproduction = bool(store.rows("SELECT 1 FROM facts WHERE value = 'reproduce'"))
    everything = pd.DataFrame(
        rows, columns=[*_KEY, *_NUMBERS, "run", "status", "detail", "trace", "machine"]
    )
    everything[_NUMBERS] = everything[_NUMBERS].astype(float)
    by_id = {row["id"]: row for row in instances}
    for column in ("fingerprint", "requests"):
        everything[column] = everything.instance_id.map({n: r[column] for n, r in by_id.items()})
    references = [method["id"] for method in methods if method["is_reference"]]
    everything["is_reference"] = everything.method_id.isin(references)
    runs = everything[~everything.is_reference]
    if only is not None:
        runs = runs[[key in only for key in runs[_KEY].itertuples(index=False, name=None)]]
    runs = runs.merge(_references(everything), on=["fingerprint", "wavelengths"])
    method_ids = set(runs.method_id)
    used = [method for method in methods if method["id"] in method_ids]
    labels = _distinct_names(used)
    names = _distinct_names([by_id[number] for number in runs.instance_id.unique()])
    runs = _scored(runs, names, labels, {n for n, row in by_id.items() if _is_stand_in(row)})
    settings = {labels[method["id"]]: _settings(method["identity"]) for method in used}
    ran_on = set(runs.machine)
    described = [json.loads(row["description"]) for row in machines if row["id"] in ran_on]
    return Findings(runs, _by_cell(runs), settings, list(filter(None, described)), is_reproduction)


def _references(runs: pd.DataFrame) -> pd.DataFrame:
    cell = ["fingerprint", "wavelengths"]
    groups = runs.groupby(cell)
    best = groups.accepted.max()
    certified = groups.certified_bound.min().fillna(groups.requests.first())
    # A verified solution above the solver's bound would show that bound to be wrong.
    solver = groups.solver_bound.min().where(lambda bound: bound >= best)
    bound = np.fmin(certified, solver)
    own = runs[runs.is_reference].sort_values("accepted").groupby(cell).seconds.last()
    columns = {
        "reference": bound.astype(int),
        "reference_kind": np.where(best == bound, OPTIMUM, UPPER_BOUND),
        "reference_proof": np.where(bound < certified, "solver", "certificate"),
        "best_known": best,
        "reference_seconds": own.reindex(best.index),
    }
    return pd.DataFrame(columns, index=best.index).reset_index()


def _distinct_names(rows: list[dict[str, Any]]) -> dict[int, str]:
    """The version asked for last keeps the name. Others get the start of their fingerprint."""
    latest = {row["name"]: row for row in sorted(rows, key=lambda row: row["last_asked"])}
    return {
        row["id"]: row["name"]
        + ("" if latest[row["name"]] is row else f" @{row['fingerprint'][:6]}")
        for row in rows
    }


def _is_stand_in(instance: dict[str, Any]) -> bool:
    entry = find_entry(instance["name"])
    return bool(entry and entry.stand_in and entry.requests == instance["requests"])


def _scored(
    runs: pd.DataFrame, names: dict[int, str], labels: dict[int, str], stand_ins: set[int]
) -> pd.DataFrame:
    return runs.sort_values(_KEY, ignore_index=True).assign(
        instance=lambda r: r.instance_id.map(names),
        method=lambda r: r.method_id.map(labels),
        stand_in=lambda r: r.instance_id.isin(stand_ins),
        failed=lambda r: r.status.isin(FAILURES),
        status=lambda r: r.status.mask(r.accepted == r.reference, "optimal"),
        deviation_pct=lambda r: deviation(r.reference, r.accepted),
        # In means a failed run accepts nothing, so that failing never improves a figure.
        score=lambda r: r.accepted.fillna(0),
        penalised_pct=lambda r: r.deviation_pct.fillna(100),
    )


def _by_cell(runs: pd.DataFrame) -> pd.DataFrame:
    shared = ["stand_in", "requests", "reference", "reference_kind", "reference_proof"]
    shared += ["best_known", "reference_seconds"]
    groups = runs.groupby([*CELL, "method"], sort=False)
    return groups.agg(
        **{column: (column, "first") for column in shared},
        runs=("score", "size"),
        failed=("failed", "sum"),
        best=("score", "max"),
        mean=("score", "mean"),
        worst=("score", "min"),
        std=("score", "std"),
        deviation_pct=("penalised_pct", "mean"),
        seconds=("seconds", "mean"),
    ).reset_index()


def _settings(identity: str) -> str:
    parameters = json.loads(identity)["parameters"]
    return ", ".join(f"{name}={value}" for name, value in parameters.items()) or "defaults"
