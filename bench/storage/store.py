"""What a study holds, and how it is added to. docs/results-format.md describes it."""

import json
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ...instances import InputError, Instance
from ...instances.errors import warn
from ...instances.formats.networks.native import instance_document, instance_from_document
from ...instances.problem.instance import is_plain
from ..methods.method import MethodSpec
from ..objectives import MOST_ACCEPTED, Objective, objective_named
from ..running.outcome import Outcome
from .about import about_instance

# A study's version rises only once it holds what an older reader would misread.
_WITH_RULES = 2
_WITH_OBJECTIVE = 3
_WITH_CHANNEL_PRICES = 3
_WITH_VALUES = 4
VERSION = 4
_LOST = "every Dask worker that took this run died"  # which the first release stored as an error
APPLICATION_ID = int.from_bytes(b"mRWA")
SCHEMA = f"""
PRAGMA application_id = {APPLICATION_ID};
PRAGMA user_version = 1;
CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE instances (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, fingerprint TEXT NOT NULL,
    requests INTEGER NOT NULL, last_asked INTEGER NOT NULL, document BLOB NOT NULL,
    UNIQUE (name, fingerprint));
CREATE TABLE methods (
    id INTEGER PRIMARY KEY, label TEXT NOT NULL, digest TEXT NOT NULL,
    is_reference INTEGER NOT NULL, last_asked INTEGER NOT NULL, identity TEXT NOT NULL,
    UNIQUE (label, digest, is_reference));
CREATE TABLE machines (id INTEGER PRIMARY KEY, description TEXT NOT NULL UNIQUE);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, instance INTEGER NOT NULL REFERENCES instances,
    wavelengths INTEGER NOT NULL, method INTEGER NOT NULL REFERENCES methods,
    seed INTEGER NOT NULL, status TEXT NOT NULL, accepted INTEGER, certified_bound INTEGER,
    solver_bound INTEGER, seconds REAL, iterations INTEGER, detail TEXT NOT NULL,
    trace TEXT NOT NULL, machine INTEGER NOT NULL REFERENCES machines, ended TEXT NOT NULL,
    result BLOB,
    UNIQUE (instance, wavelengths, method, seed));
"""


class RunKey(NamedTuple):
    instance: int
    wavelengths: int
    method: int
    seed: int


