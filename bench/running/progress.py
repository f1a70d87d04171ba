"""How far a study has got, for whoever shows it."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..plain_text import COMPILING
from .task import Task


class StudyProgress:
    def __init__(self) -> None:
        self.done = 0
        self.total = 0
        self.failed = 0
        self.current: dict[int, str] = {}  # by task
        self._began = time.monotonic()

    def enter_phase(self, index: int, task: Task | str, phase: str) -> None:
        self.current[index] = COMPILING if phase == "compiling" else str(task)

    def finish(self, index: int, has_failed: bool) -> None:
        self.current.pop(index, None)
        self.done += 1
        self.failed += has_failed

    def __str__(self) -> str:
        current = list(self.current.values())
        if COMPILING in current:
            return COMPILING  # with no clock, so that a log has it once
        facts = [f"{time.monotonic() - self._began:.0f} s: {self.done} of {self.total} runs done"]
        if self.failed:
            facts.append(f"{self.failed} failed")
        if len(current) > 1:
            facts.append(f"now {current[0]} (and {len(current) - 1} more)")
        elif current:
            facts.append(f"now {current[0]}")
        return ", ".join(facts)


@contextmanager
def ticking(show: Callable[[], object], seconds: float) -> Iterator[None]:
    """Call `show` at that interval, so that a clock goes on while nothing happens."""
    ended = threading.Event()

    def tick() -> None:
        while not ended.wait(seconds):
            show()

    thread = threading.Thread(target=tick, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


@contextmanager
def shown_in_notebook(progress: StudyProgress) -> Iterator[None]:
    """One line that updates itself. Outside a notebook, nothing."""
    ipython = sys.modules.get("IPython")
    if not ipython or not hasattr(ipython.get_ipython(), "kernel"):
        yield
        return
    line = ipython.display.display({"text/plain": str(progress)}, raw=True, display_id=True)

    def update() -> None:
        line.update({"text/plain": str(progress)}, raw=True)

    with ticking(update, 0.5):
        yield
    update()
