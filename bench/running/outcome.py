"""Judges a worker's reply. This runs in the client, where no method can have tampered."""

from dataclasses import dataclass, field, replace
from typing import Any

from ...instances import InputError, Instance
from ...instances.formats.result_file import VERSION, parse_result
from ...instances.verifier import verify_claims
from .sandbox import Order, Reply

FAILURES = ("invalid", "error", "timeout")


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


def judge(reply: Reply, order: Order, instance: Instance) -> Outcome:
    def failure(status: str, *details: str) -> Outcome:
        detail = "\n".join(filter(None, details)).encode(errors="replace").decode()
        return Outcome(status, reply.get("seconds"), reply.get("machine", {}), detail)

    for status in FAILURES:
        if status in reply:
            output = reply.get("output") if status != "invalid" else None
            return failure(status, reply[status], f"Its last output:\n{output}" if output else "")
    try:
        file = parse_result(reply.get("result", {}))
    except InputError as error:
        return failure("invalid", str(error))
    # Only our own call to HiGHS is taken at its word.
    claims = file.claims if order.spec.is_builtin else replace(file.claims, solver_bound=None)
    verdict = verify_claims(instance, file.solution, order.wavelengths, claims)
    if not verdict.valid:
        return replace(failure("invalid", *verdict.violations[:20]), result=reply["result"])
    is_proven = verdict.optimal or verdict.accepted == claims.solver_bound
    status = "optimal" if is_proven else "feasible"
    document = reply["result"]
    if not order.spec.is_builtin:
        document = document | {
            "format": VERSION,
            "instance": instance.name,
            "wavelengths": order.wavelengths,
            "method": order.spec.label,
            "seed": order.seed,
            "accepted": verdict.accepted,
            "upper_bound": verdict.upper_bound if claims.certificate else None,
            "status": status,
            "seconds": reply["seconds"],
            "trace": [[reply["seconds"], verdict.accepted]],
        }
    return Outcome(
        status,
        reply["seconds"],
        reply.get("machine", {}),
        accepted=verdict.accepted,
        certified_bound=verdict.upper_bound,
        solver_bound=claims.solver_bound,
        result=document,
    )
