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
    reports = _verified_reports(reply, task)
    in_time = [report for report in reports if report["seconds"] <= task.time_limit]
    if "timeout" in reply and in_time:
        last = in_time[-1]
        detail = f"{reply['timeout']}; counts what it reported at {last['seconds']:.2f} s"
        return _verified({"lightpaths": last["lightpaths"]}, reply, task, in_time, detail)
    for status in FAILURES:
        if status in reply:
            output = _last_output(reply)
            if output and status != "invalid":
                return _failure(reply, status, reply[status], f"Its last output:\n{output}")
            return _failure(reply, status, reply[status])
    return _verified(reply.get("result", {}), reply, task, reports, detail="")


def _last_output(reply: Reply) -> str:
    return str(reply.get("output", ""))[-_OUTPUT_KEPT:]


def _failure(reply: Reply, status: str, *details: str) -> Outcome:
    detail = "\n".join(filter(None, details)).encode(errors="replace").decode()
    return Outcome(status, reply.get("seconds"), reply.get("machine", {}), detail)


def _verified(
    document: dict[str, Any], reply: Reply, task: Task, reports: list[Reply], detail: str
) -> Outcome:
    """The outcome of a run whose solution is that of this result document."""
    try:
        found = _assessed(document, task)
    except InputError as error:
        return _failure(reply, "invalid", str(error))
    if found.violations:
        return replace(_failure(reply, "invalid", *found.violations[:20]), result=document)

    seconds = reply.get("seconds", task.time_limit)
    if not task.spec.is_builtin:
        document = result_document(_users_result(task, found, seconds, reports))
        if output := _last_output(reply):
            document["output"] = output
    is_proven = found.score in (found.certified_bound, found.solver_bound)
    return Outcome(
        status="optimal" if is_proven else "feasible",
        seconds=seconds,
        machine=reply.get("machine", {}),
        detail=detail,
        score=found.score,
        certified_bound=found.certified_bound,
        solver_bound=found.solver_bound,
        result=document,
    )


def _assessed(document: Reply, task: Task) -> Assessment:
    plan = parse_result(document)
    claims = plan.claims
    if not task.spec.is_builtin:  # only our own call to HiGHS is taken at its word
        claims = Claims(claims.accepted, certificate=claims.certificate, value=claims.value)
    return task.spec.objective.assess(task.instance, plan.solution, task.wavelengths, claims)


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
    reported = [(report["seconds"], report["score"]) for report in reports]
    for when, score in [*reported, (seconds, found.score)]:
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
