import os
import subprocess
import sys

import pytest

from maxrwa.bench.methods import registry
from maxrwa.heuristics.annealing import start
from maxrwa.heuristics.engine.options import core_count
from maxrwa.instances import generate

PARTS = """
import os
from maxrwa.heuristics.engine.jit import kernel

def double(number):
    return 2 * number

double.__module__ = "maxrwa.heuristics.example"
double = kernel(double)

def first(run):
    double(1)

def second(run):
    with open("calls", "a") as calls:
        print(os.getpid(), file=calls)
"""
SCRIPT = """
import sys, parts
sys.modules["maxrwa.heuristics.example"] = parts
from maxrwa.heuristics.engine.rehearsal import rehearse_apart
rehearse_apart(parts.first, [parts.second])
"""


def test_only_a_run_that_compiles_starts_a_second_process(tmp_path):
    (tmp_path / "parts.py").write_text(PARTS)
    cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for _ in range(2):
        subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=cache, check=True)
    processes = set((tmp_path / "calls").read_text().split())
    assert len(processes) == 2 + (core_count() > 1)


@pytest.mark.parametrize(
    "method, objective, nodes, is_needed",
    [
        ("exact", "accepted", 20, False),
        ("exact", "accepted", 400, True),
        ("local-search", "accepted", 400, True),
        ("exact", "fewest", 400, False),
        ("bfd", "fewest", 400, False),
    ],
)
def test_the_greedy_start_is_compiled_before_a_run_that_needs_it(
    monkeypatch, method, objective, nodes, is_needed
):
    rehearsed = []
    monkeypatch.setattr(start, "rehearse_apart", lambda here, others: rehearsed.extend(others))
    registry.rehearse_for(method, objective, generate("ring", nodes, traffic="uniform", requests=5))
    assert (start.start_greedily in rehearsed) == is_needed
