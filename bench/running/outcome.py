"""Judges a worker's reply. This runs in the client, where no method can have tampered."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ...instances import InputError, verify
from ...instances.formats.result_file import parse_result, version_for
from ...instances.verifier import verify_claims
from .task import Reply, Task

FAILURES = ("invalid", "error", "timeout")
_OUTPUT_KEPT = 4000  # characters


@dataclass(frozen=True)
class Outcome:
    """`status` is optimal, feasible or one of FAILURES, and then `detail` says what happened."""

    status: str
    seconds: float | None
    machine: dict[str, Any] = field(default_factory=dict)
    detail: str = ""
    accepted: int | None = None
    certified_bound: int | None = None
    solver_bound: int | None = None
    result: dict[str, Any] | None = None  # a result document, also for an invalid solution


def judge(reply: Reply, task: Task) -> Outcome:
    output = reply.get("output", "")[-_OUTPUT_KEPT:]

    def failure(status: str, *details: str) -> Outcome:
        detail = "\n".join(filter(None, details)).encode(errors="replace").decode()
        return Outcome(status, reply.get("seconds"), reply.get("machine", {}), detail)

    reports, detail = _verified_reports(reply, task), ""
    if "timeout" in reply and (in_time := [r for r in reports if r["seconds"] <= task.time_limit]):
        reports, document = in_time, {"lightpaths": in_time[-1]["lightpaths"]}
        detail = f"{reply['timeout']}; counts what it reported at {in_time[-1]['seconds']:.2f} s"
    elif status := next((status for status in FAILURES if status in reply), None):
        is_shown = output and status != "invalid"
        return failure(status, reply[status], f"Its last output:\n{output}" if is_shown else "")
    else:
        document = reply.get("result", {})
    try:
        file = parse_result(document)
    except InputError as error:
        return failure("invalid", str(error))
    # Only our own call to HiGHS is taken at its word.
    claims = file.claims if task.spec.is_builtin else replace(file.claims, solver_bound=None)
    verdict = verify_claims(task.instance, file.solution, task.wavelengths, claims)
    if not verdict.valid:
        return replace(failure("invalid", *verdict.violations[:20]), result=document)
    is_proven = verdict.optimal or verdict.accepted == claims.solver_bound
    status, seconds = "optimal" if is_proven else "feasible", reply.get("seconds", task.time_limit)
    if not task.spec.is_builtin:
        rules = task.instance.rules
        document = document | {
            "format": version_for(rules),
            "instance": task.instance.name,
            "fingerprint": task.instance.fingerprint,
            "wavelengths": task.wavelengths,
            "method": task.spec.label,
            "seed": task.seed,
            "accepted": verdict.accepted,
            "upper_bound": verdict.upper_bound if claims.certificate else None,
            "status": status,
            "seconds": seconds,
            "parameters": task.spec.parameters,
            "trace": _trace(reports, seconds, verdict.accepted),
        }
        document |= {key: value for key, value in (("rules", rules), ("output", output)) if value}
    bounds = verdict.upper_bound, claims.solver_bound
    return Outcome(
        status, seconds, reply.get("machine", {}), detail, verdict.accepted, *bounds, document
    )


def _verified_reports(reply: Reply, task: Task) -> list[Reply]:
    valid = []
    for report in reply.get("reports", ()):
        with suppress(InputError):
            if verify(task.instance, parse_result(report).solution, task.wavelengths):
                valid.append(report)
    return valid


def _trace(reports: list[Reply], seconds: float, accepted: int) -> list[tuple[float, int]]:
    """Each improvement, up to the solution that counts."""
    trace: list[tuple[float, int]] = []
    for when, value in (
        *((r["seconds"], len(r["lightpaths"])) for r in reports),
        (seconds, accepted),
    ):
        if value <= accepted and (not trace or value > trace[-1][1]):
            trace.append((when, value))
    return trace