class Store:
    def __init__(self, connection: sqlite3.Connection, path: Path | None) -> None:
        connection.row_factory = sqlite3.Row
        self._connection = connection
        self._path = path

    def for_later(self) -> Path | bytes:
        """What `open_store` takes to read this study again once it is closed."""
        return self._path or self._connection.serialize()

    def rows(self, query: str, *arguments: Any) -> list[dict[str, Any]]:
        return [dict(row) for row in self._connection.execute(query, arguments)]

    @contextmanager
    def transaction(self, *, writing: bool) -> Iterator[None]:
        self._connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
        with self._connection:
            yield

    def set_fact(self, name: str, value: str) -> None:
        self.rows("INSERT OR REPLACE INTO facts VALUES (?, ?)", name, value)

    def facts(self) -> dict[str, str]:
        return dict(map(tuple, self._connection.execute("SELECT name, value FROM facts")))

    @property
    def objective(self) -> Objective:
        stated = self.rows("SELECT value FROM facts WHERE name = 'objective'")
        return objective_named(stated[0]["value"]) if stated else MOST_ACCEPTED

    @property
    def score(self) -> str:
        """Its column in `runs`."""
        has_values = self.rows("SELECT 1 FROM pragma_table_info('runs') WHERE name = 'value'")
        return "value" if has_values else self.objective.word

    def set_objective(self, objective: Objective) -> None:
        """A study has one, and the column of scores in `runs` is named for it."""
        with self.transaction(writing=True):
            if objective is (own := self.objective):
                return
            if self.rows("SELECT 1 FROM methods LIMIT 1"):
                raise InputError(
                    f"this study is of {own.problem} (--objective {own.name}); "
                    f"give the runs of {objective.problem} a study of their own",
                    self._path and self._path.name,
                )
            self.rows(f"ALTER TABLE runs RENAME COLUMN {own.word} TO {objective.word}")
            self.set_fact("objective", objective.name)
            self._raise_version(_WITH_OBJECTIVE)

    def _raise_version(self, version: int) -> None:
        if self.rows("PRAGMA user_version")[0]["user_version"] < version:
            self.rows(f"PRAGMA user_version = {version}")

    def add_instance(self, instance: Instance) -> int:
        """An instance is known by its fingerprint. It takes the name that it was last given."""
        name = instance.name
        fingerprint = instance.fingerprint
        self.rows(
            "UPDATE instances SET name = ? WHERE id = (SELECT id FROM instances "
            "WHERE fingerprint = ? ORDER BY name = ? DESC, last_asked DESC LIMIT 1)",
            name,
            fingerprint,
            name,
        )
        document = instance_document(instance)
        values = name, fingerprint, sum(instance.demands.values()), _pack(document)
        number = self._add("instances", "name, fingerprint, requests, document", values)
        if lengths := document.get("lengths"):
            self._warn_of_other_lengths(number, list(lengths), name)
        self.set_fact(f"instance {number}", json.dumps(about_instance(instance, self.objective)))
        if instance.rules:
            self._raise_version(_WITH_RULES if is_plain(instance) else _WITH_VALUES)
        if "values" in instance.rules and self.score == MOST_ACCEPTED.word:
            self.rows("ALTER TABLE runs ADD COLUMN value NUMERIC")
            self.rows("UPDATE runs SET value = accepted")
        return number

    def _warn_of_other_lengths(self, number: int, lengths: list[float | None], name: str) -> None:
        """With no reach they are no part of the problem, so the instance counts as the same."""
        if self._document(number).get("lengths") not in (None, lengths):
            kept = "its costs and its runs by km rest on those, so start a new study for these"
            warn(f"the study has it with other km; {kept}", name)

    def add_method(self, spec: MethodSpec, *, is_reference: bool = False) -> int:
        values = spec.label, spec.digest, is_reference, json.dumps(spec.identity)
        return self._add("methods", "label, digest, is_reference, identity", values)

    def _add(self, table: str, columns: str, values: tuple[Any, ...]) -> int:
        """Insert the row unless it is there, and mark it as the one asked for last."""
        (row,) = self.rows(
            f"INSERT INTO {table} ({columns}, last_asked) "
            f"VALUES (?, ?, ?, ?, (SELECT coalesce(max(last_asked), 0) + 1 FROM {table})) "
            "ON CONFLICT DO UPDATE SET last_asked = excluded.last_asked RETURNING id",
            *values,
        )
        return int(row["id"])

    def add_run(self, key: RunKey, outcome: Outcome) -> None:
        result = outcome.result or {}
        with self.transaction(writing=True):
            if result.get("format") == 3:
                self._raise_version(_WITH_CHANNEL_PRICES)
            row: dict[str, Any] = {
                **key._asdict(),
                "status": outcome.status,
                self.score: outcome.score,
                "certified_bound": outcome.certified_bound,
                "solver_bound": outcome.solver_bound,
                "seconds": outcome.seconds,
                "iterations": result.get("iterations"),
                "detail": outcome.detail,
                "trace": json.dumps(result.get(self.objective.trace, [])),
                "machine": self._add_machine(outcome.machine),
                "ended": time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime()),
                "result": _pack(result) if result else None,
            }
            if self.score == "value":
                row["accepted"] = len(result["lightpaths"]) if outcome.score else outcome.score
            columns = ", ".join(row)
            blanks = ", ".join("?" for _ in row)
            self.rows(f"INSERT OR REPLACE INTO runs ({columns}) VALUES ({blanks})", *row.values())

    def _add_machine(self, machine: dict[str, Any]) -> int:
        description = json.dumps(machine, sort_keys=True)
        self.rows("INSERT OR IGNORE INTO machines (description) VALUES (?)", description)
        (row,) = self.rows("SELECT id FROM machines WHERE description = ?", description)
        return int(row["id"])

    def statuses(self) -> dict[RunKey, str]:
        rows = self._connection.execute(
            "SELECT instance, wavelengths, method, seed, status FROM runs WHERE detail != ?",
            (_LOST,),
        )
        return {RunKey(*row[:4]): row[4] for row in rows}

    def instance(self, number: int) -> Instance:
        return instance_from_document(self._document(number))

    def _document(self, number: int) -> dict[str, Any]:
        (row,) = self.rows("SELECT document FROM instances WHERE id = ?", number)
        return _unpack(row["document"])

    def result(self, run: int) -> dict[str, Any]:
        (row,) = self.rows("SELECT result FROM runs WHERE id = ?", run)
        return _unpack(row["result"])


def _pack(document: dict[str, Any]) -> bytes:
    return zlib.compress(json.dumps(document, separators=(",", ":")).encode(), 3)


def _unpack(blob: bytes) -> dict[str, Any]:
    try:
        document: dict[str, Any] = json.loads(zlib.decompress(blob))
    except (zlib.error, TypeError, ValueError) as error:
        raise sqlite3.DatabaseError(f"a stored document is damaged: {error}") from None
    return document
