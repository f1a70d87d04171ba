"""Whether the time limit and Ctrl-C hold on the largest networks."""

import json
import math
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import combinations, permutations
from pathlib import Path

import numpy as np
from scipy.spatial import Delaunay

from ...instances import Instance, generate, save_instance
from ...instances.problem.graphs import both_ways
from .command import measure_command

_LIMITS = (2, 10)
_SECONDS_BEFORE_CTRL_C = (1, 6)


def _networks() -> Iterator[tuple[str, Instance, int]]:
    for nodes, requests, wavelengths in ((2500, 9000, 32), (2500, 9000, 4), (10_000, 36_000, 4)):
        instance = generate("random", nodes, traffic="uniform", requests=requests)
        yield f"{nodes} nodes, {requests} requests, W = {wavelengths}", instance, wavelengths
    pairs = list(permutations(range(200), 2))
    yield (
        "complete, 200 nodes, W = 2",
        Instance(range(200), pairs, {p: 1 + sum(p) % 4 for p in pairs}),
        2,
    )


def time_limit_and_ctrl_c() -> Iterator[str]:
    """Times are those of the whole command, less those of `info`, which starts up and loads."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "instance.json"
        out = Path(scratch) / "result.json"
        measure_command("solve", "sun", "-w", 2)  # compiles
        start_up = (
            measure_command("solve", "nobel-us", "-w", 1).seconds
            - measure_command("info", "nobel-us").seconds
        )
        for name, instance, wavelengths in _networks():
            save_instance(instance, file)
            before = start_up + measure_command("info", file).seconds
            for command in ("solve", "bound"):
                line: list[object] = [command, file, "-w", wavelengths, "--json"]
                for limit in _LIMITS:
                    yield f"{name}: {command}, limit {limit} s: {_timed(line, limit, before)}"
                if command == "solve":
                    line += ["--out", out]
                for wait in _SECONDS_BEFORE_CTRL_C:
                    ending = _interrupted(line, before + wait, out)
                    yield f"{name}: {command}, Ctrl-C after {wait} s: {ending}"


def fewest_on_time() -> Iterator[str]:
    """Times are those of the whole command: start-up, loading and writing included."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "instance.json"
        out = Path(scratch) / "result.json"
        measure_command("fewest", "sun")  # compiles
        for name, instance, reach in thousand_nodes():
            lit = [(*arc, number % 50) for number, arc in enumerate(instance.arcs[::2])]
            all_rules = {
                "bidirectional": True,
                "opposite_demands": "sum",
                "reach": reach,
                "lit": lit,
            }
            for rules in ({}, {"bidirectional": True}, {"reach": reach}, all_rules):
                save_instance(instance.replace(**rules), file)
                line: list[object] = ["fewest", file, "--out", out]
                ran = measure_command(*line, "--time-limit", 10)
                found = json.loads(out.read_text("utf-8"))
                figures = f"W = {found['wavelengths']}, at least {found['fewest']['lower_bound']}"
                ending = _interrupted([*line, "--json"], 5, out)
                yield f"{name}, {list(rules)}: {ran.seconds:.1f} s, {figures}; Ctrl-C: {ending}"


def thousand_nodes() -> Iterator[tuple[str, Instance, int]]:
    """Each with 100,000 requests, and a reach that leaves some of them out."""
    random = np.random.default_rng(0)
    grid = generate("grid", "10x100", traffic="uniform", requests=100_000)
    sparse = generate("random", 1000, traffic="uniform", requests=100_000)
    for name, instance, reach in (("grid", grid, 4000), ("random", sparse, 500)):
        km = np.repeat(random.integers(50, 100, len(instance.arcs) // 2), 2)
        yield name, instance.replace(lengths=km.tolist()), reach
    places = 3000 * random.random((1000, 2))
    triangles = Delaunay(places).simplices.tolist()
    links = sorted({link for corners in triangles for link in combinations(sorted(corners), 2)})
    arcs = both_ways(link for link in links if math.dist(*places[list(link)]) < 300)
    lengths = [math.dist(*places[np.array(arc)]) for arc in arcs]
    yield "planar", grid.replace(arcs=arcs, lengths=lengths), 2500


def _timed(arguments: list[object], limit: float, before: float) -> str:
    ran = measure_command(*arguments, "--time-limit", limit)
    found = json.loads(ran.output)
    figures = f"accepted {found.get('accepted')}, bound {found['upper_bound']}"
    return f"{ran.seconds - before:.1f} s, {figures}, {ran.megabytes:.0f} MB"


def _interrupted(arguments: list[object], seconds: float, out: Path) -> str:
    out.unlink(missing_ok=True)
    with subprocess.Popen(
        [sys.executable, "-m", "maxrwa.bench", *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            process.communicate(timeout=seconds)
        except subprocess.TimeoutExpired:
            pressed = time.perf_counter()
            process.send_signal(signal.SIGINT)
            printed, _ = process.communicate()
            has_result = b"upper_bound" in printed and (out.exists() or out not in arguments)
            ended = time.perf_counter() - pressed
            result = "with its result" if has_result else "WITHOUT a result"
            return f"ended in {ended:.2f} s, status {process.returncode}, {result}"
    return "it had ended"
