"""Instances and lightpaths out to files."""

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError, warn
from ..instance import Instance
from ..solution import Solution
from .atomic import PathLike, replacing, write_atomically
from .json_text import format_json
from .native import instance_document
from .net_trf import format_net_trf


def save_instance(instance: Instance, path: PathLike) -> None:
    """As our JSON (.json), or as the pair of files for a name that ends in .net or .trf."""
    path = Path(path)
    if path.suffix.lower() == ".json":
        write_atomically(path, format_json(instance_document(instance)))
        return
    if path.suffix.lower() not in (".net", ".trf"):
        raise InputError("an instance is saved as .json, .net or .trf", path)
    net, trf = format_net_trf(instance)
    with replacing(path.with_suffix(".net")) as net_file:
        net_file.write_bytes(net.encode())
        write_atomically(path.with_suffix(".trf"), trf)
    if instance.nodes != tuple(range(len(instance.nodes))):
        warn("this format has no names, so nodes are numbered from 0 in order", path)


def format_lightpaths(solution: Solution) -> str:
    """A CSV with one row for each lightpath."""
    rows = [
        (number, path[0], path[-1], wavelength, len(path) - 1, " > ".join(map(str, path)))
        for number, (path, wavelength) in enumerate(solution)
    ]
    return format_csv([("lightpath", "source", "target", "wavelength", "hops", "path"), *rows])


def format_csv(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which a spreadsheet takes no text for a formula or a percentage."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    quoting = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        cells = [_as_text(cell) if isinstance(cell, str) else cell for cell in row]
        # Some spreadsheets split at these too, which would start a cell mid-text.
        risky = any(isinstance(cell, str) and re.search(r"[;\t\r]", cell) for cell in cells)
        (quoting if risky else writer).writerow(cells)
    return out.getvalue()


def _as_text(cell: str) -> str:
    return f"'{cell}" if re.match(r"\s*[=+\-@]|[\t\r]|[\d.,]+\s*%$", cell) else cell
