"""A study read into data frames, with each run set against its cell's reference.

A cell is an instance at one W, or the instance alone where the objective takes no W. Its reference
is the tightest proven bound. That is the optimum if a verified solution, from any method in the
study, meets it. A run's `value` is empty if it failed, and its `score` is then the worst possible.
"""

import json
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...instances import InputError
from ...instances.problem.rules import describe_rules
from ...instances.sources.catalogue import find_entry
from ..methods.registry import default_budget
from ..objectives import NO_W, Objective
from ..running.outcome import FAILURES
from ..storage.store import RunKey, Store
from ..wavelengths import FEWEST
from .names import (
    Row,
    Selection,
    chosen_instances,
    chosen_methods,
    families,
    instance_names,
    method_names,
    renaming,
    short_names,
    traffic_of,
)

OPTIMUM = "optimum"
CELL = ["instance", "wavelengths"]
LATE_FACTOR = 1.1
LATE_SECONDS = 0.1  # a run is late beyond factor × its limit + these seconds
_KEY = ["instance_id", "wavelengths", "method_id", "seed"]
_ABOUT = ["network", "family", "traffic", "load", "traffic_seed", "stand_in", "rules"]
_ABOUT += ["catalogue_best"]
_NUMBERS = ["value", "certified_bound", "solver_bound", "seconds", "iterations"]


@dataclass(frozen=True)
class Findings:
    objective: Objective
    runs: pd.DataFrame  # a row for each run, references aside
    cells: pd.DataFrame  # a row for each cell and method
    settings: dict[str, str]  # by method: all its parameters
    budgets: dict[str, str]
    machines: list[dict[str, Any]]
    is_reproduction: bool
    decimals: int  # of a score
    published: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def methods(self) -> list[str]:
        return list(self.settings)

    @property
    def distinct_cells(self) -> pd.DataFrame:
        """For means and tests: an instance that is stored under two names counts once."""
        return self.cells[~self.cells.is_repeat]

    @property
    def is_sweep(self) -> bool:
        """Whether some instances differ in load or traffic seed alone."""
        return bool(self.cells.family.nunique() < self.cells.instance.nunique())

    @property
    def further_columns(self) -> list[str]:
        """Those that data frames have only in such a study."""
        if not self.objective.takes_w:
            return ["catalogue_best"]
        return ["accepted"] * (self.objective.column == "value")

    def exported(self, frame: pd.DataFrame) -> pd.DataFrame:
        """With `value` under the objective's name for it, and no column for a W that it lacks."""
        unused = [] if self.objective.takes_w else ["wavelengths"]
        return frame.drop(columns=unused).rename(columns={"value": self.objective.column})


def weakest_kind(cells: pd.DataFrame) -> str:
    """What a mean over these cells is measured against."""
    return next((kind for kind in cells.reference_kind.unique() if kind != OPTIMUM), OPTIMUM)


