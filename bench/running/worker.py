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
from .family import Family
from .spawning import END_OF_OUTPUT
from .task import Task, arguments_for
from .user_code import load_function, warm_up

Message = dict[str, Any]
Send = Callable[[Message], None]


def main(scratch: str, supervisor: int, mark: str) -> None:
    client = _Client()
    faulthandler.enable()
    family = Family(supervisor, mark)
    at_the_start = family.members()
    for line in client.requests:
        request = json.loads(line)
        if "instance" in request:
            instance = instance_from_document(request["instance"])
        spec = MethodSpec(**request["spec"])
        task = Task(instance, request["wavelengths"], spec, request["seed"])
        if request["only_check"]:
            client.finish({"mismatch": _mismatch(spec), "retire": True})
            continue
        reply = _attempt(task, Path(scratch), client.send)
        is_spoilt = not spec.is_builtin and _left_something_running(family, at_the_start)
        client.finish(reply | {"machine": _machine(), "retire": is_spoilt})
    os._exit(0)


class _Client:
    """It takes over the standard streams, so that a method cannot read or print into the talk."""

    def __init__(self) -> None:
        self.requests = os.fdopen(os.dup(0), "rb")
        self._replies = os.fdopen(os.dup(1), "wb")
        self._printed = os.dup(2)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._worker = os.getpid()
        self._sending = threading.Lock()

    def send(self, message: Message) -> None:
        self._flush_output()
        with self._sending:
            self._replies.write(b"\n" + json.dumps(message).encode() + b"\n")
            self._replies.flush()

    def finish(self, reply: Message) -> None:
        self._flush_output()
        os.write(self._printed, END_OF_OUTPUT)
        self.send(reply)

    def _flush_output(self) -> None:
        if os.getpid() != self._worker:  # a method forked, and both sides came back
            os._exit(0)
        for stream in (sys.stdout, sys.stderr):
            with suppress(Exception):
                stream.flush()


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


def _left_something_running(family: Family, at_the_start: set[psutil.Process]) -> bool:
    return bool(family.members() - at_the_start) or threading.active_count() > 1


@cache
def _machine() -> Message:
    from .machine import describe_machine

    return describe_machine() | {"versions": versions()}
