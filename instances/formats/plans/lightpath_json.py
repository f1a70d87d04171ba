"""The lightpaths of a result file, each a JSON object."""

from typing import Any

from ...errors import InputError, quoted
from ...problem.solution import Lightpath, Solution
from ..columns.amounts import whole_numbers_in
from ..columns.assignment import Columns, TableKind
from ..columns.quantities import FIRST_SLOT, WIDTH
from ..columns.read_options import ReadOptions
from ..tables.cells import Row, Table
from ..tables.listing import Listing, under_header
from ..tables.numbers import StoredNumber
from ..text.json_text import integer_if_whole
from .lightpath_columns import take_first_slots, widths_beside
from .stored_plan import StoredPlan

_OWN_KEYS = {"path", "wavelength", "slots", "demand", "fibres"}
_MOST_KEYS = 200


def lightpaths_of(records: Any, options: ReadOptions, kind: TableKind) -> StoredPlan:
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
    return StoredPlan(solution, is_flex=is_flex, read_as=tuple(read_as))


def _incomplete(number: int, record: Any) -> InputError:
    return InputError(f"lightpath {number} needs `path` and `wavelength`: {quoted(record)}")


def _in_our_keys(
    records: list[dict[str, Any]], options: ReadOptions, kind: TableKind
) -> tuple[list[dict[str, Any]], list[str]]:
    """With the fields `wavelength` and `slots`. Where they have those, the verifier judges them."""
    keys = _keys_of_cells(records)
    if set(keys) <= _OWN_KEYS:
        return records, []
    columns = Columns(_as_a_listing(records, keys), kind, options)
    try:
        firsts = _first_slots(columns, records, keys)
        widths = _widths(columns, firsts, keys)
    except InputError as error:
        where = f"lightpath {error.line - 1}: " if error.line else ""
        raise InputError(where + error.cause) from None
    placed = [record | {"wavelength": first} for record, first in zip(records, firsts, strict=True)]
    for record, width in zip(placed, widths or (), strict=False):
        record["slots"] = width
    return placed, columns.account()


def _keys_of_cells(records: list[dict[str, Any]]) -> list[str]:
    keys = dict.fromkeys(key for record in records for key in record if _cell(record[key]))
    return [key for key in keys if key and key not in ("path", "demand", "fibres")][:_MOST_KEYS]


def _as_a_listing(records: list[dict[str, Any]], keys: list[str]) -> Listing:
    """Its first column only stands for the path. A lightpath's line is its number plus one."""
    rows = [
        Row(line, ["-", *(_cell(record.get(key)) for key in keys)])
        for line, record in enumerate(records, 1)
    ]
    return under_header(Table(None, "JSON", [Row(0, ["path", *keys]), *rows], ","), 0)


def _widths(columns: Columns, firsts: list[Any], keys: list[str]) -> list[int] | None:
    """None if the records have none, or have them under our own key."""
    if "slots" in keys and not columns.is_stated(WIDTH):
        columns.take(WIDTH, 1 + keys.index("slots"))
        return None
    return widths_beside(columns, [first if type(first) is int else 0 for first in firsts])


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
    wavelength = integer_if_whole(record["wavelength"])
    if len(record) == 2:
        return record["path"], wavelength
    slots = integer_if_whole(record.get("slots"))
    demand = integer_if_whole(record.get("demand"))
    fibres = record.get("fibres")
    are_fibres = isinstance(fibres, list) and all(type(fibre) is int for fibre in fibres)
    return Lightpath(
        record["path"],
        wavelength,
        slots=1 if slots is None else slots,
        demand=demand if type(demand) is int else None,
        fibres=fibres if are_fibres else None,
    )


def dnils_lightpaths(records: Any, options: ReadOptions, kind: TableKind) -> StoredPlan:
    """DNILS-RWA calls a wavelength `wave`, and leaves out a 0."""

    def in_our_keys(record: Any) -> Any:
        if isinstance(record, dict) and "path" in record:
            return {"path": record["path"], "wavelength": record.get("wave", 0)}
        return record

    if isinstance(records, list):
        records = list(map(in_our_keys, records))
    return lightpaths_of(records, options, kind)