def read_findings(store: Store, only: Collection[RunKey] | None, selection: Selection) -> Findings:
    with store.transaction(writing=False):  # one moment of a study that may be running
        objective = store.objective
        rows = store.rows(
            "SELECT id AS run, instance AS instance_id, wavelengths, method AS method_id, seed, "
            f"{store.score} AS {', '.join(_NUMBERS)}, {objective.word} AS accepted, status, "
            "detail, trace, machine FROM runs"
        )
        instances = store.rows("SELECT id, name, fingerprint, requests, last_asked FROM instances")
        methods = {row["id"]: row for row in store.rows("SELECT * FROM methods")}
        facts = store.facts()
        machines = store.rows("SELECT id, description FROM machines")
    by_id = {r["id"]: r | json.loads(facts.get(f"instance {r['id']}", "{}")) for r in instances}
    columns = [*_KEY, *_NUMBERS, "accepted", "run", "status", "detail", "trace", "machine"]
    numbers = dict.fromkeys([*_NUMBERS, "accepted"], float)
    everything = pd.DataFrame(rows, columns=columns).astype(numbers)
    for row in by_id.values():
        row["requested"] = row.get("value", row["requests"])
    for column in ("fingerprint", "requests", "requested"):
        everything[column] = everything.instance_id.map({n: r[column] for n, r in by_id.items()})
    references = [number for number, method in methods.items() if method["is_reference"]]
    everything["is_reference"] = everything.method_id.isin(references)
    runs = everything[~everything.is_reference]
    if only is not None:
        runs = runs[[key in only for key in runs[_KEY].itertuples(index=False, name=None)]]
    runs = runs.merge(_references(everything, objective), on=["fingerprint", "wavelengths"])
    runs["fewest"] = _fewest_sources(runs, facts)
    labels = method_names([methods[number] for number in sorted(set(runs.method_id))])
    held = [by_id[number] for number in sorted(set(runs.instance_id))]
    stored = instance_names(held)
    runs["stored_name"] = runs.instance_id.map(stored)
    known = [*stored.values(), *short_names(held).values(), *labels.values()]
    rename = renaming(selection.rename, dict.fromkeys(known))
    names, short = chosen_instances(held, selection.instances, rename)
    labels = chosen_methods(labels, selection.methods, rename)
    runs = _selected(runs, names, labels, selection)
    ran = set(runs.method_id)
    labels = {number: label for number, label in labels.items() if number in ran}
    identities = {number: json.loads(methods[number]["identity"]) for number in labels}
    about = _about([by_id[number] for number in names], names, short)
    shown = [by_id[number] for number in set(runs.instance_id)]
    objective = objective.in_words_for([row.get("rules", {}) for row in shown])
    runs = _scored(runs.join(about, "instance_id"), labels, identities, objective)
    ran_on = set(runs.machine)
    described = [json.loads(row["description"]) for row in machines if row["id"] in ran_on]
    return Findings(
        objective,
        runs,
        _by_cell(runs, objective),
        {labels[number]: _settings(identity) for number, identity in identities.items()},
        {labels[number]: _budget(identity, objective) for number, identity in identities.items()},
        list(filter(None, described)),
        facts.get("purpose") == "reproduce",
        max((row.get("decimals", 0) for row in shown), default=0) * objective.takes_w,
    )


def _selected(
    runs: pd.DataFrame, names: dict[int, str], labels: dict[int, str], selection: Selection
) -> pd.DataFrame:
    """In the order of `names` and `labels`."""
    is_wanted = runs.instance_id.isin(names) & runs.method_id.isin(labels)
    if selection.wavelengths:
        is_fewest = (runs.fewest != "") & (FEWEST in selection.wavelengths)
        is_wanted &= runs.wavelengths.isin(selection.wavelengths) | is_fewest
    if any(selection[:3]) and not is_wanted.any():
        held = ", ".join(map(str, sorted(set(runs.wavelengths) - {NO_W})))
        values = f"its values of W are {held}" if held else "it has no values of W"
        raise InputError(f"the study has no run that fits this selection; {values}")
    places = {
        column: {number: place for place, number in enumerate(order)}
        for column, order in (("instance_id", names), ("method_id", labels))
    }
    return runs[is_wanted].sort_values(
        _KEY, key=lambda c: c.map(places[c.name]) if c.name in places else c, ignore_index=True
    )


