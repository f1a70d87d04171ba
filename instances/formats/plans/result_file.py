"""Results as JSON. docs/results-format.md describes the fields."""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ...certificate import Certificate
from ...checker.claims import Claims, Fewest, hop_limit_of
from ...errors import InputError, blaming, quoted, warn
from ...explanations.summary import certificate_of
from ...limits import MAX_VALUE_DIGITS
from ...problem.instance import Instance
from ...problem.labels import Label, as_label
from ...problem.rules import has_detailed_demands
from ...problem.solution import Solution, names_fibres
from ...problem.totals import result_fields
from ...problem.values import Value
from ...result import Result
from ..columns.assignment import TableKind
from ..columns.meanings import GivenMeanings, Meanings
from ..tables.workbook import is_workbook
from ..text.atomic import PathLike, check_suffix, write_atomically
from ..text.decoding import ReadOptions, decode, read_bytes
from ..text.json_text import (
    check_version,
    format_json,
    integer_if_whole,
    parse_json_values,
    rows_of,
)
from .lightpath_columns import PLAN
from .lightpath_csv import ListedLightpaths, format_lightpaths, parse_lightpaths
from .lightpath_json import lightpaths_of
from .workbook import format_workbook, parse_workbook

VERSION = 5
RESULT_SUFFIXES = (".json", ".csv", ".xlsx")


def _version_for(result: Result) -> int:
    """The lowest whose readers miss nothing.

    2 has rules, 3 channel prices, 4 values and widths, and 5 tells parallel fibres apart.
    """
    proofs = result.certificate, certificate_of(result)
    if names_fibres(result.solution) or any(proof and proof.length_prices for proof in proofs):
        return 5
    if has_detailed_demands(result.rules):
        return 4
    if any(proof and proof.channel_prices is not None for proof in proofs):
        return 3
    return 2 if result.rules else 1


@dataclass(frozen=True)
class ResultFile:
    """What a file holds. Nothing in it has been verified."""

    listed: ListedLightpaths
    claims: Claims
    wavelengths: int | None = None
    fingerprint: str | None = None
    lit_from: str | None = None

    @property
    def solution(self) -> Solution:
        return self.listed.solution


@cache
def versions() -> dict[str, str]:
    import platform
    from importlib.metadata import version

    packages = ("maxrwa", "highspy", "numba", "numpy", "pyomo")
    return {"python": platform.python_version()} | {name: version(name) for name in packages}


def lightpath_records(solution: Solution) -> list[dict[str, Any]]:
    return [each._asdict() | {"path": list(each.path)} for each in solution]


def certificate_record(certificate: Certificate) -> dict[str, Any]:
    record = {"scale": certificate.scale, "prices": [list(price) for price in certificate.prices]}
    sets = [{"nodes": list(nodes), "price": price} for nodes, price in certificate.odd_sets]
    record |= {"odd_sets": sets} if sets else {}
    if certificate.channel_prices is not None:
        record["channel_prices"] = list(map(list, certificate.channel_prices))
    if certificate.length_prices:
        record["length_prices"] = list(map(list, certificate.length_prices))
    return record


def _fewest_record(fewest: Fewest) -> dict[str, Any]:
    record = {name: value for name, value in vars(fewest).items() if value is not None}
    return record | {"certificate": certificate_record(fewest.certificate)}


def _trace_record(trace: tuple[tuple[float, Value], ...]) -> list[list[float]]:
    return [[round(seconds, 6), value] for seconds, value in trace]


def result_document(result: Result) -> dict[str, Any]:
    optional = {
        "value": result.accepted_value,
        "requested_value": result.requested_value,
        "certified_bound": result.certified_bound,
        "solver_bound": result.solver_bound,
        "hop_limited_bound": result.hop_limited_bound,
        "iterations": result.iterations,
        "rules": dict(result.rules) or None,
        "lit_from": result.lit_from,
        "fewest": result.fewest and _fewest_record(result.fewest),
        "wavelength_trace": _trace_record(result.wavelength_trace) or None,
    }
    document = {
        "format": _version_for(result),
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
        "trace": _trace_record(result.trace),
        "lightpaths": lightpath_records(result.solution),
    }
    if result.certificate is not None:
        document["certificate"] = certificate_record(result.certificate)
    return document


