"""Judges a worker's reply. This runs in the client, where no method can have tampered."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from ...instances import InputError, Result
from ...instances.checker.claims import Claims
from ...instances.formats.plans.result_json import parse_result, result_document
from ...instances.problem.totals import result_fields
from ...instances.problem.values import Value
from ..objectives import Assessment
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
    score: Value | None = None
    certified_bound: Value | None = None
    solver_bound: Value | None = None
    result: dict[str, Any] | None = None  # a result document, also for an invalid solution


def judge(reply: Reply, task: Task) -> Outcome:
    output = reply.get("output", "")[-_OUTPUT_KEPT:]

    def failure(status: str, *details: str) -> Outcome:
        detail = "\n".join(filter(None, details)).encode(errors="replace").decode()
        return Outcome(status, reply.get("seconds"), reply.get("machine", {}), detail)

    reports = _verified_reports(reply, task)
    detail = ""
    if "timeout" in reply and (in_time := [r for r in reports if r["seconds"] <= task.time_limit]):
        reports = in_time
        document = {"lightpaths": in_time[-1]["lightpaths"]}
        detail = f"{reply['timeout']}; counts what it reported at {in_time[-1]['seconds']:.2f} s"
    elif status := next((status for status in FAILURES if status in reply), None):
        is_shown = output and status != "invalid"
        return failure(status, reply[status], f"Its last output:\n{output}" if is_shown else "")
    else:
        document = reply.get("result", {})
    try:
        found = _assessed(document, task)
    except InputError as error:
        return failure("invalid", str(error))
    if found.violations:
        return replace(failure("invalid", *found.violations[:20]), result=document)
    bounds = (found.certified_bound, found.solver_bound)
    seconds = reply.get("seconds", task.time_limit)
    if not task.spec.is_builtin:
        document = result_document(_users_result(task, found, seconds, reports))
        document |= {"output": output} if output else {}
    status = "optimal" if found.score in bounds else "feasible"
    return Outcome(
        status, seconds, reply.get("machine", {}), detail, found.score, *bounds, document
    )


def _assessed(document: Reply, task: Task) -> Assessment:
    file = parse_result(document)
    # Only our own call to HiGHS is taken at its word.
    theirs = Claims(
        file.claims.accepted, certificate=file.claims.certificate, value=file.claims.value
    )
    claims = file.claims if task.spec.is_builtin else theirs
    return task.spec.objective.assess(task.instance, file.solution, task.wavelengths, claims)


def _verified_reports(reply: Reply, task: Task) -> list[Reply]:
    """The valid ones, each with its `score`."""
    valid = []
    for report in reply.get("reports", ()):
        with suppress(InputError):
            if not (found := _assessed(report, task)).violations:
                valid.append(report | {"score": found.score})
    return valid


def _users_result(task: Task, found: Assessment, seconds: float, reports: list[Reply]) -> Result:
    instance = task.instance
    objective = task.spec.objective
    trace: list[tuple[float, Value]] = []  # each improvement, up to the solution that counts
    for when, score in (*((r["seconds"], r["score"]) for r in reports), (seconds, found.score)):
        is_news = not trace or objective.is_better(score, trace[-1][1])
        if is_news and not objective.is_better(score, found.score):
            trace.append((when, score))
    return Result(
        **result_fields(instance),
        method=task.spec.label,
        seed=task.seed,
        seconds=seconds,
        parameters=task.spec.parameters,
        **found.facts | {objective.trace: tuple(trace)},
    )
