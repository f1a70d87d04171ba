"""Writes that leave the old file or the new one, never half of either."""

import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from ...errors import InputError
from ...options import PathLike

# Suffixes that promise a format. Any other, such as .txt or .out, promises nothing.
_TELLING = re.compile(
    r"\.(json|[ct]sv|xls[xmb]?|od[st]|docx?|rtf|pptx?|pdf|e?ps|png|svg|jpe?g|gif|tiff?|html?|md|tex"
    r"|xml|ya?ml|toml|gml|graphml|n2p|net|trf|lp|mps|sqlite3?|db|parquet|pkl|pickle|np[yz]|mat"
    r"|zip|gz|bz2|xz|tar|ipynb)"
)
_SECONDS_BETWEEN_TRIES = (0.02, 0.1, 0.4)
_LONGEST_WINDOWS_PATH = 259  # unless long paths are switched on


def check_writable(path: PathLike) -> None:
    """Fail before long work, not after it."""
    path = Path(path)
    if path.is_dir():
        raise InputError("cannot write: it is a folder", path)
    if not path.parent.is_dir():
        raise InputError(f"cannot write: there is no folder {path.parent}", path)
    if not _is_device(path):  # by trying, as Windows calls every folder writable
        probe = _scratch_for(path.resolve())
        try:
            probe.touch()
            probe.unlink()
        except OSError as error:
            raise InputError(f"cannot write: {_cause_of(error)}", path) from None


def check_suffix(path: PathLike | None, written: Collection[str]) -> None:
    """Refuse a name that promises another format than those which can be written."""
    suffix = Path(path or "").suffix.lower()
    if suffix not in written and _TELLING.fullmatch(suffix):
        raise InputError(f"this cannot be written as {suffix}, only as {', '.join(written)}", path)


def check_spares(outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None]) -> None:
    """Refuse to write over a file that is being read, however its path is spelt."""
    sources = [Path(path) for path in inputs if path]
    for output in (Path(path) for path in outputs if path):
        for source in sources:
            with suppress(OSError):
                if output.is_file() and output.samefile(source):
                    raise InputError(
                        f"this would overwrite the input {source}; pick another name", output
                    )


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch path, with the same suffix, that replaces `path` if the block succeeds."""
    check_writable(path)
    if _is_device(Path(path)):
        yield Path(path)
        return
    final = Path(path).resolve()
    scratch = _scratch_for(final)
    try:
        yield scratch
        with scratch.open("r+b") as written:
            os.fsync(written.fileno())
        if final.exists():
            shutil.copymode(final, scratch)
        try:
            _replace_patiently(scratch, final)
        except PermissionError:
            kept = scratch.rename(_free_name_beside(final))
            cause = "cannot replace it, as when Excel or another program has it open"
            raise InputError(f"{cause}; the new file is kept as {kept}", path) from None
    except OSError as error:
        raise InputError(f"cannot write: {_cause_of(error)}", path) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def _scratch_for(final: Path) -> Path:
    return final.with_name(f".{secrets.token_hex(6)}.partial{final.suffix}")


def _replace_patiently(scratch: Path, final: Path) -> None:
    """Windows refuses while either file is open, and a virus scanner opens each for a moment."""
    for seconds in _SECONDS_BETWEEN_TRIES:
        with suppress(PermissionError):
            scratch.replace(final)
            return
        time.sleep(seconds)
    scratch.replace(final)


def _free_name_beside(final: Path) -> Path:
    names = (final.with_stem(f"{final.stem}-{number}") for number in count(2))
    return next(name for name in names if not name.exists())


def _cause_of(error: OSError) -> str:
    cause = str(error.strerror or error)
    if sys.platform == "win32" and len(str(error.filename)) > _LONGEST_WINDOWS_PATH:
        return f"{cause}; the path may be too long for Windows, so try a shorter one"
    return cause


def write_atomically(path: PathLike, content: str | bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create this folder: {error.strerror}", path) from None


def _is_device(path: Path) -> bool:
    """Such as /dev/stdout or a pipe, which must be written to and not replaced."""
    return path.exists() and not path.is_file()
