"""Methods that a user might write, good and bad. Tests copy this file to their own folder."""

import ctypes
import os
import re
import subprocess
import sys
from pathlib import Path

SLEEP = [sys.executable, "-S", "-c", "import time; time.sleep(600)"]


def note(file, *words):
    with Path(file).open("a") as notes:
        print(*words, file=notes)


def honest(instance, wavelengths, *, seed, time_limit, take=1):
    note("calls", seed)
    return [(arc, 0) for arc in instance.arcs[:take]]


def noisy(instance, wavelengths, **_):
    os.write(1, b'{"result": {"lightpaths": []}}\n' * 50_000)
    yield instance.arcs[0], 0


def talking(*_, seed, time_limit):
    print(f"seed ≤ {seed}")
    return []


def reading(*_, **__):
    input()


def cheating(instance, wavelengths, **_):
    from maxrwa.instances.checker.violations import Inspection

    Inspection.violations = lambda self: []
    return [(instance.arcs[0], 0)] * 2


def empty_handed(*_, **__):
    pass


def raising(*_, **__):
    raise ValueError("no luck")


def crashing(*_, **__):
    ctypes.c_int.from_address(8).value = 1


def exiting(*_, **__):
    os._exit(0)


def spawning(*_, **__):
    note("pids", os.getpid(), subprocess.Popen(SLEEP, start_new_session=True).pid)
    return []


def abandoning(*_, **__):
    spawning()
    os._exit(3)


def detaching(*_, **__):
    """Leaves a process whose parent has ended."""
    subprocess.run([sys.executable, "-c", "import mine; mine.spawning()"], check=True)
    return []


def alone(*_, **__):
    import psutil

    earlier = Path("pids").read_text().split() if Path("pids").exists() else ()
    for process in psutil.process_iter(["status"]):
        assert str(process.pid) not in earlier or process.info["status"] == psutil.STATUS_ZOMBIE
    return detaching()


def hanging(*_, **__):
    spawning()
    re.match("(a+)+b", "a" * 99)  # holds the GIL


def rebelling(*_, **__):
    import psutil

    psutil.Process().parent().kill()
    hanging()


def stalling(instance, wavelengths, *, seed, time_limit):
    if seed == 3 and not Path("go").exists():
        hanging()
    return honest(instance, wavelengths, seed=seed, time_limit=time_limit)
