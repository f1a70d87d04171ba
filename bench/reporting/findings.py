"""A study read into data frames, with each run set against its cell's reference.

A cell is an instance at one W. Its reference is the lowest proven upper bound. That is the
optimum if a verified solution, from any method in the study, meets it.
"""

import json
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...instances import InputError
from ...instances.rules import describe_rules
from ...instances.sources.catalogue import find_entry
from ..methods.registry import default_budget
from ..running.outcome import FAILURES
from ..storage.store import RunKey, Store
from ..wavelengths import FEWEST
from .names import Row, Selection, instance_names, method_names, renaming, select

OPTIMUM, UPPER_BOUND = "optimum", "upper bound"
CELL = ["instance", "wavelengths"]
LATE_FACTOR, LATE_SECONDS = 1.1, 0.1  # a run is late beyond factor × its limit + these seconds
_KEY = ["instance_id", "wavelengths", "method_id", "seed"]
_NUMBERS = ["accepted", "certified_bound", "solver_bound", "seconds", "iterations"]


@dataclass(frozen=True)
class Findings:
    runs: pd.DataFrame  # a row for each run, references aside
    cells: pd.DataFrame  # a row for each cell and method
    settings: dict[str, str]  # by method: all its parameters
    budgets: dict[str, str]
    machines: list[dict[str, Any]]
    is_reproduction: bool
    published: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def methods(self) -> list[str]:
        return list(self.settings)

    @property
    def distinct_cells(self) -> pd.DataFrame:
        """For means and tests: an instance that is stored under two names counts once."""
        return self.cells[~self.cells.is_repeat]


def deviation(reference: Any, value: Any) -> Any:
    """The paper's measure, in percent. Nothing is lost where the reference is 0."""
    return 100 * (reference - value) / np.maximum(reference, 1)


def weakest_kind(cells: pd.DataFrame) -> str:
    """What a mean over these cells is measured against."""
    return OPTIMUM if (cells.reference_kind == OPTIMUM).all() else UPPER_BOUND


def read_findings(store: Store, only: Collection[RunKey] | None, selection: Selection) -> Findings:
    with store.transaction(writing=False):  # one moment of a study that may be running
        rows = store.rows(
            "SELECT id AS run, instance AS instance_id, wavelengths, method AS method_id, seed, "
            f"status, {', '.join(_NUMBERS)}, detail, trace, machine FROM runs"
        )
        instances = store.rows("SELECT id, name, fingerprint, requests, last_asked FROM instances")
        methods, facts = (
            {row["id"]: row for row in store.rows("SELECT * FROM methods")},
            store.facts(),
        )
        machines = store.rows("SELECT id, description FROM machines")
    by_id = {r["id"]: r | json.loads(facts.get(f"instance {r['id']}", "{}")) for r in instances}
    columns = [*_KEY, *_NUMBERS, "run", "status", "detail", "trace", "machine"]
    everything = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_NUMBERS, float))
    for column in ("fingerprint", "requests"):
        everything[column] = everything.instance_id.map({n: r[column] for n, r in by_id.items()})
    references = [number for number, method in methods.items() if method["is_reference"]]
    everything["is_reference"] = everything.method_id.isin(references)
    runs = everything[~everything.is_reference]
    if only is not None:
        runs = runs[[key in only for key in runs[_KEY].itertuples(index=False, name=None)]]
    runs = runs.merge(_references(everything), on=["fingerprint", "wavelengths"])
    runs["fewest"] = _fewest_sources(runs, facts)
    labels = method_names([methods[number] for number in sorted(set(runs.method_id))])
    names = instance_names([by_id[number] for number in sorted(set(runs.instance_id))])
    runs["stored_name"] = runs.instance_id.map(names)
    runs, names, labels = _selected(runs, names, labels, selection)
    identities = {number: json.loads(methods[number]["identity"]) for number in labels}
    runs = _scored(runs, names, labels, by_id, identities)
    ran_on = set(runs.machine)
    described = [json.loads(row["description"]) for row in machines if row["id"] in ran_on]
    return Findings(
        runs,
        _by_cell(runs),
        {labels[number]: _settings(identity) for number, identity in identities.items()},
        {labels[number]: _budget(identity) for number, identity in identities.items()},
        list(filter(None, described)),
        facts.get("purpose") == "reproduce",
    )


def _selected(
    runs: pd.DataFrame, names: dict[int, str], labels: dict[int, str], selection: Selection
) -> tuple[pd.DataFrame, dict[int, str], dict[int, str]]:
    rename = renaming(selection.rename, [*names.values(), *labels.values()])
    names = select(names, selection.instances, rename, "instance")
    labels = select(labels, selection.methods, rename, "method")
    is_wanted = runs.instance_id.isin(names) & runs.method_id.isin(labels)
    if selection.wavelengths:
        is_fewest = (runs.fewest != "") & (FEWEST in selection.wavelengths)
        is_wanted &= runs.wavelengths.isin(selection.wavelengths) | is_fewest
    if any(selection[:3]) and not is_wanted.any():
        held = ", ".join(map(str, sorted(set(runs.wavelengths))))
        raise InputError(
            f"the study has no run that fits this selection; its values of W are {held}"
        )
    ran = set(runs.method_id[is_wanted])
    return (
        runs[is_wanted],
        names,
        {number: label for number, label in labels.items() if number in ran},
    )


