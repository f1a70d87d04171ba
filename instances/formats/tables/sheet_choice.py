"""Which sheet of a workbook is meant."""

import re
from pathlib import Path

from ...errors import InputError, nearest, quoted, warn
from .cells import Table
from .headers import header_key

LINK_SHEETS = ("links", "link", "edges", "arcs", "fibres", "fibers", "topology", "network")


DEMAND_SHEETS = ("demands", "demand", "traffic", "requests", "matrix", "trafficmatrix")
MODULATION_SHEETS = ("modulations", "transceivers", "transponders", "modes")
_LIKE_DEMANDS = re.compile(r"(demands?|services?|requests|traffic|circuits)(y|fy|year)?\d*")


def sheet_named(sheets: dict[str, Table], usual_names: tuple[str, ...]) -> str | None:
    found = [title for title in sheets if header_key(title) in usual_names]
    found = [title for title in found if not sheets[title].is_hidden] or found
    return found[0] if len(found) == 1 else None


def likely_demands(sheets: dict[str, Table]) -> list[str]:
    """The sheet with a usual name, or else all such as "Services 2027"."""
    if usual := sheet_named(sheets, DEMAND_SHEETS):
        return [usual]
    shown = (title for title, sheet in sheets.items() if not sheet.is_hidden)
    return [title for title in shown if _LIKE_DEMANDS.fullmatch(header_key(title))]


def choose_sheet(
    sheets: dict[str, Table], usual_names: tuple[str, ...], wanted: str | None, path: Path
) -> Table:
    """A hidden sheet is read only if it is named, or if no other could be meant."""
    if not sheets:
        raise InputError("the workbook is empty", path)
    if wanted is not None and wanted not in sheets:
        raise InputError(f"no sheet {quoted(wanted)}{nearest(wanted, sheets)}", path)
    title = wanted or _likely_sheet(sheets, usual_names, path)
    if title is None:
        option = "--sheet" if usual_names is LINK_SHEETS else "--demands-sheet"
        titles = ", ".join(
            f"{quoted(name)} (hidden)" if sheet.is_hidden else quoted(name)
            for name, sheet in sheets.items()
        )
        raise InputError(f"cannot tell which sheet to read of {titles}; pass {option} NAME", path)
    return sheets[title]


def _likely_sheet(sheets: dict[str, Table], usual_names: tuple[str, ...], path: Path) -> str | None:
    title = sheet_named(sheets, usual_names)
    tables = [name for name in sheets if len(sheets[name].rows[0].cells) > 1] or list(sheets)
    shown = [name for name in tables if not sheets[name].is_hidden]
    if title is None:
        choices = shown or tables
        return choices[0] if len(choices) == 1 else None
    if sheets[title].is_hidden:
        warn(f"read the hidden sheet {quoted(title)}", path)
        if not all(header_key(name) in LINK_SHEETS + DEMAND_SHEETS for name in shown):
            return None
    return title
