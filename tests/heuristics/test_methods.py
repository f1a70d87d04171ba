import _thread
import os
import shutil
import subprocess
import sys
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from maxrwa.heuristics import brkga, local_search, ms_lpt, ms_rpt, ms_spt
from maxrwa.heuristics.engine.jit import random_state
from maxrwa.heuristics.engine.options import Settings
from maxrwa.heuristics.engine.packed import filled_part
from maxrwa.heuristics.engine.packing import unpack
from maxrwa.heuristics.engine.run import Run
from maxrwa.heuristics.greedy.decoder import make_workspace, run_starts
from maxrwa.heuristics.greedy.multistart import decoder_for, grouped
from maxrwa.instances import InputError, Instance, generate, load_instance, verify
from maxrwa.instances.sources.catalogue import entries
from maxrwa.models import flow_bound
from support import MAXRWA, ROOT, brute_force, conflict_ring, needs_data, tiny_instances

SUN = load_instance("sun")
each_method = pytest.mark.parametrize("method", [ms_rpt, ms_lpt, ms_spt, brkga, local_search])


def budget(method):
    return 2 if method is local_search else 300


@each_method
@settings(max_examples=40)
@given(tiny_instances(), st.integers(1, 3))
def test_is_valid_and_at_most_the_optimum(method, instance, wavelengths):
    result = method(instance, wavelengths, iterations=2)
    assert verify(instance, result).valid
    assert result.accepted <= brute_force(instance, wavelengths)
    assert result.upper_bound is None
    assert (result.status == "optimal") == (result.accepted == len(instance.requests))


@each_method
@pytest.mark.parametrize("has_target", [False, True])
def test_a_seed_gives_one_solution_whatever_the_jobs(method, has_target):
    options = {"iterations": budget(method), "seed": 3}
    if has_target:
        options["target"] = method(SUN, 20, **options).trace[-1][1] - 1
    one, *others = (method(SUN, 20, jobs=jobs, **options) for jobs in (1, 2, 5, 5))
    assert all((r.solution, r.iterations) == (one.solution, one.iterations) for r in others)
    assert method(SUN, 20, **options | {"seed": 4}).solution != one.solution


@each_method
def test_stops_at_each_limit_and_records_improvements(method):
    hard = load_instance("france")  # no method can reach its LP bound at W = 10
    counted = method(hard, 10, iterations=budget(method))
    assert (counted.stopped_by, counted.iterations) == ("iterations", budget(method))
    assert counted.trace[-1][1] == counted.accepted
    assert all(a[0] <= b[0] and a[1] < b[1] for a, b in pairwise(counted.trace))
    assert method(hard, 10, target=100, time_limit=600).stopped_by == "target"
    assert method(hard, 10, time_limit=0.1, iterations=10**9).stopped_by == "time limit"


@each_method
def test_ctrl_c_returns_the_best_so_far(method):
    def press_once_it_has_something(progress):
        if progress.accepted and not pressed:
            pressed.append(_thread.interrupt_main())

    pressed = []
    result = method(
        load_instance("france"), 10, time_limit=600, progress=press_once_it_has_something
    )
    assert result.stopped_by == "interrupt"
    assert result.accepted > 0


@each_method
def test_keeps_a_hop_limit_and_uses_wavelengths_past_64(method):
    instance = generate("torus", 3, traffic="uniform", requests=5000)
    result = method(instance, 130, max_hops=1, iterations=2)
    assert {len(path) for path, _ in result.lightpaths} == {2}
    assert max(w for _, w in method(instance, 130, iterations=2).lightpaths) == 129


@pytest.mark.parametrize(("method", "sign"), [(ms_lpt, -1), (ms_spt, 1)])
def test_orders_requests_by_distance(method, sign):
    distance = dict(nx.shortest_path_length(SUN.to_networkx()))
    keys = [sign * distance[p[0]][p[-1]] for p, _ in method(SUN, 20, iterations=3).lightpaths]
    assert keys == sorted(keys)


def test_the_random_order_is_uniform():
    # All three compete for one arc, so the first in the order is the one accepted.
    star = Instance(range(5), [(0, 3), (1, 3), (2, 3), (3, 4)], [(0, 4), (1, 4), (2, 4)])
    winners = [ms_rpt(star, 1, iterations=1, seed=s).lightpaths[0].path[0] for s in range(600)]
    assert all(160 < winners.count(source) < 240 for source in range(3))


