"""Time, memory and gaps on networks of 100 and 500 nodes."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from ...heuristics import ms_rpt
from ...heuristics.annealing.start import rehearse_search
from ...heuristics.building_blocks import Run, Settings, chains, execute_and_shorten, start_search
from ...instances import generate, load_instance, save_instance
from ..methods import registry
from .command import measure_command

LARGE_CELLS = (
    ("Y.3.20_seed=1", 20),
    ("Y.4.60_seed=1", 30),
    ("Y.5.40_seed=2", 10),
    ("Y.3.100_seed=1", 80),
    ("Z.10x10.100", 80),
    ("Z.4x25.40", 40),
)


def large_cells() -> Iterator[str]:
    gaps = []
    for name, wavelengths in LARGE_CELLS:
        bound = measure_command("bound", name, "-w", wavelengths, "--json")
        solved = measure_command("solve", name, "-w", wavelengths, "--json")
        result = json.loads(solved.output)
        gaps.append(100 * (1 - result["accepted"] / result["certified_bound"]))
        yield (
            f"{name}/{wavelengths}: LP {json.loads(bound.output)['lp_value']} in "
            f"{bound.seconds:.1f} s; exact {result['accepted']} of {result['certified_bound']}, "
            f"gap {gaps[-1]:.2f}%, {solved.seconds:.1f} s, {solved.megabytes:.0f} MB"
        )
    yield f"mean certified gap {mean(gaps):.2f}%"


def shortening() -> Iterator[str]:
    """After a short search, which leaves no less to do than a long one."""
    for name, wavelengths in LARGE_CELLS:
        instance = load_instance(name)
        rehearse_search(instance)
        yield _shortening_on(Run(instance, wavelengths, Settings(time_limit=5)))


def _shortening_on(run: Run) -> str:
    ended = []

    def search() -> None:
        run.in_parallel([chain.run for chain in chains(run, start_search(run))])
        ended.append(run.seconds())

    remarks = execute_and_shorten(run, search)
    return f"{run.instance.name}: {run.seconds() - ended[0]:.3f} s {remarks or ''}"


def huge_network() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch) / "huge.json"
        save_instance(generate("random", 500, degree=4, traffic="uniform", requests=100_000), file)
        heuristics = [(n, 10) for n in registry.METHODS["accepted"] if n not in registry.PROVING]
        for method, seconds in (*heuristics, ("exact", 10), ("exact", 60)):
            options = "--method", method, "--time-limit", seconds, "--json"
            solved = measure_command("solve", file, "-w", 96, *options)
            result = json.loads(solved.output)
            yield (
                f"{method}, limit {seconds} s: {result['accepted']} accepted, bound "
                f"{result['upper_bound']}, {result['seconds']:.1f} s searching, "
                f"{solved.seconds:.1f} s in all, {solved.megabytes:.0f} MB"
            )


def time_per_start() -> Iterator[str]:
    """Each network is overloaded, since a run ends at a start that carries every request."""
    for nodes, requests in ((125, 25_000), (250, 50_000), (500, 50_000), (500, 100_000)):
        instance = generate("random", nodes, degree=4, traffic="uniform", requests=requests)
        result = ms_rpt(instance, 96, time_limit=5, jobs=1)
        seconds = result.seconds / (result.iterations or 1)
        yield (
            f"{requests} requests, {len(instance.arcs)} arcs: {1e3 * seconds:.0f} ms a start, "
            f"{1e9 * seconds / requests / len(instance.arcs):.2f} ns a request and arc"
        )
