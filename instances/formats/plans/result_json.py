"""Results as JSON. docs/results-format.md describes the fields."""

import math
from dataclasses import replace
from functools import cache
from typing import Any

from ...checker.claims import Claims, hop_limit_of
from ...errors import InputError, quoted
from ...explanations.summary import certificate_of
from ...limits import MAX_VALUE_DIGITS
from ...problem.instance import Instance
from ...problem.rules import has_detailed_demands
from ...problem.solution import Solution, names_fibres, slots_needed
from ...problem.totals import result_fields
from ...problem.values import Value
from ...result import Result
from ..columns.assignment import TableKind
from ..columns.read_options import ReadOptions
from ..text.json_text import (
    check_version,
    integer_if_whole,
    whole_under,
)
from .demand_ids import ids_of
from .lightpath_columns import PLAN
from .lightpath_json import lightpaths_of
from .proof_json import certificate_in, certificate_record, fewest_in, fewest_record
from .stored_plan import StoredPlan

VERSION = 5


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


@cache
def versions() -> dict[str, str]:
    import platform
    from importlib.metadata import version

    packages = ("maxrwa", "highspy", "numba", "numpy", "pyomo")
    return {"python": platform.python_version()} | {name: version(name) for name in packages}


def lightpath_records(solution: Solution) -> list[dict[str, Any]]:
    return [each._asdict() | {"path": list(each.path)} for each in solution]


def _trace_record(trace: tuple[tuple[float, Value], ...]) -> list[list[float]]:
    return [[round(seconds, 6), value] for seconds, value in trace]


def result_document(result: Result) -> dict[str, Any]:
    optional = {
        "value": result.accepted_value,
        "requested_value": result.requested_value,
        "certified_bound": result.certified_bound,
        "solver_bound": result.solver_bound,
        "hop_limited_bound": result.hop_limited_bound,
        "highest_slot": slots_needed(result.solution) - 1 if result.accepted else None,
        "iterations": result.iterations,
        "rules": dict(result.rules) or None,
        "lit_from": result.lit_from,
        "fewest": result.fewest and fewest_record(result.fewest),
        "wavelength_trace": _trace_record(result.wavelength_trace) or None,
    }
    document: dict[str, Any] = {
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
    if result.demand_ids:
        document["demand_ids"] = list(result.demand_ids)
    if result.certificate is not None:
        document["certificate"] = certificate_record(result.certificate)
    return document


def parse_result(
    document: dict[str, Any], options: ReadOptions | None = None, kind: TableKind = PLAN
) -> StoredPlan:
    check_version(document, VERSION, None)
    status = document.get("status") or ""
    has_value = type(document.get("value")) in (int, float) or document.get("format") == 4
    bound = _amount if has_value else whole_under
    claims = Claims(
        accepted=whole_under(document, "accepted"),
        upper_bound=bound(document, "upper_bound"),
        optimal=str(status).strip().lower() == "optimal",
        certificate=certificate_in(document.get("certificate")),
        certified_bound=bound(document, "certified_bound"),
        solver_bound=bound(document, "solver_bound"),
        fewest=fewest_in(document.get("fewest")),
        max_hops=hop_limit_of(document.get("parameters")) or hop_limit_of(document),
        hop_limited_bound=bound(document, "hop_limited_bound"),
        value=_amount(document, "value") if has_value else None,
    )
    plan = lightpaths_of(document.get("lightpaths"), options or ReadOptions(), kind)
    if isinstance(rules := document.get("rules"), dict):
        plan = plan.under(rules)
    elif document.get("fingerprint"):  # our own files leave out the rules where there are none
        plan = plan.under({})
    demand_ids = demand_ids_in(document)
    return replace(
        plan,
        ids=ids_of(plan.solution, demand_ids),
        demand_ids=demand_ids,
        claims=claims,
        wavelengths=whole_under(document, "wavelengths"),
        fingerprint=_text(document, "fingerprint"),
        lit_from=_text(document, "lit_from"),
    )


def demand_ids_in(document: dict[str, Any]) -> list[str]:
    ids = document.get("demand_ids")
    return list(map(str, ids)) if isinstance(ids, list) else []


def result_from_document(document: dict[str, Any], instance: Instance) -> Result:
    """The inverse of `result_document`, for one that we verified and stored ourselves."""
    file = parse_result(document)
    claims = file.claims
    optional = ("iterations", "stopped_by", "parameters", "hop_limited_bound")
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
        **{name: document[name] for name in optional if name in document},
    )


def _text(document: dict[str, Any], key: str) -> str | None:
    text = document.get(key)
    return text if isinstance(text, str) else None


def _amount(document: dict[str, Any], key: str) -> Value | None:
    """To the digits that a value can have, as another program may have added up floats."""
    value = document.get(key)
    if value is None or type(value) is int:
        return value
    if type(value) is not float or not math.isfinite(value):
        raise InputError(f"`{key}` must be a number, not {quoted(value)}")
    amount: Value = integer_if_whole(float(f"{value:.{MAX_VALUE_DIGITS}g}"))
    return amount
