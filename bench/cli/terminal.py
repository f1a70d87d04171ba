"""Results go to stdout; progress and complaints to stderr."""

import io
import json
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..plain_text import COMPILING, visible

_SECONDS_BETWEEN_LOG_LINES = 5.0


def set_up_streams() -> None:
    """A file or a pipe gets what `--out` would write, whatever the locale."""
    for stream in (sys.stdout, sys.stderr):
        if not isinstance(stream, io.TextIOWrapper):
            continue
        if stream.isatty():
            stream.reconfigure(errors="backslashreplace")  # a name must not fail on an old console
        else:
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def show(text: object) -> None:
    print("\n".join(map(visible, str(text).split("\n"))), flush=True)


def show_json(document: dict[str, Any]) -> None:
    print(json.dumps(document), flush=True)


def complain(text: str) -> None:
    print(visible(text), file=sys.stderr)


@contextmanager
def status_line(opening: str) -> Iterator[Callable[[str], None]]:
    """Updates one line on a terminal. In a log, writes a line every few seconds, if it is news."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status(Text(opening)) as status:
            yield lambda text: status.update(Text(visible(text), no_wrap=True, overflow="ellipsis"))
        return
    written = time.monotonic() - _SECONDS_BETWEEN_LOG_LINES + 1.5
    said = {opening}

    def log(text: str) -> None:
        nonlocal written
        if text not in said and time.monotonic() - written > _SECONDS_BETWEEN_LOG_LINES:
            written = time.monotonic()
            said.add(text)
            complain(text)

    yield log


@contextmanager
def saying_if_compiling(update: Callable[[str], None], uses_kernels: bool = True) -> Iterator[None]:
    if not uses_kernels:
        yield
        return
    from ...heuristics.engine.compiling import on_compiling

    with on_compiling(lambda: update(COMPILING)):
        yield


@contextmanager
def interrupts_ignored() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
