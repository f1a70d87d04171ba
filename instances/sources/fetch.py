"""Downloads sets W, Y and Z into the user's cache. Nothing else here uses the network."""

import hashlib
import urllib.parse
from collections.abc import Callable, Iterable
from pathlib import Path

from ..errors import InputError, quoted
from ..formats.text.atomic import make_folder, write_atomically
from ..limits import MAX_FILE_BYTES
from .catalogue import cache_folder, entries

SOURCE = (
    "https://raw.githubusercontent.com/HUST-Smart/DNILS-RWA/"
    "9ced2d196dda3817af24541b952d3a340ad430d9/Code/deploy/Instance"
)
REMOTE_FOLDERS = {"W": "table3", "Y": "table1", "Z": "table2"}


def fetch_sets(
    groups: Iterable[str] | None = None,
    source: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> tuple[int, int]:
    """Download what is missing or damaged. Returns (files downloaded, files in the sets)."""
    wanted = {group.upper() for group in groups or REMOTE_FOLDERS}
    source = source or SOURCE
    if unknown := wanted - REMOTE_FOLDERS.keys():
        raise InputError(f"unknown set {quoted(min(unknown))}; the sets are W, Y and Z")
    if not source.startswith(("http://", "https://")):
        raise InputError(f"the source must be an http or https address, not {quoted(source)}")
    files = dict(file for entry in entries() if entry.group in wanted for file in entry.files)
    downloaded = 0
    for done, (name, checksum) in enumerate(files.items(), 1):
        local = cache_folder() / name
        if not local.is_file() or _sha256(local.read_bytes()) != checksum:
            remote = f"{REMOTE_FOLDERS[local.parent.name]}/{urllib.parse.quote(local.name)}"
            _download(f"{source.rstrip('/')}/{remote}", checksum, local)
            downloaded += 1
        if progress:
            progress(done, len(files))
    return downloaded, len(files)


def _download(address: str, checksum: str, local: Path) -> None:
    from http.client import HTTPException
    from urllib.request import urlopen

    try:
        with urlopen(address, timeout=30) as response:
            content = response.read(MAX_FILE_BYTES)
    except (OSError, ValueError, HTTPException) as error:
        raise InputError(f"cannot download {address}: {error}") from None
    if _sha256(content) != checksum:
        raise InputError(f"{address} does not have the expected SHA-256, so it was not saved")
    make_folder(local.parent)
    write_atomically(local, content)


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
