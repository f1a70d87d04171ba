"""The process in which methods run. It reads a request a line, and writes a reply a line."""

import faulthandler
import json
import os
import random
import sys
import threading
import traceback
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cache
from pathlib import Path
from time import perf_counter
from typing import Any

import psutil

from ...instances import InputError, Result, Solution
from ...instances.checker.claims import Claims
from ...instances.formats.networks.native import instance_from_document
from ...instances.formats.plans.proof_json import certificate_record
from ...instances.formats.plans.result_json import lightpath_records, result_document, versions
from ..methods import registry
from ..methods.method import MethodSpec
from ..methods.signatures import mismatch, signature_of, wants_report
from ..objectives import Objective
from .command import CommandFailed, prepare_command
from .task import Task, arguments_for
from .user_code import load_function, warm_up

Message = dict[str, Any]
Send = Callable[[Message], None]


def serve(requests: int, replies: int, scratch: Path) -> None:
    faulthandler.enable()
    for descriptor in (requests, replies):
        os.set_inheritable(descriptor, False)
    worker = os.getpid()
    sending = threading.Lock()
    with os.fdopen(requests, "rb") as incoming, os.fdopen(replies, "wb") as outgoing:

        def send(message: Message) -> None:
            if os.getpid() != worker:  # a method forked, and both sides came back
                os._exit(0)
            for stream in (sys.stdout, sys.stderr):
                with suppress(Exception):
                    stream.flush()
            with sending:
                outgoing.write(json.dumps(message).encode() + b"\n")
                outgoing.flush()

        for line in incoming:
            request = json.loads(line)
            if "instance" in request:
                instance = instance_from_document(request["instance"])
            spec = MethodSpec(**request["spec"])
            task = Task(instance, request["wavelengths"], spec, request["seed"])
            if request["only_check"]:
                send({"mismatch": _mismatch(spec), "retire": True})
                continue
            reply = _attempt(task, scratch, send)
            is_spoilt = not spec.is_builtin and _left_something_running()
            send(reply | {"machine": _machine(), "retire": is_spoilt})


def _attempt(task: Task, scratch: Path, send: Send) -> Message:
    began = None
    try:
        call = _prepare(task, scratch, send)
        send({"phase": "running"})
        began = perf_counter()
        returned = call(_Reporter(task, began, send))
        if hasattr(returned, "__next__"):
            returned = list(returned)  # a generator works only now
        seconds = perf_counter() - began
    except BaseException as error:
        is_explained = isinstance(error, CommandFailed)
        text = str(error) if is_explained else _traceback_of(error)
        return {"error": text, "seconds": began and perf_counter() - began}
    send({"phase": "reporting"})
    if task.spec.is_builtin:
        return {"result": result_document(returned), "seconds": returned.seconds}
    try:
        return {"result": _document_of(returned), "seconds": seconds}
    except InputError as error:
        return {"invalid": str(error), "seconds": seconds}


class _Reporter:
    """The `report` that a method gets. It passes on each valid solution that beats the last."""

    def __init__(self, task: Task, began: float, send: Send) -> None:
        self._task = task
        self._objective = task.spec.objective
        self._began = began
        self._send = send
        self._best: float | None = None

    def __call__(self, found: Any) -> None:
        seconds = perf_counter() - self._began
        instance, wavelengths, *_ = self._task
        found = found.lightpaths if isinstance(found, Result | Solution) else found
        if isinstance(found, Collection):  # most are no better, and converting them takes time
            with suppress(TypeError, ValueError):
                if not self._is_news(found):
                    return
        solution = Solution(found)
        if not self._is_news(solution.lightpaths):
            return
        checked = self._objective.assess(instance, solution, wavelengths, Claims())
        if checked.violations:
            fault = checked.violations[0]
            print(f"maxrwa: passed over a reported solution: {fault}", file=sys.stderr)
        else:
            self._best = checked.score
            self._send({"report": {"seconds": seconds, "lightpaths": lightpath_records(solution)}})

    def _is_news(self, lightpaths: Collection[Any]) -> bool:
        score = self._objective.score(self._task.instance, lightpaths)
        return self._best is None or bool(self._objective.is_better(score, self._best))


def _prepare(task: Task, scratch: Path, send: Send) -> Callable[[_Reporter], Any]:
    """All that is not timed: imports, compilation and input files."""
    instance, wavelengths, spec, seed = task
    arguments = arguments_for(instance, wavelengths)
    options = spec.parameters | {"seed": seed}
    if spec.is_builtin:
        from ...heuristics.engine.compiling import on_compiling

        with on_compiling(lambda: send({"phase": "compiling"})):
            method = _warmed(spec.identity["name"], spec.objective)
            registry.rehearse_for(spec.identity["name"], spec.objective.name, instance)
        return lambda _: method(*arguments, jobs=1, **options)
    with suppress(OSError):  # a cluster's worker may not have the client's folder
        os.chdir(spec.payload["folder"])
    if spec.identity["kind"] == "command":
        return prepare_command(spec.identity["arguments"], instance, wavelengths, options, scratch)
    function = load_function(spec.identity, spec.payload)
    warm_up(function)
    # For methods that use the global generators rather than `seed`.
    random.seed(seed)
    if numpy := sys.modules.get("numpy"):
        numpy.random.seed(seed % 2**32)
    if wants_report(signature_of(function), options):
        return lambda report: function(*arguments, report=report, **options)
    return lambda _: function(*arguments, **options)


def _mismatch(spec: MethodSpec) -> str | None:
    """A file that fails to import is no mismatch: its runs will store that error."""
    with suppress(BaseException):
        os.chdir(spec.payload["folder"])
        function = load_function(spec.identity, spec.payload)
        return mismatch(signature_of(function), spec.parameters, spec.objective.takes_w)
    return None


@cache
def _warmed(name: str, objective: Objective) -> Callable[..., Result]:
    registry.try_out(name, objective.name)
    return registry.builtin(name, objective.name)


def _document_of(returned: Any) -> Message:
    if hasattr(returned, "read_result"):
        document: Message = returned.read_result()
        return document
    if not isinstance(returned, Result):
        return {"lightpaths": lightpath_records(Solution(returned))}
    document = {"lightpaths": lightpath_records(returned.solution)}
    if returned.certificate is not None:
        document["certificate"] = certificate_record(returned.certificate)
    return document


def _traceback_of(error: BaseException) -> str:
    frames = error.__traceback__ and error.__traceback__.tb_next
    while frames and frames.tb_next and frames.tb_frame.f_globals is globals():
        frames = frames.tb_next  # so that it starts at the method
    return "".join(traceback.format_exception(type(error), error, frames)).strip()[-8000:]


def _left_something_running() -> bool:
    family = psutil.Process(os.getppid()).children(recursive=True)
    return len(family) > 1 or threading.active_count() > 1


@cache
def _machine() -> Message:
    from .machine import describe_machine

    return describe_machine() | {"versions": versions()}
