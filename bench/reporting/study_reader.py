"""Reads a study into findings: the runs that are selected, each against its cell's reference."""

import json
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...instances import InputError
from ...instances.problem.rules import describe_rules
from ...instances.sources.catalogue import OTHER_TRAFFIC, find_entry
from ..methods.registry import default_budget
from ..objectives import NO_W, Objective
from ..running.outcome import FAILURES
from ..storage.about import about_demands
from ..storage.store import RunKey, Store
from ..wavelengths import FEWEST
from .conditions import Condition, Row, conditions_of
from .findings import CELL, LATE_FACTOR, LATE_SECONDS, OPTIMUM, Findings
from .names import (
    Draw,
    InstanceNames,
    Selection,
    chosen_instances,
    chosen_methods,
    families,
    instance_names,
    method_names,
    network_name,
    renaming,
    row_names,
    short_names,
    superseded_methods,
    traffic_of,
)

_KEY = ["instance_id", "wavelengths", "method_id", "seed"]
_ABOUT = ["network", "family", "traffic", "load", "traffic_seed", "stand_in", "rules"]
_ABOUT += ["catalogue_best", "row_name", "is_published", "is_unlike_published", "unroutable_pct"]
_SCORES = ["value", "certified_bound", "solver_bound"]
_NUMBERS = [*_SCORES, "seconds", "iterations", "accepted"]


class _Stored(NamedTuple):
    """One moment of a study, which may be running. Rows are by their id."""

    objective: Objective
    runs: pd.DataFrame  # references too
    instances: dict[int, Row]
    methods: dict[int, Row]
    machines: dict[int, Row]
    facts: dict[str, str]
    study: Path | bytes


def read_findings(store: Store, only: Collection[RunKey] | None, selection: Selection) -> Findings:
    stored = _read(store)
    runs = _against_references(stored, only)

    held = [stored.instances[number] for number in sorted(set(runs.instance_id))]
    methods = [stored.methods[number] for number in sorted(set(runs.method_id))]
    labels = method_names(methods)
    stored_names = instance_names(held)
    runs["stored_name"] = runs.instance_id.map(stored_names)
    known = [*stored_names.values(), *short_names(held).values(), *map(network_name, held)]
    rename = renaming(selection.rename, dict.fromkeys([*known, *labels.values()]))
    names = chosen_instances(held, selection.instances, rename)
    labels = chosen_methods(labels, selection.methods, rename)

    runs = _selected(runs, names.full, labels, selection)
    rows = [stored.instances[number] for number in names.full]
    conditions = conditions_of(rows, values_count=stored.objective.takes_w)
    runs = runs.join(_about(rows, names, conditions, stored.objective), "instance_id")
    superseded = superseded_methods(methods, selection.methods, rename)
    return _findings(stored, runs, labels, superseded, conditions)


def _read(store: Store) -> _Stored:
    with store.transaction(writing=False):
        objective = store.objective
        rows = store.rows(
            "SELECT id AS run, instance AS instance_id, wavelengths, method AS method_id, seed, "
            f"{store.score} AS value, {objective.word} AS accepted, certified_bound, solver_bound, "
            "seconds, iterations, status, detail, trace, machine FROM runs"
        )
        instances = store.rows("SELECT id, name, fingerprint, requests, last_asked FROM instances")
        methods = store.rows("SELECT * FROM methods")
        machines = store.rows("SELECT id, description FROM machines")
        facts = store.facts()

    for row in instances:
        row |= json.loads(facts.get(f"instance {row['id']}", "{}"))
        row["requested"] = row.get("value", row["requests"])
        if "demands" not in row:
            is_needed = row.get("rules") or traffic_of(row)
            row["demands"] = about_demands(store.instance(row["id"])) if is_needed else {}
    columns = [*_KEY, *_NUMBERS, "run", "status", "detail", "trace", "machine"]
    runs = pd.DataFrame(rows, columns=columns).astype(dict.fromkeys(_NUMBERS, float))
    for column in ("fingerprint", "requests", "requested"):
        runs[column] = runs.instance_id.map({row["id"]: row[column] for row in instances})
    runs["is_reference"] = runs.method_id.isin(
        [row["id"] for row in methods if row["is_reference"]]
    )
    return _Stored(
        objective=objective,
        runs=runs,
        instances={row["id"]: row for row in instances},
        methods={row["id"]: row for row in methods},
        machines={row["id"]: json.loads(row["description"]) for row in machines},
        facts=facts,
        study=store.for_later(),
    )


def _against_references(stored: _Stored, only: Collection[RunKey] | None) -> pd.DataFrame:
    """The methods' runs, each with its cell's reference. That rests on all runs."""
    runs = stored.runs[~stored.runs.is_reference]
    if only is not None:
        runs = runs[[key in only for key in runs[_KEY].itertuples(index=False, name=None)]]
    references = _references(stored.runs, stored.objective)
    runs = runs.merge(references, on=["fingerprint", "wavelengths"])
    runs["fewest"] = _fewest_sources(runs, stored.facts)
    return runs


