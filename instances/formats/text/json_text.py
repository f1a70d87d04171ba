"""JSON parsing with our errors and limits, for instance and result files alike."""

import json
import re
from itertools import accumulate
from typing import Any

from ...errors import InputError, most_common, quoted
from ...limits import MAX_NESTING, check_size

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_SPACE = re.compile(r"\s*")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def parse_json_values(text: str, file: object) -> list[Any]:
    """Every top-level value in the text: some solvers write two objects in a row."""
    brackets = _STRING.sub("", text).encode().translate(None, _NOT_BRACKETS)
    for depth in accumulate(1 if bracket in b"[{" else -1 for bracket in brackets):
        if depth > MAX_NESTING:
            check_size(depth, MAX_NESTING, "levels of nesting", file)
    decoder = json.JSONDecoder(object_pairs_hook=_object)
    values = []
    position = 0
    while (space := _SPACE.match(text, position)) and space.end() < len(text):
        try:
            value, position = decoder.raw_decode(text, space.end())
        except json.JSONDecodeError as error:
            raise InputError(f"not valid JSON: {error.msg}", file, error.lineno) from None
        except ValueError as error:
            raise InputError(f"not valid JSON: {error}", file) from None
        values.append(value)
    return values


def parse_json_object(text: str, file: object) -> dict[str, Any]:
    values = parse_json_values(text, file)
    if len(values) != 1 or not isinstance(values[0], dict):
        raise InputError("expected one JSON object", file)
    return values[0]


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        key = most_common(key for key, _ in pairs)
        raise ValueError(f"the key {quoted(key)} appears twice")
    return result


def check_version(document: dict[str, Any], newest: int, file: object) -> None:
    version = document.get("format", newest)
    if type(version) not in (int, float) or version % 1 or version < 1:
        raise InputError(f"`format` must be a version number, not {quoted(version)}", file)
    if version > newest:
        raise InputError(
            f"format {version} is newer than this maxrwa reads ({newest}); upgrade maxrwa", file
        )


def rows_of(document: dict[str, Any], key: str, shape: str, file: object) -> list[list[Any]]:
    """The list under `key`, whose entries must look like `shape`, such as "[tail, head]"."""
    rows = document.get(key)
    if not isinstance(rows, list):
        raise InputError(f"`{key}` must be a list of {shape}", file)
    width = shape.count(",") + 1
    for number, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != width:
            raise InputError(f"{key}[{number}] is {quoted(row)}, not {shape}", file)
    return rows


def records_of(document: dict[str, Any], key: str, *fields: str) -> list[dict[str, Any]]:
    """The list under `key`, whose entries must be objects with these fields."""
    records = document.get(key)
    if not isinstance(records, list):
        raise InputError(f"`{key}` must be a list")
    for number, record in enumerate(records):
        if not isinstance(record, dict) or not all(field in record for field in fields):
            needed = " and ".join(fields) or "to be an object"
            raise InputError(f"{key}[{number}] needs {needed}: {quoted(record)}")
    return records


def format_json(document: dict[str, Any]) -> str:
    """One field a line and one entry of a list a line, which reads and diffs well."""

    def layout(value: Any, indent: str) -> str:
        inner = indent + "  "
        if isinstance(value, dict) and value:
            fields = (f"{inner}{json.dumps(k)}: {layout(v, inner)}" for k, v in value.items())
            return "{\n" + ",\n".join(fields) + f"\n{indent}}}"
        if isinstance(value, list) and value:
            return "[\n" + ",\n".join(inner + json.dumps(v) for v in value) + f"\n{indent}]"
        return json.dumps(value)

    return layout(document, "") + "\n"


def integer_if_whole(value: Any) -> Any:
    """R, MATLAB and pandas write 3 as 3.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def whole_under(document: dict[str, Any], key: str) -> int | None:
    value = integer_if_whole(document.get(key))
    if value is not None and type(value) is not int:
        raise InputError(f"`{key}` must be a whole number, not {quoted(value)}")
    return value
