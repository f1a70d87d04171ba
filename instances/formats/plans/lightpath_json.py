"""The lightpaths of a result file, each a JSON object."""

from typing import Any

from ...errors import InputError, quoted
from ...problem.solution import Lightpath, Solution
from ..columns.amounts import whole_numbers_in
from ..columns.assignment import Columns, TableKind
from ..columns.quantities import FIRST_SLOT, WIDTH
from ..tables.cells import Row, Table
from ..tables.listing import under_header
from ..tables.numbers import StoredNumber
from ..text.decoding import ReadOptions
from ..text.json_text import integer_if_whole
from .lightpath_columns import take_first_slots, widths_beside
from .lightpath_csv import ListedLightpaths

_OWN_KEYS = {"path", "wavelength", "slots", "demand", "fibres"}
_MOST_KEYS = 200


def lightpaths_of(records: Any, options: ReadOptions, kind: TableKind) -> ListedLightpaths:
    """Keys that are not ours are read as the headings of a table are."""
    if not isinstance(records, list):
        raise InputError('`lightpaths` must be a list of {"path": [...], "wavelength": N}')
    for number, record in enumerate(records):
        if not isinstance(record, dict) or "path" not in record:
            raise _incomplete(number, record)
    read_as: list[str] = []
    if not all(record.keys() <= _OWN_KEYS for record in records):
        records, read_as = _in_our_keys(records, options, kind)
    solution = Solution(_lightpath(record, number) for number, record in enumerate(records))
    is_flex = None
    if any(each.slots > 1 for each in solution):
        is_flex = True
    elif not any("slots" in record for record in records):
        is_flex = False
    return ListedLightpaths(solution, None, is_flex, tuple(read_as))


def _incomplete(number: int, record: Any) -> InputError:
    return InputError(f"lightpath {number} needs `path` and `wavelength`: {quoted(record)}")


def _in_our_keys(
    records: list[dict[str, Any]], options: ReadOptions, kind: TableKind
) -> tuple[list[dict[str, Any]], list[str]]:
    """With the fields `wavelength` and `slots`. Where they have those, the verifier judges them."""
    keys = list(dict.fromkeys(key for record in records for key in record if _cell(record[key])))
    keys = [key for key in keys if key and key not in ("path", "demand", "fibres")][:_MOST_KEYS]
    if set(keys) <= _OWN_KEYS:
        return records, []
    rows = [
        Row(line, ["-", *(_cell(record.get(key)) for key in keys)])
        for line, record in enumerate(records, 1)
    ]
    table = Table(None, "JSON", [Row(0, ["path", *keys]), *rows], ",")
    columns = Columns(under_header(table, 0), kind, options)
    try:
        firsts = _first_slots(columns, records, keys)
        if "slots" in keys and not columns.is_stated(WIDTH):
            columns.take(WIDTH, 1 + keys.index("slots"))
            widths = None
        else:
            widths = widths_beside(columns, [w if type(w) is int else 0 for w in firsts])
    except InputError as error:
        where = f"lightpath {error.line - 1}: " if error.line else ""
        raise InputError(where + error.cause) from None
    placed = [record | {"wavelength": first} for record, first in zip(records, firsts, strict=True)]
    for record, width in zip(placed, widths or (), strict=False):
        record["slots"] = width
    return placed, columns.account()


def _first_slots(columns: Columns, records: list[dict[str, Any]], keys: list[str]) -> list[Any]:
    column = take_first_slots(columns)
    if keys[column - 1] == "wavelength":
        return [integer_if_whole(record.get("wavelength")) for record in records]
    return whole_numbers_in(columns, column, FIRST_SLOT)


def _cell(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        return ""
    return value.strip() if isinstance(value, str) else StoredNumber(value)


def _lightpath(record: dict[str, Any], number: int) -> Any:
    """A `demand` that is no number is the user's own remark, as are `fibres` that are no list."""
    if record.get("wavelength") is None:
        raise _incomplete(number, record)
    placed = record["path"], integer_if_whole(record["wavelength"])
    if len(record) == 2:
        return placed
    slots, demand, fibres = (integer_if_whole(record.get(k)) for k in ("slots", "demand", "fibres"))
    are_fibres = isinstance(fibres, list) and all(type(fibre) is int for fibre in fibres)
    return Lightpath(
        *placed,
        slots=1 if slots is None else slots,
        demand=demand if type(demand) is int else None,
        fibres=fibres if are_fibres else None,
    )