def save_result(result: Result, path: PathLike, instance: Instance | None = None) -> None:
    """Write `result` to `path` atomically: as JSON, its lightpaths as .csv, or a plan as .xlsx.

    A plan needs the `instance`, and so do the km in a .csv. A .csv holds no proof.
    """
    check_suffix(path, RESULT_SUFFIXES)
    if instance is not None and instance.fingerprint != result.fingerprint:
        raise InputError(f"this result is not for the instance {instance.name}", path)
    if (suffix := Path(path).suffix.lower()) == ".xlsx":
        if instance is None:
            raise InputError("a workbook needs the instance: save_result(result, path, instance)")
        proof: dict[str, Any] = {"fewest": _fewest_record(result.fewest)} if result.fewest else {}
        proof |= (
            {"certificate": certificate_record(result.certificate)} if result.certificate else {}
        )
        with blaming(path):
            write_atomically(path, format_workbook(instance, result, proof))
    elif suffix == ".csv":
        write_atomically(path, format_lightpaths(result.solution, result.rules, instance))
    else:
        write_atomically(path, format_json(result_document(result)))


def load_solution(path: PathLike, *, column: GivenMeanings = None) -> Solution:
    """The `Solution` in the result file, CSV or workbook at `path`, not yet verified.

    `column` says what its columns hold, as in `{"size": "slots"}`.
    """
    options = ReadOptions(column=Meanings(column, default_table=PLAN.name))
    solution = read_result(Path(path), options).solution
    options.column.check_used(PLAN.name)
    return solution


def read_result(
    path: Path, options: ReadOptions | None = None, kind: TableKind = PLAN
) -> ResultFile:
    options = options or ReadOptions()
    if is_workbook(content := read_bytes(path), path):
        return _read_workbook(content, path, options, kind)
    text = decode(content, path, options.encoding)
    del content
    if not text.lstrip().startswith(("{", "[")):
        return ResultFile(parse_lightpaths(text, path, options, kind), Claims())
    values = parse_json_values(text, path)
    last = values[-1] if values else None
    with blaming(path):
        if isinstance(last, dict) and "traOut" in last:  # as DNILS-RWA publishes its solutions
            if not any(isinstance(value, dict) and "lightpaths" in value for value in values):
                return ResultFile(_dnils_lightpaths(last["traOut"], options, kind), Claims())
            warn("ignored `traOut`, as the file has `lightpaths`", path)
        if len(values) != 1 or not isinstance(last, dict):
            raise InputError("expected one JSON object with `lightpaths`")
        return parse_result(last, options, kind)


def _read_workbook(content: bytes, path: Path, options: ReadOptions, kind: TableKind) -> ResultFile:
    if (plan := parse_workbook(content, path, options, kind)) is None:
        raise InputError("expected a sheet Lightpaths, with the columns path and wavelength", path)
    with blaming(path):
        certificate, fewest = map(plan.proof.get, ("certificate", "fewest"))
        claims = Claims(certificate=_certificate(certificate), fewest=_fewest(fewest))
    return ResultFile(plan.listed, claims, plan.wavelengths, plan.fingerprint, plan.lit_from)


def parse_result(
    document: dict[str, Any], options: ReadOptions | None = None, kind: TableKind = PLAN
) -> ResultFile:
    check_version(document, VERSION, None)
    status = document.get("status") or ""
    has_value = type(document.get("value")) in (int, float) or document.get("format") == 4
    bound = _amount if has_value else _whole
    claims = Claims(
        accepted=_whole(document, "accepted"),
        upper_bound=bound(document, "upper_bound"),
        optimal=str(status).strip().lower() == "optimal",
        certificate=_certificate(document.get("certificate")),
        certified_bound=bound(document, "certified_bound"),
        solver_bound=bound(document, "solver_bound"),
        fewest=_fewest(document.get("fewest")),
        max_hops=hop_limit_of(document.get("parameters")) or hop_limit_of(document),
        hop_limited_bound=bound(document, "hop_limited_bound"),
        value=_amount(document, "value") if has_value else None,
    )
    fingerprint, rules, lit_from = map(document.get, ("fingerprint", "rules", "lit_from"))
    listed = lightpaths_of(document.get("lightpaths"), options or ReadOptions(), kind)
    if isinstance(rules, dict):
        listed = listed.under(rules)
    elif fingerprint:  # our own files leave out the rules where there are none
        listed = listed.under({})
    return ResultFile(
        listed,
        claims,
        _whole(document, "wavelengths"),
        fingerprint if isinstance(fingerprint, str) else None,
        lit_from if isinstance(lit_from, str) else None,
    )


