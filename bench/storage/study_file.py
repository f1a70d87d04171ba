"""A study on disk is one SQLite file. This makes it, opens it, and refuses any other file."""

import os
import re
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path, PurePath

from ...instances import InputError
from ...instances.formats.text.atomic import check_suffix, check_writable
from ...instances.options import PathLike
from .store import APPLICATION_ID, SCHEMA, VERSION, Store


@contextmanager
def open_store(source: PathLike | bytes | None, *, create: bool = False) -> Iterator[Store]:
    """With None, a new study that lives in memory only. Bytes are a copy of such a one."""
    path = None if source is None or isinstance(source, bytes) else Path(source)
    try:
        if path is None:
            connection = sqlite3.connect(":memory:", isolation_level=None)
            if isinstance(source, bytes):
                connection.deserialize(source)
            else:
                connection.executescript(SCHEMA)
        else:
            if create and not path.exists():
                _create(path)
            connection = _connect(path)
        with closing(connection):
            if path:
                _check_identity(connection, path)
            yield Store(connection, path and path.absolute())
    except sqlite3.DatabaseError as error:
        raise InputError(f"cannot use this study: {error}", path) from None


def _create(path: Path) -> None:
    """Of two commands that do this at once, one wins and both use its file."""
    check_writable(path)
    check_suffix(path, (".sqlite", ".sqlite3", ".db"))
    final = path.resolve()
    scratch = final.with_name(f".{secrets.token_hex(6)}.partial")
    try:
        with closing(sqlite3.connect(scratch)) as new:
            new.executescript(SCHEMA)
        try:
            os.link(scratch, final)  # unlike a rename, this replaces nothing
        except OSError:
            if not final.exists():  # a file system without hard links
                scratch.rename(final)
    finally:
        with suppress(OSError):  # Windows refuses while the winner has the study open
            scratch.unlink()


def _connect(path: Path) -> sqlite3.Connection:
    """Only SQLite may open the file: closing any other handle on it drops this process's locks."""
    if not path.is_file():
        reason = "it is no file" if path.exists() else "no such file"
        raise InputError(f"cannot read: {reason}", path)
    # Studies keep the default journal, so that the one file holds every finished run. A file with
    # a write-ahead log is someone else's, and would be rewritten on closing.
    mode = "ro" if Path(f"{path}-wal").exists() else "rw"
    address = f"{_address_of(path.absolute())}?mode={mode}"
    return sqlite3.connect(address, uri=True, timeout=120, isolation_level=None)


def _address_of(path: PurePath) -> str:
    """SQLite takes no host in an address, so that of a Windows share goes into the path."""
    return re.sub(r"^file://(?!/)", "file:////", path.as_uri())


def _check_identity(connection: sqlite3.Connection, path: Path) -> None:
    try:
        (owner,) = connection.execute("PRAGMA application_id").fetchone()
        (version,) = connection.execute("PRAGMA user_version").fetchone()
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_NOTADB:
            raise
        owner = None
    if owner != APPLICATION_ID:
        raise InputError("this is not a maxrwa study; it was left untouched", path)
    if version > VERSION:
        raise InputError(
            f"study format {version} is newer than this maxrwa reads ({VERSION}); upgrade maxrwa",
            path,
        )
