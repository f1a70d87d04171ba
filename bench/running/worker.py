"""The process in which methods run. It reads a request a line, and writes a reply a line."""

import faulthandler
import json
import os
import random
import sys
import threading
import traceback
from collections.abc import Callable, Sized
from contextlib import suppress
from functools import cache
from pathlib import Path
from time import perf_counter
from typing import Any

import psutil

from ...instances import InputError, Instance, Result, Solution, verify
from ...instances.formats.native import instance_from_document
from ...instances.formats.result_file import (
    certificate_record,
    lightpath_records,
    result_document,
    versions,
)
from ..methods import registry
from ..methods.signatures import mismatch, signature_of, wants_report
from .command import CommandFailed, prepare_command
from .user_code import load_function, warm_up

Message = dict[str, Any]
Send = Callable[[Message], None]


def serve(requests: int, replies: int, scratch: Path) -> None:
    faulthandler.enable()
    for descriptor in (requests, replies):
        os.set_inheritable(descriptor, False)
    worker, sending = os.getpid(), threading.Lock()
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
            if request["only_check"]:
                send({"mismatch": _mismatch(request), "retire": True})
                continue
            reply = _attempt(request, instance, scratch, send)
            is_users = request["identity"]["kind"] != "builtin"
            send(reply | {"machine": _machine(), "retire": is_users and _left_something_running()})


def _attempt(request: Message, instance: Instance, scratch: Path, send: Send) -> Message:
    began = None
    try:
        call = _prepare(request, instance, scratch, send)
        send({"phase": "running"})
        began = perf_counter()
        returned = call(_Reporter(instance, request["wavelengths"], began, send))
        if hasattr(returned, "__next__"):
            returned = list(returned)  # a generator works only now
        seconds = perf_counter() - began
    except BaseException as error:
        is_explained = isinstance(error, CommandFailed)
        text = str(error) if is_explained else _traceback_of(error)
        return {"error": text, "seconds": began and perf_counter() - began}
    send({"phase": "reporting"})
    if request["identity"]["kind"] == "builtin":
        return {"result": result_document(returned), "seconds": returned.seconds}
    try:
        return {"result": _document_of(returned), "seconds": seconds}
    except InputError as error:
        return {"invalid": str(error), "seconds": seconds}


class _Reporter:
    """The `report` that a method gets. It passes on each valid solution that beats the last."""

    def __init__(self, instance: Instance, wavelengths: int, began: float, send: Send) -> None:
        self._problem, self._began, self._send, self._best = (
            (instance, wavelengths),
            began,
            send,
            -1,
        )

    def __call__(self, found: Any) -> None:
        seconds, (instance, wavelengths) = perf_counter() - self._began, self._problem
        found = found.solution if isinstance(found, Result) else found
        if isinstance(found, Sized) and len(found) <= self._best:
            return
        solution = Solution(found)
        if len(solution) <= self._best:
            return
        if verdict := verify(instance, solution, wavelengths):
            self._best = len(solution)
            self._send({"report": {"seconds": seconds, "lightpaths": lightpath_records(solution)}})
        else:
            print(
                f"maxrwa: passed over a reported solution: {verdict.violations[0]}", file=sys.stderr
            )


def _prepare(
    request: Message, instance: Instance, scratch: Path, send: Send
) -> Callable[[_Reporter], Any]:
    """All that is not timed: imports, compilation and input files."""
    identity, wavelengths, seed = request["identity"], request["wavelengths"], request["seed"]
    options = identity["parameters"] | {"seed": seed}
    if identity["kind"] == "builtin":
        method = _warmed(identity["name"], send)
        return lambda _: method(instance, wavelengths, jobs=1, **options)
    with suppress(OSError):  # a cluster's worker may not have the client's folder
        os.chdir(request["payload"]["folder"])
    if identity["kind"] == "command":
        return prepare_command(identity["arguments"], instance, wavelengths, options, scratch)
    function = load_function(identity, request["payload"])
    warm_up(function)
    # For methods that use the global generators rather than `seed`.
    random.seed(seed)
    if numpy := sys.modules.get("numpy"):
        numpy.random.seed(seed % 2**32)
    if wants_report(signature_of(function), options):
        return lambda report: function(instance, wavelengths, report=report, **options)
    return lambda _: function(instance, wavelengths, **options)


def _mismatch(request: Message) -> str | None:
    """A file that fails to import is no mismatch: its runs will store that error."""
    with suppress(BaseException):
        os.chdir(request["payload"]["folder"])
        function = load_function(request["identity"], request["payload"])
        return mismatch(signature_of(function), request["identity"]["parameters"])
    return None


@cache
def _warmed(name: str, send: Send) -> Callable[..., Result]:
    from ...heuristics.engine.jit import on_compiling
    from ...heuristics.engine.run import tiny_instance

    method = registry.builtin(name)
    with on_compiling(lambda: send({"phase": "compiling"})):
        method(tiny_instance(), 1, iterations=1, jobs=1)
    return method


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