def result_from_document(document: dict[str, Any], instance: Instance) -> Result:
    """The inverse of `result_document`, for one that we verified and stored ourselves."""
    file = parse_result(document)
    claims = file.claims
    plain = ("iterations", "stopped_by", "parameters", "hop_limited_bound")
    certified = claims.certified_bound or (claims.upper_bound if claims.certificate else None)
    fields = result_fields(instance)
    return Result(
        **fields | {"lit_from": file.lit_from or fields["lit_from"]},
        solution=file.solution,
        accepted_value=claims.value,
        certificate=claims.certificate,
        certified_bound=certified,
        solver_bound=claims.solver_bound,
        fewest=claims.fewest,
        trace=tuple(map(tuple, document.get("trace", ()))),
        wavelength_trace=tuple(map(tuple, document.get("wavelength_trace", ()))),
        **{name: document[name] for name in ("wavelengths", "method", "seed", "seconds")},
        **{name: document[name] for name in plain if name in document},
    )


def _whole(document: dict[str, Any], key: str) -> int | None:
    value = integer_if_whole(document.get(key))
    if value is not None and type(value) is not int:
        raise InputError(f"`{key}` must be a whole number, not {quoted(value)}")
    return value


def _amount(document: dict[str, Any], key: str) -> Value | None:
    """To the digits that a value can have, as another program may have added up floats."""
    value = document.get(key)
    if value is None or type(value) is int:
        return value
    if type(value) is not float or not math.isfinite(value):
        raise InputError(f"`{key}` must be a number, not {quoted(value)}")
    amount: Value = integer_if_whole(float(f"{value:.{MAX_VALUE_DIGITS}g}"))
    return amount


def _dnils_lightpaths(records: Any, options: ReadOptions, kind: TableKind) -> ListedLightpaths:
    """DNILS-RWA calls a wavelength `wave`, and leaves out a 0."""
    if isinstance(records, list):
        records = [
            {"path": each.get("path"), "wavelength": each.get("wave", 0)}
            if isinstance(each, dict) and "path" in each
            else each
            for each in records
        ]
    return lightpaths_of(records, options, kind)


def _certificate(record: Any) -> Certificate | None:
    """Only the shape is checked here. The verifier judges the numbers."""
    if record is None:
        return None
    if not isinstance(record, dict) or "scale" not in record:
        raise InputError("`certificate` needs `scale` and `prices`")
    rows = rows_of(record, "prices", "[tail, head, price]", None)
    prices = tuple((as_label(u), as_label(v), integer_if_whole(p)) for u, v, p in rows)
    sets = record.get("odd_sets") or []
    if not isinstance(sets, list) or not all(
        isinstance(each, dict) and isinstance(each.get("nodes"), list) for each in sets
    ):
        raise InputError('`odd_sets` must be a list of {"nodes": [...], "price": N}')
    odd = tuple((tuple(map(as_label, s["nodes"])), integer_if_whole(s.get("price"))) for s in sets)
    channels = _numbered_prices(record, "channel_prices", "wavelength")
    lengths = _numbered_prices(record, "length_prices", "metres") or ()
    return Certificate(integer_if_whole(record["scale"]), prices, odd, channels, lengths)


def _numbered_prices(
    record: dict[str, Any], key: str, number: str
) -> tuple[tuple[Label, Label, int, int], ...] | None:
    if record.get(key) is None:
        return None
    rows = rows_of(record, key, f"[tail, head, {number}, price]", None)
    whole = integer_if_whole
    return tuple((as_label(u), as_label(v), whole(n), whole(p)) for u, v, n, p in rows)


def _fewest(record: Any) -> Fewest | None:
    if record is None:
        return None
    if not isinstance(record, dict) or (least := _whole(record, "lower_bound")) is None:
        raise InputError("`fewest` needs `lower_bound` and `certificate`")
    certificate = _certificate(record.get("certificate")) or Certificate(1)
    by_solver = _whole(record, "solver_lower_bound")
    return Fewest(least, bool(record.get("proven")), certificate, by_solver)
