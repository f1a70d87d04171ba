"""Results go to stdout; progress and complaints to stderr."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from ..plain_text import visible

_SECONDS_BETWEEN_LOG_LINES = 5.0


def show(text: object) -> None:
    print("\n".join(map(visible, str(text).split("\n"))))


def show_json(document: dict[str, Any]) -> None:
    print(json.dumps(document))


def complain(text: str) -> None:
    print(visible(text), file=sys.stderr)


@contextmanager
def status_line(opening: str) -> Iterator[Callable[[str], None]]:
    """Updates one line on a terminal. In a log, writes a line every few seconds."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status(Text(opening)) as status:
            yield lambda text: status.update(Text(visible(text)))
        return
    written = time.monotonic() - _SECONDS_BETWEEN_LOG_LINES + 1.5

    def log(text: str) -> None:
        nonlocal written
        if time.monotonic() - written > _SECONDS_BETWEEN_LOG_LINES:
            written = time.monotonic()
            complain(text)

    yield log


@contextmanager
def counter(what: str) -> Iterator[Callable[[int, int], None]]:
    began = time.monotonic()
    with status_line("starting") as update:
        yield lambda done, total: update(
            f"{done} of {total} {what} done, {time.monotonic() - began:.0f} s"
        )