def test_abandoning_starts_does_not_change_the_winner():
    instance = generate("torus", 4)
    run = Run(instance, 6, Settings())
    decoder, ends = grouped(decoder_for(run), "random")
    work, finished = make_workspace(decoder), []
    for start in range(400):
        value = run_starts(decoder, work, ends, random_state(0), np.array([start, start + 1]), -1)
        finished.append(unpack(instance, run.network, filled_part(work.solution, value)))
    assert ms_rpt(instance, 6, iterations=400).solution == max(finished, key=len)


def test_the_stronger_methods_are_stronger():
    plain = ms_rpt(SUN, 20, iterations=2000).accepted
    first_generation, evolved = (brkga(SUN, 20, iterations=n).accepted for n in (50, 2000))
    assert max(plain, first_generation) < evolved < local_search(SUN, 20, iterations=50).accepted


@needs_data
def test_local_search_carries_set_w_on_the_fewest_published_wavelengths():
    for entry in (entry for entry in entries() if entry.group == "W"):
        result = local_search(load_instance(entry.name), entry.best_known, iterations=500)
        assert result.accepted == entry.requests, entry.name


@pytest.mark.parametrize(
    "options",
    [{"seed": -1}, {"iterations": 0}, {"time_limit": float("nan")}, {"jobs": 0}, {"elite": 0.95}],
)
def test_refuses_bad_options(options):
    with pytest.raises(InputError):
        brkga(conflict_ring(), 2, **options)


def test_a_second_run_compiles_nothing():
    command = [*MAXRWA, "solve", "nobel-germany", "-w", "10"]
    environment = os.environ | {"NUMBA_DEBUG_CACHE": "1"}
    local_search(SUN, 1, iterations=1)
    second = subprocess.check_output(command, env=environment, text=True)
    assert "data loaded" in second
    assert "saved" not in second


def test_runs_where_no_cache_is_writable(folder):
    # Files where the folders would be, since permissions do not stop root.
    package = folder / "maxrwa" / "heuristics"
    shutil.copytree(ROOT / "heuristics", package, ignore=shutil.ignore_patterns("__pycache__"))
    for source in package.rglob("*.py"):
        (source.parent / "__pycache__").touch()
    blocked = dict.fromkeys(
        ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(package / "__init__.py")
    )
    script = (
        "import maxrwa.heuristics as h; from maxrwa.heuristics.engine.rehearsal import *;"
        "print(h.__file__, Run(tiny_instance(), 1, Settings()).network.diameter)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], env=os.environ | blocked)
    assert printed.decode().split() == [str(package / "__init__.py"), "2"]
    assert list(folder.rglob("*.nbi")) == []


def test_a_change_in_any_kernel_source_is_compiled_in(folder):
    package = folder / "maxrwa" / "heuristics"
    shutil.copytree(ROOT / "heuristics", package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "caller.py").write_text(
        "from .callee import value\nfrom .engine.jit import kernel\n"
        "@kernel\ndef answer():\n    return value()"
    )
    script = (
        "from maxrwa.heuristics.caller import answer\n"
        "from maxrwa.heuristics.engine.compiling import on_compiling\n"
        "with on_compiling(lambda: print('compiling')): print(answer())"
    )
    printed = []
    for value in (1, 1, 22):
        callee = f"from .engine.jit import step\n@step\ndef value():\n    return {value}"
        (package / "callee.py").write_text(callee)
        printed.append(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    assert [words[-2:] for words in printed] == [["compiling", "1"], ["1"], ["compiling", "22"]]


@needs_data
@pytest.mark.parametrize(
    ("name", "wavelengths"), [("Z.4x25.40", 127), ("Z.5x20.60", 155), ("Y.4.60_seed=1", 49)]
)
def test_local_search_fits_long_routes_where_all_must_fit(name, wavelengths):
    result = local_search(load_instance(name), wavelengths, iterations=300)
    assert result.accepted == result.requests


def test_local_search_reaches_every_wavelength_of_very_many():
    instance = generate("ring", 5, traffic="uniform", requests=9000)
    result = local_search(instance, 700, iterations=100)
    assert result.accepted == flow_bound(instance, 700).upper_bound
