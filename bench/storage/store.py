"""A study on disk: one SQLite file. docs/studies.md describes its tables."""

import json
import sqlite3
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ...instances import InputError, Instance
from ...instances.formats.atomic import PathLike, replacing
from ...instances.formats.native import instance_document, instance_from_document
from ..methods.method import MethodSpec
from ..running.outcome import Outcome

VERSION = 1
_APPLICATION_ID = int.from_bytes(b"mRWA")
_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {VERSION};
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
    def __init__(self, connection: sqlite3.Connection) -> None:
        connection.row_factory = sqlite3.Row
        self._connection = connection

    def rows(self, query: str, *arguments: Any) -> list[dict[str, Any]]:
        return [dict(row) for row in self._connection.execute(query, arguments)]

    @contextmanager
    def transaction(self, *, writing: bool) -> Iterator[None]:
        self._connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
        with self._connection:
            yield

    def set_fact(self, name: str, value: str) -> None:
        self.rows("INSERT OR REPLACE INTO facts VALUES (?, ?)", name, value)

    def add_instance(self, instance: Instance) -> int:
        requests, document = sum(instance.demands.values()), _pack(instance_document(instance))
        values = instance.name, instance.fingerprint, requests, document
        return self._add("instances", "name, fingerprint, requests, document", values)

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
        result, machine = outcome.result or {}, json.dumps(outcome.machine, sort_keys=True)
        with self.transaction(writing=True):
            self.rows("INSERT OR IGNORE INTO machines (description) VALUES (?)", machine)
            self.rows(
                "INSERT OR REPLACE INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, "
                "(SELECT id FROM machines WHERE description = ?), ?, ?)",
                *key,
                outcome.status,
                outcome.accepted,
                outcome.certified_bound,
                outcome.solver_bound,
                outcome.seconds,
                result.get("iterations"),
                outcome.detail,
                json.dumps(result.get("trace", [])),
                machine,
                time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime()),
                _pack(result) if result else None,
            )

    def statuses(self) -> dict[RunKey, str]:
        rows = self._connection.execute(
            "SELECT instance, wavelengths, method, seed, status FROM runs"
        )
        return {RunKey(*row[:4]): row[4] for row in rows}

    def instance(self, number: int) -> Instance:
        (row,) = self.rows("SELECT document FROM instances WHERE id = ?", number)
        return instance_from_document(_unpack(row["document"]))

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


@contextmanager
def open_store(path: PathLike | None, *, create: bool = False) -> Iterator[Store]:
    """With no path, a study that lives in memory only."""
    try:
        if path is None:
            connection = sqlite3.connect(":memory:", isolation_level=None)
            connection.executescript(_SCHEMA)
        else:
            if create and not Path(path).exists():
                with replacing(path) as scratch, closing(sqlite3.connect(scratch)) as new:
                    new.executescript(_SCHEMA)
            _check_header(Path(path))
            # The default journal and not WAL, so that the one file holds every finished run.
            address = f"{Path(path).absolute().as_uri()}?mode=rw"
            connection = sqlite3.connect(address, uri=True, timeout=120, isolation_level=None)
        with closing(connection):
            yield Store(connection)
    except sqlite3.DatabaseError as error:
        raise InputError(f"cannot use this study: {error}", path) from None


def _check_header(path: Path) -> None:
    """Read as plain bytes, because SQLite may write to a file merely to open it."""
    try:
        with path.open("rb") as file:
            header = file.read(100)
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}", path) from None
    is_sqlite = header.startswith(b"SQLite format 3\0")
    if not is_sqlite or int.from_bytes(header[68:72]) != _APPLICATION_ID:
        raise InputError("this is not a maxrwa study; it was left untouched", path)
    if (version := int.from_bytes(header[60:64])) > VERSION:
        raise InputError(
            f"study format {version} is newer than this maxrwa reads ({VERSION}); upgrade maxrwa",
            path,
        )
