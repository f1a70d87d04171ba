"""The client's handle on worker processes: it sends a run, keeps the clock, and kills."""

import json
import os
import secrets
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import closing, suppress

from ...instances import InputError
from ...instances.formats.networks.native import instance_document
from .family import kill_marked
from .spawning import spawn
from .streams import Printed, Replies
from .task import Reply, Task

OnPhase = Callable[[str], None]

_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "NUMEXPR")
_ENVIRONMENT = {
    "PYTHONHASHSEED": "0",  # so that a set of names has the same order in every worker
    "PYTHONIOENCODING": "utf-8:backslashreplace",
    **{f"{name}_NUM_THREADS": "1" for name in _THREAD_VARIABLES},
}
_SECONDS_TO_COMPILE = 600.0
_SECONDS_TO_IMPORT = 60.0
_SECONDS_TO_REPORT = 120.0
_SECONDS_TO_CLEAN_UP = 30.0
_MOST_REPORTS = 200
_MOST_IDLE = 6


class Sandbox:
    def __init__(self, core: int | None) -> None:
        self._mark = f"MAXRWA_SANDBOX_{secrets.token_hex(8).upper()}"
        self._process = spawn(
            "supervisor",
            [core, self._mark],
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=os.environ | _ENVIRONMENT | {self._mark: "1"},
        )
        assert self._process.stdin and self._process.stdout and self._process.stderr
        self._requests = self._process.stdin
        self._replies = Replies(self._process.stdout)
        self._printed = Printed(self._process.stderr)
        self._instance: object = None

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def run(
        self, task: Task, cancelled: threading.Event, on_phase: OnPhase, only_check: bool
    ) -> Reply:
        """The worker's reply. It has `retire` set if this sandbox must not be used again."""
        reports: list[Reply] = []
        on_phase("starting")
        self._send(task, only_check)
        to_start = _SECONDS_TO_COMPILE if task.spec.is_builtin else _SECONDS_TO_IMPORT
        seconds = {"running": task.seconds_allowed(), "reporting": _SECONDS_TO_REPORT}
        phase = "starting"
        began = time.perf_counter()
        while reply := self._replies.next(began + seconds.get(phase, to_start), cancelled):
            if "report" in reply:
                reports = _thinned([*reports, reply["report"]], task.time_limit)
            elif "phase" in reply:
                phase = reply["phase"]
                began = time.perf_counter()
                on_phase(phase)
            else:
                break
        waited = time.perf_counter() - began
        output = self._printed.take(is_run_over=bool(reply))
        if not reply:
            reply = {"timeout": f"killed, still {phase} after {waited:.1f} s", "retire": True}
        if phase == "running":
            reply.setdefault("seconds", waited)
        return reply | {"output": output, "reports": reports}

    def _send(self, task: Task, only_check: bool) -> None:
        request = {"spec": vars(task.spec), "wavelengths": task.wavelengths, "seed": task.seed}
        instance = task.instance.name, task.instance.fingerprint, task.instance.lengths
        if instance != self._instance:  # the worker keeps the last one
            self._instance = instance
            request["instance"] = instance_document(task.instance)
        line = json.dumps(request | {"only_check": only_check}).encode()
        with suppress(OSError):  # if the worker is dead, the reply will say why
            self._requests.write(line + b"\n")
            self._requests.flush()

    def close(self) -> None:
        with suppress(OSError):
            self._requests.close()  # tells the supervisor to kill and clean up
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_SECONDS_TO_CLEAN_UP)
        if self._process.returncode != 0:
            kill_marked(self._mark)
            self._process.kill()
            self._process.wait()


def _thinned(reports: list[Reply], time_limit: float) -> list[Reply]:
    """Every other one, once they are too many. The last, and the last in time, always stay."""
    if len(reports) <= _MOST_REPORTS:
        return reports
    last_in_time = sum(report["seconds"] <= time_limit for report in reports) - 1
    return [r for place, r in enumerate(reports) if place % 2 == 0 or place == last_in_time]


class Sandboxes:
    """Keeps workers warm between runs. Each user method has its own, so it can spoil no other."""

    def __init__(self, core: int | None = None) -> None:
        self._core = core
        self._idle: list[tuple[str, Sandbox]] = []
        self._lock = threading.Lock()

    def run(
        self,
        task: Task,
        cancelled: threading.Event | None = None,
        on_phase: OnPhase = lambda phase: None,
        only_check: bool = False,
    ) -> Reply:
        key = "builtin" if task.spec.is_builtin else task.spec.digest
        sandbox = self._take(key) or Sandbox(self._core)
        reply: Reply = {"retire": True}
        try:
            reply = sandbox.run(task, cancelled or threading.Event(), on_phase, only_check)
            return reply
        finally:
            if reply.get("retire"):
                sandbox.close()
            else:
                self._keep(key, sandbox)

    def _take(self, key: str) -> Sandbox | None:
        with self._lock:
            for entry in self._idle:
                if entry[0] == key and entry[1].is_alive():
                    self._idle.remove(entry)
                    return entry[1]
        return None

    def _keep(self, key: str, sandbox: Sandbox) -> None:
        with self._lock:
            self._idle.append((key, sandbox))
            if len(self._idle) > _MOST_IDLE:
                # The newest, since methods come round in a cycle: the oldest is needed next.
                self._idle.pop()[1].close()

    def close(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop()[1].close()


def check_signature(task: Task) -> None:
    """For a function whose parameters show only once its file has run, ask a worker."""
    if task.spec.payload.get("is_unchecked"):
        with closing(Sandboxes()) as sandboxes:
            if fault := sandboxes.run(task, only_check=True).get("mismatch"):
                raise InputError(f"{task.spec.label} {fault}")