def _references(runs: pd.DataFrame, objective: Objective) -> pd.DataFrame:
    cell = ["fingerprint", "wavelengths"]
    sign = objective.sign
    runs = runs.assign(**{column: sign * runs[column] for column in _NUMBERS[:3]})  # more is better
    groups = runs.groupby(cell)
    best = groups.value.max()
    certified = groups.certified_bound.min().fillna(groups.requested.first() if sign > 0 else -1)
    # A verified solution beyond the solver's bound would show that bound to be wrong.
    solver = groups.solver_bound.min().where(lambda bound: bound >= best)
    bound = np.fmin(certified, solver)
    own = runs[runs.is_reference].sort_values("value", na_position="first").groupby(cell)
    fault = own.detail.last().where(own.value.max().isna(), "")
    columns = {
        "reference": sign * (bound if (bound % 1).any() else bound.astype(int)),
        "reference_kind": np.where(best == bound, OPTIMUM, objective.bound),
        "reference_proof": np.where(bound < certified, "solver", "certificate"),
        "best_known": sign * best,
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


def _about(rows: list[Row], names: dict[int, str], short: dict[int, str]) -> pd.DataFrame:
    """By instance. `network` is its name in tables, and `catalogue_best` the best published W."""
    family = families(rows)

    def facts(row: Row) -> tuple[Any, ...]:
        namesake = find_entry(row["name"])
        same = find_entry(row.get("catalogue") or "")
        return (
            *(names[row["id"]], short[row["id"]], family[row["id"]]),
            *(traffic_of(row) or ("", row["requests"], 0)),
            bool(namesake and namesake.stand_in and namesake.requests == row["requests"]),
            describe_rules(row.get("rules", {})),
            (same and same.best_known) or np.nan,
            row.get("worst", 0),
        )

    columns = ["instance", *_ABOUT, "worst_score"]
    frame = pd.DataFrame(map(facts, rows), [row["id"] for row in rows], columns)
    return frame.astype({"stand_in": bool, "worst_score": float})


def _scored(
    runs: pd.DataFrame, labels: dict[int, str], identities: dict[int, Row], objective: Objective
) -> pd.DataFrame:
    limits = {
        n: identity["parameters"].get("time_limit") or np.inf for n, identity in identities.items()
    }
    return runs.assign(
        method=lambda r: r.method_id.map(labels),
        failed=lambda r: r.status.isin(FAILURES),
        late=lambda r: (
            r.seconds > LATE_FACTOR * r.method_id.map(limits).astype(float) + LATE_SECONDS
        ),
        status=lambda r: r.status.mask(r.value == r.reference, "optimal"),
        deviation_pct=lambda r: objective.deviation(r.reference, r.value),
        # So that failing never improves a mean.
        score=lambda r: r.value.fillna(r.worst_score),
        penalised_pct=lambda r: r.deviation_pct.fillna(
            objective.deviation(r.reference.clip(lower=1), r.worst_score)
        ),
    )


def _by_cell(runs: pd.DataFrame, objective: Objective) -> pd.DataFrame:
    shared = ["fingerprint", *_ABOUT, "fewest", "requests", "requested", "best_known", "reference"]
    shared += [f"reference_{fact}" for fact in ("kind", "proof", "seconds", "fault")]
    runs = runs.assign(optimal=runs.status == "optimal", late=runs.late & ~runs.failed)
    runs["accepted"] = runs.accepted.fillna(0)
    best, worst = ("max", "min")[:: objective.sign]
    cells = (
        runs.groupby([*CELL, "method"], sort=False)
        .agg(
            **{column: (column, "first") for column in shared},
            **{column: (column, "sum") for column in ("failed", "late", "optimal")},
            accepted=("accepted", "mean"),
            runs=("score", "size"),
            best=("score", best),
            mean=("score", "mean"),
            worst=("score", worst),
            std=("score", "std"),
            deviation_pct=("penalised_pct", "mean"),
            deviation_std=("penalised_pct", "std"),
            seconds=("seconds", "mean"),
        )
        .reset_index()
    )
    return cells.assign(is_repeat=cells.duplicated(["fingerprint", "wavelengths", "method"]))


def _settings(identity: Row) -> str:
    parameters = identity["parameters"]
    return ", ".join(f"{name}={value}" for name, value in parameters.items()) or "defaults"


def _budget(identity: Row, objective: Objective) -> str:
    given = identity["parameters"]
    is_builtin = identity["kind"] == "builtin"
    default = default_budget(identity["name"], objective.name) if is_builtin else ""
    limits = [f"{given['time_limit']:g} s"] if given.get("time_limit") else []
    if is_builtin and given.get("iterations"):
        limits.append(f"{given['iterations']:,} iteration" + "s" * (given["iterations"] > 1))
    elif default == "one pass":
        return default
    return " or ".join(limits) or default