def _references(runs: pd.DataFrame) -> pd.DataFrame:
    cell = ["fingerprint", "wavelengths"]
    groups = runs.groupby(cell)
    best = groups.accepted.max()
    certified = groups.certified_bound.min().fillna(groups.requests.first())
    # A verified solution above the solver's bound would show that bound to be wrong.
    solver = groups.solver_bound.min().where(lambda bound: bound >= best)
    bound = np.fmin(certified, solver)
    own = runs[runs.is_reference].sort_values("accepted", na_position="first").groupby(cell)
    fault = own.detail.last().where(own.accepted.max().isna(), "")
    columns = {
        "reference": bound.astype(int),
        "reference_kind": np.where(best == bound, OPTIMUM, UPPER_BOUND),
        "reference_proof": np.where(bound < certified, "solver", "certificate"),
        "best_known": best,
        "reference_seconds": own.seconds.last().reindex(best.index),
        "reference_fault": fault.reindex(best.index)
        .fillna("it has not run yet")
        .where(best != bound, ""),
    }
    return pd.DataFrame(columns, index=best.index).reset_index()


def _fewest_sources(runs: pd.DataFrame, facts: dict[str, str]) -> list[str]:
    """By run: where its W came from, if that is the fewest that carries every request."""
    found = {name: json.loads(value) for name, value in facts.items() if name.startswith(FEWEST)}
    source = {
        (name.split()[1], fact["wavelengths"]): fact["source"] for name, fact in found.items()
    }
    return [source.get(cell, "") for cell in zip(runs.fingerprint, runs.wavelengths, strict=True)]


def _is_stand_in(instance: Row) -> bool:
    entry = find_entry(instance["name"])
    return bool(entry and entry.stand_in and entry.requests == instance["requests"])


def _scored(
    runs: pd.DataFrame,
    names: dict[int, str],
    labels: dict[int, str],
    instances: dict[int, Row],
    identities: dict[int, Row],
) -> pd.DataFrame:
    places = {"instance_id": list(names), "method_id": list(labels)}
    limits = {
        n: identity["parameters"].get("time_limit") or np.inf for n, identity in identities.items()
    }

    def in_order(column: pd.Series) -> pd.Series:
        order = places.get(column.name)
        return (
            column.map({number: place for place, number in enumerate(order)}) if order else column
        )

    return runs.sort_values(_KEY, key=in_order, ignore_index=True).assign(
        instance=lambda r: r.instance_id.map(names),
        method=lambda r: r.method_id.map(labels),
        stand_in=lambda r: r.instance_id.isin([n for n in names if _is_stand_in(instances[n])]),
        rules=lambda r: r.instance_id.map(
            {n: describe_rules(instances[n].get("rules", {})) for n in names}
        ),
        failed=lambda r: r.status.isin(FAILURES),
        late=lambda r: (
            r.seconds > LATE_FACTOR * r.method_id.map(limits).astype(float) + LATE_SECONDS
        ),
        status=lambda r: r.status.mask(r.accepted == r.reference, "optimal"),
        deviation_pct=lambda r: deviation(r.reference, r.accepted),
        # In means a failed run accepts nothing, so that failing never improves a figure.
        score=lambda r: r.accepted.fillna(0),
        penalised_pct=lambda r: r.deviation_pct.fillna(100),
    )


def _by_cell(runs: pd.DataFrame) -> pd.DataFrame:
    shared = ["fingerprint", "stand_in", "rules", "fewest", "requests", "best_known", "reference"]
    shared += [f"reference_{fact}" for fact in ("kind", "proof", "seconds", "fault")]
    runs = runs.assign(optimal=runs.status == "optimal", late=runs.late & ~runs.failed)
    cells = (
        runs.groupby([*CELL, "method"], sort=False)
        .agg(
            **{column: (column, "first") for column in shared},
            **{column: (column, "sum") for column in ("failed", "late", "optimal")},
            runs=("score", "size"),
            best=("score", "max"),
            mean=("score", "mean"),
            worst=("score", "min"),
            std=("score", "std"),
            deviation_pct=("penalised_pct", "mean"),
            seconds=("seconds", "mean"),
        )
        .reset_index()
    )
    return cells.assign(is_repeat=cells.duplicated(["fingerprint", "wavelengths", "method"]))


def _settings(identity: Row) -> str:
    parameters = identity["parameters"]
    return ", ".join(f"{name}={value}" for name, value in parameters.items()) or "defaults"


def _budget(identity: Row) -> str:
    given, is_builtin = identity["parameters"], identity["kind"] == "builtin"
    default = default_budget(identity["name"]) if is_builtin else ""
    limits = [f"{given['time_limit']:g} s"] if given.get("time_limit") else []
    if is_builtin and given.get("iterations"):
        limits.append(f"{given['iterations']:,} iteration" + "s" * (given["iterations"] > 1))
    elif default == "one pass":
        return default
    return " or ".join(limits) or default
