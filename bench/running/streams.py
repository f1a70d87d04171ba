"""The client's ends of a sandbox's two outgoing pipes. A thread empties each."""

import json
import os
import queue
import threading
import time
from contextlib import suppress
from typing import IO

from .spawning import END_OF_OUTPUT, in_background
from .task import Reply

POLL_SECONDS = 0.05  # on Windows, Ctrl-C does not end a wait
_OUTPUT_KEPT = 100_000  # bytes
_SECONDS_TO_CATCH_UP = 1.0


class Replies:
    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe = pipe
        self._replies: queue.SimpleQueue[Reply] = queue.SimpleQueue()
        in_background(self._read)

    def next(self, deadline: float, cancelled: threading.Event) -> Reply | None:
        """None if there is none by then."""
        while not cancelled.is_set() and time.perf_counter() <= deadline:
            with suppress(queue.Empty):
                return self._replies.get(timeout=POLL_SECONDS)
        return None

    def _read(self) -> None:
        has_begun = False  # before its first reply, Python's own start-up may print here
        with suppress(OSError), self._pipe:
            for line in self._pipe:
                if reply := _parsed(line):
                    has_begun = True
                    self._replies.put(reply)
                elif has_begun and line.strip():
                    self._fail("the method's process sent a damaged reply")
        self._fail("the method's process died")

    def _fail(self, reason: str) -> None:
        self._replies.put({"error": reason, "retire": True})


def _parsed(line: bytes) -> Reply | None:
    with suppress(ValueError):
        if isinstance(reply := json.loads(line), dict):
            return reply
    return None


class Printed:
    """The end of what a method has printed."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self._pipe = pipe
        self._kept = b""
        self._is_closed = False
        self._changed = threading.Condition()
        in_background(self._read)

    def take(self, is_run_over: bool) -> str:
        """What came since the last call. The end of a run's output may still be in the pipe."""
        with self._changed:
            if is_run_over:
                self._changed.wait_for(self._is_complete, _SECONDS_TO_CATCH_UP)
            output = self._kept.replace(END_OF_OUTPUT, b"")
            self._kept = b""
        return output.decode(errors="replace").replace("\r\n", "\n").strip()

    def _is_complete(self) -> bool:
        return self._is_closed or END_OF_OUTPUT in self._kept

    def _read(self) -> None:
        with suppress(OSError), self._pipe:
            while chunk := os.read(self._pipe.fileno(), 1 << 16):
                with self._changed:
                    self._kept = (self._kept + chunk)[-_OUTPUT_KEPT:]
                    self._changed.notify()
        with self._changed:
            self._is_closed = True
            self._changed.notify()
