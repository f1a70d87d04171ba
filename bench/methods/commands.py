"""An external program as a method: its words and their placeholders."""

import re
import shlex
import shutil
import sys
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ...instances.errors import InputError, nearest, quoted, warn
from ..objectives import Objective
from .user_modules import file_digest

_FIELDS = ("net", "trf", "wavelengths", "seed", "time_limit", "out")
_WINDOWS_PATH = re.compile(r"\b[A-Za-z]:\\")


def command_identity(command: str | list[str], objective: Objective) -> dict[str, Any]:
    """Its words, and a digest of each file among them."""
    words = _words_of(command)
    program = shutil.which(words[0]) if words else None
    if program is None:
        raise InputError(f"found no program to run in {quoted(command)}")
    words = _with_placeholders(words, objective)
    files = [Path(word) for word in (program, *words[1:]) if len(word) < 250]
    digests = [file_digest(file) for file in files if file.is_file()]
    return {"kind": "command", "arguments": words, "files": digests}


def _words_of(command: str | list[str]) -> list[str]:
    if not isinstance(command, str):
        return list(map(str, command))
    words = shlex.shlex(command.removeprefix("cmd:"), posix=True)
    words.whitespace_split = True
    words.commenters = ""
    if sys.platform == "win32" or _WINDOWS_PATH.search(command):
        words.escape = ""  # a backslash parts folders there
    try:
        return list(words)
    except ValueError as error:
        raise InputError(f"cannot split the command {quoted(command)}: {error}") from None


def _with_placeholders(words: list[str], objective: Objective) -> list[str]:
    """A command that has none gets all, in their usual order."""
    placeholders = placeholders_in(words)
    if not placeholders & {*_FIELDS, "instance"}:
        fields = [name for name in _FIELDS if objective.takes_w or name != "wavelengths"]
        return words + [f"{{{name}}}" for name in fields]
    if "out" not in placeholders:
        raise InputError("the command needs {out}, the result file that it must write")
    if "wavelengths" in placeholders and not objective.takes_w:
        raise InputError(f"{objective.problem} gives no {{wavelengths}}: the command must find W")
    return words


def placeholders_in(words: list[str]) -> set[str]:
    return {name for word in words for name in re.findall(r"\{(\w+)\}", word)}


def unused_parameter(words: list[str], label: str, parameters: Collection[str]) -> str | None:
    """A fault if a placeholder goes unfilled too, since then one of the two is mistyped."""
    placeholders = placeholders_in(words)
    unfilled = placeholders - {*_FIELDS, "instance", *parameters}
    for name in set(parameters) - placeholders - {"time_limit"}:
        if unfilled:
            return f"has no placeholder {{{name}}}{nearest(name, unfilled)}"
        warn(f"{label} has no placeholder {{{name}}}, so the program is not given it")
    return None
