"""Results out to files."""

from pathlib import Path

from ...collector import collector_paused
from ...errors import InputError, blaming
from ...limits import check_size
from ...options import PathLike
from ...problem.instance import Instance
from ...problem.totals import routable_requests
from ...result import Result
from ..text.atomic import check_suffix, write_atomically
from ..text.json_text import format_json
from .demand_ids import ids_of
from .frequencies import Band
from .lightpath_csv import format_lightpaths
from .result_json import result_document
from .workbook import MOST_ROWS, format_workbook

RESULT_SUFFIXES = (".json", ".csv", ".xlsx")


@collector_paused()
def write_result(
    result: Result,
    path: PathLike,
    instance: Instance | None,
    band: Band | None = None,
    picture: bytes | None = None,
) -> None:
    check_suffix(path, RESULT_SUFFIXES)
    if instance is not None and instance.fingerprint != result.fingerprint:
        raise InputError(f"this result is not for the instance {instance.name}", path)
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        if instance is None:
            raise InputError("a workbook needs the instance: save_result(result, path, instance)")
        with blaming(path):
            write_atomically(path, format_workbook(instance, result, band, picture))
    elif suffix == ".csv":
        ids = ids_of(result.solution, result.demand_ids)
        write_atomically(path, format_lightpaths(result.solution, result.rules, instance, ids))
    else:
        write_atomically(path, format_json(result_document(result)))


def check_fits_a_sheet(instance: Instance, path: Path) -> None:
    """Fail before solving, not after it."""
    if path.suffix.lower() == ".xlsx":
        check_size(routable_requests(instance), MOST_ROWS, "rows of a sheet", path)
