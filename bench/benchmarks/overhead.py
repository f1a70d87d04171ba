"""What the toolkit itself costs: starting, running a study, reporting, and reading files."""

import os
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

from ...instances import Instance, generate, load_instance, save_instance
from ..study import run_study
from .command import measure_command

_SOLVE = "solve", "nobel-germany", "-w", 10


def start_up() -> Iterator[str]:
    yield f"--help: {median(measure_command('--help').seconds for _ in range(11)):.2f} s"
    with tempfile.TemporaryDirectory() as cache, patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
        first, *later = (measure_command(*_SOLVE).seconds for _ in range(6))
    yield f"solve nobel-germany -w 10: {first:.1f} s at first, and then {median(later):.2f} s"


def one_lightpath(instance: Instance, wavelengths: int, **_: Any) -> list[Any]:
    return [(instance.arcs[0], 0)]


def study() -> Iterator[str]:
    rings = [generate("ring", nodes) for nodes in range(5, 15)]
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "study.sqlite"
        for name, method in (("a built-in", "ms-rpt"), ("a user's", f"{__name__}:one_lightpath")):
            began = time.perf_counter()
            found = run_study(
                rings[0], 2, method, seeds=1000, iterations=1, jobs=1, study=file
            ).table("runs")
            spent = time.perf_counter() - began - found.seconds.sum()
            yield f"{len(found)} runs of {name} method: {1e3 * spent / len(found):.1f} ms a run"
        file.unlink()
        methods = ["ms-rpt", "ms-lpt", "ms-spt", "brkga"]
        limits: dict[str, Any] = {"iterations": 20, "reference_time_limit": 2}
        found = run_study(rings, range(1, 6), methods, seeds=50, study=file, **limits).table("runs")
        for options in ("--format=text", "--table=runs --format=csv", "--format=html"):
            seconds = measure_command("report", file, *options.split()).seconds
            yield f"report {options} on {len(found)} runs: {seconds:.1f} s"


def loading() -> Iterator[str]:
    import openpyxl

    load_instance("sun")  # imports are not what is measured
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for requests in (100_000, 1_000_000):
            # More nodes with more requests, so that distinct pairs grow tenfold as well.
            nodes = round((2.5 * requests) ** 0.5)
            instance = generate("random", nodes, degree=4, traffic="uniform", requests=requests)
            save_instance(instance, folder / "a.json")
            save_instance(instance, folder / "a.trf")
            rows = [("source", "target"), *instance.requests]
            (folder / "a.csv").write_text("".join(f"{s},{t}\n" for s, t in rows), "utf-8")
            book = openpyxl.Workbook(write_only=True)
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
            book.save(folder / "a.xlsx")
            del instance, rows
            for suffix in ("trf", "json", "csv", "xlsx"):
                seconds = median(_seconds_to_load(folder / f"a.{suffix}") for _ in range(3))
                yield f"{requests} requests as .{suffix}: {seconds:.2f} s"


def _seconds_to_load(file: Path) -> float:
    began = time.perf_counter()
    if file.suffix in (".trf", ".json"):
        load_instance(file)
    else:
        load_instance(file.with_suffix(".net"), demands=file)
    return time.perf_counter() - began
