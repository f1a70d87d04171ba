"""Times the command as a user runs it, in a process of its own."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from typing import NamedTuple

import psutil


class Measured(NamedTuple):
    output: str
    seconds: float
    megabytes: float  # the peak, sampled, of the process and its children together


def measure_command(*arguments: object) -> Measured:
    command = [sys.executable, "-m", "maxrwa.bench", *map(str, arguments)]
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        began = time.perf_counter()
        peak = 0
        process = psutil.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(min(0.1, (time.perf_counter() - began) / 50))
        seconds = time.perf_counter() - began
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return Measured(output.read(), seconds, peak / 1e6)
