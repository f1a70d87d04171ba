"""Demands in a pandas DataFrame whose columns are a `Demand`'s fields, or that is a matrix."""

from collections import Counter
from collections.abc import Collection
from typing import Any, Protocol, runtime_checkable

from ..errors import InputError, most_common, quoted
from ..limits import check_whole
from .demands import Demand, Mode
from .labels import Label, LabelFinder, Pair, as_label, plain_name

_ENDS = {"source", "target"}
_PLAIN = {*_ENDS, "count"}
_COLUMNS = {*_PLAIN, "value", "slots", "reach", "modes", "name", "gbps"}
_MAY_BE_EMPTY = {"reach", "name", "gbps"}
_SYNONYMS = {"from": "source", "to": "target"}


@runtime_checkable
class DataFrame(Protocol):
    """Enough of pandas' to know one by, as importing pandas is slow."""

    @property
    def columns(self) -> Any: ...

    @property
    def index(self) -> Any: ...


def is_matrix(frame: DataFrame, nodes: Collection[Label]) -> bool:
    """Whether its row and column labels are meant as nodes. Some may be misspelt."""
    names = set(map(plain_name, nodes))
    columns = [plain_name(label) in names for label in frame.columns]
    rows = [plain_name(label) in names for label in frame.index]
    if _are_default(frame.columns) and not len(rows) == len(columns) == len(nodes):
        return False  # a list with no headings
    return 2 * sum(columns) > len(columns) and (all(rows) or not _are_default(frame.index))


def _are_default(labels: Any) -> bool:
    return labels.name is None and list(labels) == list(range(len(labels)))


def with_none_for_missing(frame: Any) -> Any:
    return frame.astype(object).where(frame.notna(), None)


def cells_of(frame: Any) -> list[list[Any]]:
    """Its rows as Python's own values."""
    rows: list[list[Any]] = with_none_for_missing(frame).to_numpy().tolist()
    return rows


def with_its_index(frame: Any) -> Any:
    """An index that has a name holds data, as after `groupby`."""
    if frame.columns.nlevels > 1:
        raise InputError("the demands have several levels of columns; keep only one")
    return frame.reset_index() if any(frame.index.names) else frame


def as_frame(demands: Any) -> DataFrame | None:
    """Also of a Series of counts by pair, as `groupby` gives. A Series of pairs is only a list."""
    if isinstance(demands, DataFrame):
        return demands
    if hasattr(demands, "to_frame") and demands.dtype.kind in "iuf" and demands.index.nlevels == 2:
        frame: DataFrame = demands.rename_axis(["source", "target"]).to_frame("count")
        return frame
    return None


def demands_in(frame: DataFrame, nodes: Collection[Label]) -> Counter[Pair] | list[Demand]:
    if is_matrix(frame, nodes):
        return _counts_in_matrix(frame, LabelFinder(nodes))
    frame = with_its_index(frame)
    fields = _fields_of(frame)
    demands = []
    for label, cells in zip(frame.index, cells_of(frame), strict=True):
        try:
            demands.append(_demand(dict(zip(fields, cells, strict=True))))
        except InputError as error:
            raise InputError(f"row {quoted(label)} of the demands: {error}") from None
    if not _PLAIN.issuperset(fields):
        return [demand for demand in demands if demand.count]
    counts: Counter[Pair] = Counter()
    for demand in demands:
        counts[demand.source, demand.target] += demand.count
    return counts


def _counts_in_matrix(frame: DataFrame, finder: LabelFinder) -> Counter[Pair]:
    def node(label: Label) -> Label:
        """`read_csv` leaves the headings as text, even where it makes numbers of the index."""
        found = finder.find(label)
        return label if found is None else found

    targets = list(map(node, frame.columns))
    counts: Counter[Pair] = Counter()
    for source, cells in zip(map(node, frame.index), cells_of(frame), strict=True):
        for target, cell in zip(targets, cells, strict=True):
            if cell:
                what = f"the demand {quoted((source, target))}"
                counts[source, target] += check_whole(_whole_if_it_is(cell), what, 0)
    return counts


def _fields_of(frame: DataFrame) -> list[str]:
    """A column that is not understood is refused, since it might hold the counts."""
    headings = [str(column).strip().lower() for column in frame.columns]
    fields = [_SYNONYMS.get(heading, heading) for heading in headings]
    hint = "load_instance(network, demands=frame) takes other headings, as in a file"
    for column, field in zip(frame.columns, fields, strict=True):
        if field not in _COLUMNS:
            known = "source, target, count, value, slots, reach, name or gbps"
            raise InputError(f"the demands' column {quoted(column)} is not {known}; {hint}")
    if not _ENDS.issubset(fields):
        raise InputError("the demands need the columns source and target")
    if len(set(fields)) < len(fields):
        raise InputError(f"the demands have two columns for the {most_common(fields)}")
    if "modes" in fields and ("slots" in fields or "reach" in fields):
        raise InputError("the demands have modes, so they cannot have slots or a reach too")
    return fields


def _demand(row: dict[str, Any]) -> Demand:
    for field, cell in row.items():
        if cell is None and field not in _MAY_BE_EMPTY:
            raise InputError(f"its {field} is missing")
    return Demand(
        as_label(row["source"]),
        as_label(row["target"]),
        count=check_whole(_whole_if_it_is(row.get("count", 1)), "its count", 0),
        value=row.get("value", 1),
        modes=row.get("modes", (Mode(_whole_if_it_is(row.get("slots", 1)), row.get("reach")),)),
        name="" if row.get("name") is None else row["name"],
        gbps=row.get("gbps"),
    )


def _whole_if_it_is(cell: Any) -> Any:
    """pandas turns a column of whole numbers into floats if one is missing."""
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell
