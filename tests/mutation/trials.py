"""Runs tests in forks of one pytest session, in which all is imported and compiled."""

import hashlib
import multiprocessing
import os
import pickle
import signal
import time
from contextlib import suppress
from typing import NamedTuple

import coverage
from _pytest.runner import runtestprotocol

from support import ROOT

from .scope import PARTS, SOURCES

_FORK = multiprocessing.get_context("fork")
_CACHE = ROOT / "build" / "mutation"
_FILES = [*SOURCES, *PARTS]


class Reach(NamedTuple):
    """What one test executes."""

    test: str
    seconds: float
    lines: dict[str, set[int]]  # by file


def in_a_fork(work, seconds_for):
    """What `work` yields, and None if it stalls. `seconds_for` gets what came last."""
    receiver, sender = _FORK.Pipe(duplex=False)
    if not (child := os.fork()):
        try:
            os.setsid()
            for message in work():
                sender.send(message)
        finally:
            os._exit(0)
    sender.close()
    try:
        message = None
        while receiver.poll(seconds_for(message)):
            yield (message := receiver.recv())
        yield None
    except EOFError:
        return
    finally:
        with suppress(ProcessLookupError):
            os.killpg(child, signal.SIGKILL)
        os.waitpid(child, 0)


def passes(item, next_item) -> bool:
    return not any(report.failed for report in runtestprotocol(item, False, next_item))


def reaches_of(path, items) -> list[Reach]:
    """Of the tests in one file. It is measured again when that file or a source has changed."""
    texts = [path.read_bytes(), *((ROOT / file).read_bytes() for file in _FILES)]
    kept = _CACHE / hashlib.sha256(b"".join(texts)).hexdigest()
    if kept.exists():
        return pickle.loads(kept.read_bytes())
    reaches = list(in_a_fork(lambda: _measure(items), lambda _: 600))
    if len(reaches) < len(items):
        raise SystemExit(f"{items[len(reaches)].nodeid} fails with no mutant")
    _CACHE.mkdir(parents=True, exist_ok=True)
    kept.write_bytes(pickle.dumps(reaches))
    return reaches


def _measure(items):
    for item, next_item in zip(items, [*items[1:], None], strict=True):
        tracer = coverage.Coverage(data_file=None, include=[str(ROOT / file) for file in _FILES])
        tracer.set_option("run:disable_warnings", ["no-data-collected"])
        began = time.perf_counter()
        with tracer.collect():
            if not passes(item, next_item):
                return
        seconds = time.perf_counter() - began
        lines = {file: set(tracer.get_data().lines(str(ROOT / file)) or ()) for file in _FILES}
        yield Reach(item.nodeid, seconds, lines)


def first_to_fail(mutant, reaches, item_of) -> str | None:
    """The test that catches the mutant, also by crashing or never ending."""

    def work():
        yield reaches[0]
        mutant.put_in()
        items = [item_of[reach.test] for reach in reaches]
        for reach, item, next_item in zip(reaches, items, [*items[1:], None], strict=True):
            yield reach
            if not passes(item, next_item):
                return
        yield "all passed"

    def patience(message):
        return 5 + 4 * message.seconds if isinstance(message, Reach) else 60

    *_, last = filter(None, in_a_fork(work, patience))
    return last.test if isinstance(last, Reach) else None
