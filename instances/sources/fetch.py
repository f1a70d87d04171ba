"""Downloads other people's instances into the user's cache. Nothing else here uses the network."""

import urllib.parse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError, joined, quoted, warn
from ..formats.text.atomic import make_folder, write_atomically
from ..limits import MAX_FILE_BYTES
from .catalogue import TOPOLOGIES, cache_folder, entries, find_entry, sha256_of

_DNILS = (
    "https://raw.githubusercontent.com/HUST-Smart/DNILS-RWA/"
    "9ced2d196dda3817af24541b952d3a340ad430d9/Code/deploy/Instance"
)
_XLRON = (
    "https://raw.githubusercontent.com/micdoh/XLRON/"
    "158ef03f22d1afe3b546a2e0a1c56d716e168b99/xlron/data"
)


class _Remote(NamedTuple):
    source: str  # which a mirror replaces
    folder: str


_REMOTES = {
    "W": _Remote(_DNILS, "table3"),
    "Y": _Remote(_DNILS, "table1"),
    "Z": _Remote(_DNILS, "table2"),
    TOPOLOGIES: _Remote(_XLRON, "topologies"),
}


def fetch_sets(
    names: Iterable[str] | None = None,
    mirror: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> tuple[int, int]:
    """Download what is missing or damaged. Returns (files downloaded, files that are now here)."""
    if mirror and not mirror.startswith(("http://", "https://")):
        raise InputError(f"the source must be an http or https address, not {quoted(mirror)}")
    files = dict(file for name in names or _REMOTES for file in _files_of(name))
    downloaded = 0
    for done, (name, checksum) in enumerate(files.items()):
        try:
            downloaded += _fetch(cache_folder() / name, checksum, mirror)
        except InputError as error:
            if names or not mirror or not name.startswith(TOPOLOGIES):
                raise
            warn(f"left out the topologies: {error}")  # a mirror may be of the sets alone
            return downloaded, done
        if progress:
            progress(done + 1, len(files))
    return downloaded, len(files)


def _files_of(name: str) -> list[tuple[str, str]]:
    """(path, SHA-256) for a set, or for one instance of a set."""
    named = find_entry(name)
    members = [e for e in entries() if e is named or e.group.casefold() == name.casefold()]
    files = [file for entry in members for file in entry.files]
    if not files:
        raise InputError(f"unknown set {quoted(name)}; the sets are {joined(list(_REMOTES))}")
    return files


def _fetch(local: Path, checksum: str, mirror: str | None) -> bool:
    """Returns whether it had to be downloaded."""
    if local.is_file() and sha256_of(local.read_bytes()) == checksum:
        return False
    remote = _REMOTES[local.parent.name]
    source = (mirror or remote.source).rstrip("/")
    _download(f"{source}/{remote.folder}/{urllib.parse.quote(local.name)}", checksum, local)
    return True


def _download(address: str, checksum: str, local: Path) -> None:
    from http.client import HTTPException
    from urllib.request import urlopen

    try:
        with urlopen(address, timeout=30) as response:
            content = response.read(MAX_FILE_BYTES)
    except (OSError, ValueError, HTTPException) as error:
        raise InputError(f"cannot download {address}: {error}") from None
    if sha256_of(content) != checksum:
        raise InputError(f"{address} does not have the expected SHA-256, so it was not saved")
    make_folder(local.parent)
    write_atomically(local, content)
