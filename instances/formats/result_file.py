"""Results as JSON. docs/results-format.md describes the fields."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ..certificate import Certificate
from ..errors import InputError, blaming, quoted
from ..labels import as_label
from ..result import Result
from ..solution import Solution
from ..verifier import Claims
from .atomic import PathLike, write_atomically
from .json_text import check_version, format_json, parse_json_values, rows_of
from .text import read_text

VERSION = 1


@dataclass(frozen=True)
class ResultFile:
    """What a file holds. Nothing in it has been verified."""

    solution: Solution
    claims: Claims
    wavelengths: int | None = None
    fingerprint: str | None = None


@cache
def versions() -> dict[str, str]:
    import platform
    from importlib.metadata import version

    packages = ("maxrwa", "highspy", "numba", "numpy", "pyomo")
    return {"python": platform.python_version()} | {name: version(name) for name in packages}


def lightpath_records(solution: Solution) -> list[dict[str, Any]]:
    return [{"path": list(path), "wavelength": wavelength} for path, wavelength in solution]


def certificate_record(certificate: Certificate) -> dict[str, Any]:
    return {"scale": certificate.scale, "prices": [list(price) for price in certificate.prices]}


def result_document(result: Result) -> dict[str, Any]:
    optional = {
        "certified_bound": result.certified_bound,
        "solver_bound": result.solver_bound,
        "hop_limited_bound": result.hop_limited_bound,
        "iterations": result.iterations,
    }
    document = {
        "format": VERSION,
        "instance": result.instance,
        "wavelengths": result.wavelengths,
        "method": result.method,
        "seed": result.seed,
        "requests": result.requests,
        "accepted": result.accepted,
        "upper_bound": result.upper_bound,
        "status": result.status,
        "seconds": round(result.seconds, 6),
        **{key: value for key, value in optional.items() if value is not None},
        "stopped_by": result.stopped_by,
        "parameters": dict(result.parameters),
        "fingerprint": result.fingerprint,
        "versions": versions(),
        "trace": [[round(seconds, 6), accepted] for seconds, accepted in result.trace],
        "lightpaths": lightpath_records(result.solution),
    }
    if result.certificate is not None:
        document["certificate"] = certificate_record(result.certificate)
    return document


def save_result(result: Result, path: PathLike) -> None:
    write_atomically(path, format_json(result_document(result)))


def load_solution(path: PathLike) -> Solution:
    """The lightpaths in a result file, not yet verified."""
    return read_result(Path(path)).solution


def read_result(path: Path, encoding: str | None = None) -> ResultFile:
    values = parse_json_values(read_text(path, encoding), path)
    last = values[-1] if values else None
    with blaming(path):
        if isinstance(last, dict) and "traOut" in last:  # as DNILS-RWA publishes its solutions
            return ResultFile(_solution(last["traOut"], "wave", default=0), Claims())
        if len(values) != 1 or not isinstance(last, dict):
            raise InputError("expected one JSON object with `lightpaths`")
        return parse_result(last)


def parse_result(document: dict[str, Any]) -> ResultFile:
    check_version(document, VERSION, None)
    status = document.get("status") or ""
    claims = Claims(
        accepted=_whole(document, "accepted"),
        upper_bound=_whole(document, "upper_bound"),
        optimal=str(status).strip().lower() == "optimal",
        certificate=_certificate(document.get("certificate")),
        certified_bound=_whole(document, "certified_bound"),
        solver_bound=_whole(document, "solver_bound"),
    )
    fingerprint = document.get("fingerprint")
    return ResultFile(
        _solution(document.get("lightpaths"), "wavelength"),
        claims,
        _whole(document, "wavelengths"),
        fingerprint if isinstance(fingerprint, str) else None,
    )


def _integer_if_whole(value: Any) -> Any:
    """R, MATLAB and pandas write 3 as 3.0."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _whole(document: dict[str, Any], key: str) -> int | None:
    value = _integer_if_whole(document.get(key))
    if value is not None and type(value) is not int:
        raise InputError(f"`{key}` must be a whole number, not {quoted(value)}")
    return value


def _solution(records: Any, key: str, default: int | None = None) -> Solution:
    if not isinstance(records, list):
        raise InputError('`lightpaths` must be a list of {"path": [...], "wavelength": N}')
    for number, record in enumerate(records):
        if not isinstance(record, dict) or "path" not in record or record.get(key, default) is None:
            raise InputError(f"lightpath {number} needs `path` and `{key}`: {quoted(record)}")
    return Solution((r["path"], _integer_if_whole(r.get(key, default))) for r in records)


def _certificate(record: Any) -> Certificate | None:
    """Only the shape is checked here. The verifier judges the numbers."""
    if record is None:
        return None
    if not isinstance(record, dict) or "scale" not in record:
        raise InputError("`certificate` needs `scale` and `prices`")
    rows = rows_of(record, "prices", "[tail, head, price]", None)
    prices = tuple((as_label(u), as_label(v), _integer_if_whole(p)) for u, v, p in rows)
    return Certificate(_integer_if_whole(record["scale"]), prices)