def _findings(
    stored: _Stored,
    runs: pd.DataFrame,
    labels: dict[int, str],
    superseded: set[int],
    conditions: dict[int, tuple[Condition, ...]],
) -> Findings:
    ran = set(runs.method_id)
    identities = {n: json.loads(stored.methods[n]["identity"]) for n in labels if n in ran}
    instances = [stored.instances[number] for number in set(runs.instance_id)]
    objective = stored.objective.in_words_for(
        [row.get("rules", {}) for row in instances],
        all(row["demands"].get("is_valued_in_gbps") for row in instances),
    )
    decimals = max((row.get("decimals", 0) for row in instances), default=0)
    ran_on = set(runs.machine)
    runs = _scored(runs, labels, identities, objective)
    return Findings(
        objective=objective,
        runs=runs,
        cells=_by_cell(runs, objective),
        settings={labels[n]: _settings(identity) for n, identity in identities.items()},
        budgets={labels[n]: _budget(identity, objective) for n, identity in identities.items()},
        superseded=_hidden(runs, superseded),
        conditions=conditions,
        reference_limits=_reference_limits(stored, runs),
        study=stored.study,
        machines=[machine for n, machine in stored.machines.items() if machine and n in ran_on],
        is_reproduction=stored.facts.get("purpose") == "reproduce",
        decimals=decimals if objective.takes_w else 0,
    )


def _hidden(runs: pd.DataFrame, superseded: set[int]) -> set[str]:
    """Their names, unless the selection has no others."""
    is_superseded = runs.method_id.isin(superseded)
    return set() if is_superseded.all() else set(runs.method[is_superseded])


def _reference_limits(stored: _Stored, runs: pd.DataFrame) -> list[float]:
    cells = runs[["fingerprint", "wavelengths"]].drop_duplicates()
    references = stored.runs[stored.runs.is_reference].merge(cells)
    identities = (json.loads(stored.methods[n]["identity"]) for n in set(references.method_id))
    return sorted({identity["parameters"]["time_limit"] for identity in identities})


def _selected(
    runs: pd.DataFrame, names: dict[int, str], labels: dict[int, str], selection: Selection
) -> pd.DataFrame:
    """In the order of `names` and `labels`."""
    is_wanted = runs.instance_id.isin(names) & runs.method_id.isin(labels)
    if selection.wavelengths:
        is_fewest = (runs.fewest != "") & (FEWEST in selection.wavelengths)
        is_wanted &= runs.wavelengths.isin(selection.wavelengths) | is_fewest
    is_narrowed = selection.methods or selection.instances or selection.wavelengths
    if is_narrowed and not is_wanted.any():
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
    runs = runs.assign(**{column: sign * runs[column] for column in _SCORES})  # more is better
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


def _about(
    rows: list[Row],
    names: InstanceNames,
    conditions: dict[int, tuple[Condition, ...]],
    objective: Objective,
) -> pd.DataFrame:
    """By instance. `row_name` is its name in tables, and `catalogue_best` the best published W."""
    family = families(rows)
    in_tables = row_names(rows, names.networks, conditions)

    def facts(row: Row) -> Row:
        namesake = find_entry(row["name"])
        same = find_entry(row.get("catalogue") or "")
        traffic = traffic_of(row) or Draw(model="", load=row["requests"], seed=0)
        is_stand_in = namesake and namesake.stand_in and namesake.requests == row["requests"]
        return {
            "instance": names.full[row["id"]],
            "network": names.short[row["id"]],
            "row_name": in_tables[row["id"]],
            "is_published": bool(namesake and namesake.requests),
            "is_unlike_published": OTHER_TRAFFIC in row["name"],
            "unroutable_pct": _unroutable_pct(row, objective),
            "family": family[row["id"]],
            "traffic": traffic.model,
            "load": traffic.load,
            "traffic_seed": traffic.seed,
            "stand_in": bool(is_stand_in),
            "rules": describe_rules(row.get("rules", {})),
            "catalogue_best": (same and same.best_known) or np.nan,
            "worst_score": row.get("worst", 0),
        }

    columns = ["instance", *_ABOUT, "worst_score"]
    frame = pd.DataFrame(list(map(facts, rows)), [row["id"] for row in rows], columns)
    return frame.astype({"stand_in": bool, "worst_score": float})


def _unroutable_pct(row: Row, objective: Objective) -> float:
    """Of the value, or of the requests where values play no part."""
    if objective.takes_w:
        return float(100 * row["demands"].get("unroutable_value", 0) / (row["requested"] or 1))
    return float(100 * row["demands"].get("unroutable_requests", 0) / (row["requests"] or 1))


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
    best = "max" if objective.sign > 0 else "min"
    worst = "min" if objective.sign > 0 else "max"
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
        noun = "iterations" if given["iterations"] > 1 else "iteration"
        limits.append(f"{given['iterations']:,} {noun}")
    elif default == "one pass":
        return default
    return " or ".join(limits) or default
