"""The one reader of a stored plan: a result file, a table of lightpaths, or a workbook."""

from pathlib import Path
from typing import Any

from ...errors import InputError, blaming, warn
from ...options import GivenMeanings, PathLike
from ...problem.solution import Solution
from ..columns.assignment import TableKind
from ..columns.meanings import Meanings
from ..columns.read_options import ReadOptions
from ..tables.workbook import is_workbook
from ..text.decoding import decode, read_bytes
from ..text.json_text import parse_json_values
from .lightpath_columns import PLAN
from .lightpath_csv import parse_lightpaths
from .lightpath_json import dnils_lightpaths
from .result_json import parse_result
from .stored_plan import StoredPlan
from .workbook import parse_workbook


def load_solution(path: PathLike, *, column: GivenMeanings = None) -> Solution:
    """The `Solution` in the result file, CSV or workbook at `path`, not yet verified.

    `column` says what its columns hold, as in `{"size": "slots"}`.
    """
    options = ReadOptions(meanings=Meanings(column, default_table=PLAN.name))
    solution = read_plan(Path(path), options).solution
    options.meanings.check_used(PLAN.name)
    return solution


def read_plan(path: Path, options: ReadOptions | None = None, kind: TableKind = PLAN) -> StoredPlan:
    options = options or ReadOptions()
    content = read_bytes(path)
    if is_workbook(content, path):
        if (plan := parse_workbook(content, path, options, kind)) is None:
            expected = "expected a sheet Lightpaths, with the columns path and wavelength"
            raise InputError(expected, path)
        return plan
    text = decode(content, path, options.encoding)
    del content
    if text.lstrip().startswith(("{", "[")):
        return _from_json(parse_json_values(text, path), path, options, kind)
    return parse_lightpaths(text, path, options, kind)


def _from_json(values: list[Any], path: Path, options: ReadOptions, kind: TableKind) -> StoredPlan:
    last = values[-1] if values else None
    with blaming(path):
        if isinstance(last, dict) and "traOut" in last:  # as DNILS-RWA publishes its solutions
            if not any(isinstance(value, dict) and "lightpaths" in value for value in values):
                return dnils_lightpaths(last["traOut"], options, kind)
            warn("ignored `traOut`, as the file has `lightpaths`", path)
        if len(values) != 1 or not isinstance(last, dict):
            raise InputError("expected one JSON object with `lightpaths`")
        return parse_result(last, options, kind)
