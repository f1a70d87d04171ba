"""The process in which methods run. It reads a request a line, and writes a reply a line."""

import faulthandler
import json
import os
import random
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from time import perf_counter
from typing import Any

import psutil

from ...instances import InputError, Instance, Result, Solution
from ...instances.formats.native import instance_from_document
from ...instances.formats.result_file import (
    certificate_record,
    lightpath_records,
    result_document,
    versions,
)
from ..methods import registry
from .command import CommandFailed, prepare_command
from .user_code import load_function

Message = dict[str, Any]


def serve(requests: int, replies: int, scratch: Path) -> None:
    faulthandler.enable()
    for descriptor in (requests, replies):
        os.set_inheritable(descriptor, False)
    worker = os.getpid()
    with os.fdopen(requests, "rb") as incoming, os.fdopen(replies, "wb") as outgoing:

        def send(message: Message) -> None:
            if os.getpid() != worker:  # a method forked, and both sides came back
                os._exit(0)
            for stream in (sys.stdout, sys.stderr):
                with suppress(Exception):
                    stream.flush()
            outgoing.write(json.dumps(message).encode() + b"\n")
            outgoing.flush()

        for line in incoming:
            request = json.loads(line)
            if "instance" in request:
                instance = instance_from_document(request["instance"])
            reply = _attempt(request, instance, scratch, send)
            is_users = request["identity"]["kind"] != "builtin"
            send(reply | {"machine": _machine(), "retire": is_users and _left_something_running()})


def _attempt(
    request: Message, instance: Instance, scratch: Path, send: Callable[[Message], None]
) -> Message:
    began = None
    try:
        call = _prepare(request, instance, scratch)
        send({"phase": "running"})
        began = perf_counter()
        returned = call()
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


def _prepare(request: Message, instance: Instance, scratch: Path) -> Callable[[], Any]:
    """All that is not timed: imports, compilation and input files."""
    identity, wavelengths, seed = request["identity"], request["wavelengths"], request["seed"]
    options = identity["parameters"] | {"seed": seed}
    if identity["kind"] == "builtin":
        return partial(_warmed(identity["name"]), instance, wavelengths, jobs=1, **options)
    with suppress(OSError):  # a cluster's worker may not have the client's folder
        os.chdir(request["payload"]["folder"])
    if identity["kind"] == "command":
        return prepare_command(identity["arguments"], instance, wavelengths, options, scratch)
    function = load_function(identity, request["payload"])
    # For methods that use the global generators rather than `seed`.
    random.seed(seed)
    if numpy := sys.modules.get("numpy"):
        numpy.random.seed(seed % 2**32)
    return partial(function, instance, wavelengths, **options)


@cache
def _warmed(name: str) -> Callable[..., Result]:
    from ...heuristics.engine.run import tiny_instance

    method = registry.builtin(name)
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
    frames = error.__traceback__ and error.__traceback__.tb_next  # from the method down
    return "".join(traceback.format_exception(type(error), error, frames)).strip()[-8000:]


def _left_something_running() -> bool:
    family = psutil.Process(os.getppid()).children(recursive=True)
    return len(family) > 1 or threading.active_count() > 1


@cache
def _machine() -> Message:
    from .machine import describe_machine

    return describe_machine() | {"versions": versions()}
