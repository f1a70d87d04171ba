"""Writes that leave the old file or the new one, never half of either."""

import os
import re
import secrets
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...errors import InputError
from ...options import PathLike

# Suffixes that promise a format. Any other, such as .txt or .out, promises nothing.
_TELLING = re.compile(
    r"\.(json|[ct]sv|xls[xmb]?|od[st]|docx?|rtf|pptx?|pdf|e?ps|png|svg|jpe?g|gif|tiff?|html?|md|tex"
    r"|xml|ya?ml|toml|gml|graphml|n2p|net|trf|lp|mps|sqlite3?|db|parquet|pkl|pickle|np[yz]|mat"
    r"|zip|gz|bz2|xz|tar|ipynb)"
)


def check_writable(path: PathLike) -> None:
    """Fail before long work, not after it."""
    path = Path(path)
    if path.is_dir():
        raise InputError("cannot write: it is a folder", path)
    if not path.parent.is_dir():
        raise InputError(f"cannot write: there is no folder {path.parent}", path)
    if not _is_device(path) and not os.access(path.parent, os.W_OK):
        raise InputError("cannot write: permission denied", path)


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
    scratch = final.with_name(f".{secrets.token_hex(6)}.partial{final.suffix}")
    try:
        yield scratch
        with scratch.open("r+b") as written:
            os.fsync(written.fileno())
        if final.exists():
            shutil.copymode(final, scratch)
        scratch.replace(final)
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror or error}", path) from None
    finally:
        scratch.unlink(missing_ok=True)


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
