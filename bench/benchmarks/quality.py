"""How close bounds and methods come to the published values and to the optimum."""

import csv
import math
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import Any

from ...heuristics import brkga, local_search, ms_lpt, ms_rpt, ms_spt
from ...instances import Instance, Result, load_instance
from ...instances.sources.catalogue import entries
from ...models import column_generation, exact, flow_bound
from ..reporting.paper.published import published_cells
from ..study import run_study

_MISPRINT = ("dfn-gwin", 10)
# Unlike some of the paper's cells, these played no part in tuning.
_OTHER_W = (("ATT2", 50), ("brasil", 25), ("Finland", 15), ("giul39", 15), ("norway", 40))
_OTHER_NETWORKS = (
    ("sndlib/germany50", "uniform", 1500, 16),
    ("sndlib/india35", "gravity", 1000, 10),
    ("sndlib/pioro40", "uniform", 1200, 8),
    ("sndlib/ta2", "gravity", 3000, 32),
    ("sndlib/zib54", "uniform", 2000, 24),
    ("topozoo/Geant2012", "uniform", 800, 12),
    ("topozoo/Surfnet", "gravity", 2500, 40),
    ("topozoo/Uninett2010", "uniform", 2000, 20),
    ("gabriel/50/0", "uniform", 1500, 16),
    ("gabriel/75/1", "gravity", 6000, 80),
)


def comparable_cells() -> Iterator[tuple[Instance, int, Any]]:
    """(instance, W, published row) for the 51 cells whose traffic is the paper's."""
    stand_ins = {entry.name for entry in entries() if entry.stand_in}
    for cell in published_cells().itertuples():
        if cell.instance not in stand_ins:
            yield load_instance(cell.instance), cell.wavelengths, cell


def gap(result: Result) -> float:
    """In percent of the certified bound."""
    return 100 * (1 - result.value / (result.certified_bound or result.requests))


def describe(result: Result) -> str:
    return (
        f"{result.instance}/{result.wavelengths}: {result.value}, certified bound "
        f"{result.certified_bound}, gap {gap(result):.2f}%, {result.status}, {result.seconds:.2f} s"
    )


def bounds() -> Iterator[str]:
    same = [flow_bound(i, w).upper_bound == math.floor(p.exact) for i, w, p in comparable_cells()]
    yield f"equal to the floor of the published exact value in {sum(same)} of {len(same)} cells"


def paper_heuristics() -> Iterator[str]:
    for method in (ms_rpt, ms_lpt):
        distances = [
            100 * abs(method(instance, w).accepted / getattr(cell, method.__name__) - 1)
            for instance, w, cell in comparable_cells()
            if method is ms_rpt or (instance.name, w) != _MISPRINT
        ]
        yield (
            f"{method.__name__}, 10,000 starts: {mean(distances):.2f}% from Table 1 on average "
            f"over {len(distances)} cells, {max(distances):.2f}% at most"
        )


def exact_on_the_paper() -> Iterator[str]:
    for seed in range(3):
        results = [exact(instance, w, seed=seed) for instance, w, _ in comparable_cells()]
        yield from (describe(result) for result in results if gap(result))
        yield (
            f"seed {seed}: {sum(not gap(r) for r in results)} of {len(results)} proven by "
            f"certificate in {sum(r.seconds for r in results):.1f} s; slowest: "
            + describe(max(results, key=lambda result: result.seconds))
        )


def exact_on_unseen() -> Iterator[str]:
    stand_ins = [load_instance(entry.name) for entry in entries() if entry.stand_in]
    groups = {
        "stand-ins": [(instance, w) for instance in stand_ins for w in (10, 20, 30)],
        "other W": [(load_instance(name), w) for name, w in _OTHER_W],
        "other networks": [
            (load_instance(key, traffic=traffic, requests=requests, traffic_seed=1), w)
            for key, traffic, requests, w in _OTHER_NETWORKS
        ],
    }
    for group, cells in groups.items():
        results = [exact(instance, w, time_limit=30) for instance, w in cells]
        yield from map(describe, results)
        proven = sum(result.status == "optimal" for result in results)
        yield f"{group}: mean gap {mean(map(gap, results)):.3f}%; {proven} of {len(cells)} proven"


def heuristics() -> Iterator[str]:
    cells = [(i, w, flow_bound(i, w).upper_bound) for i, w, _ in comparable_cells()]
    budgets = [(method, 1) for method in (ms_lpt, ms_rpt, ms_spt, brkga, local_search)]
    for method, seconds in (*budgets, (local_search, 5)):
        # The target only ends a run that can gain nothing more.
        gaps = [
            100 * (1 - method(instance, w, time_limit=seconds, target=bound).accepted / bound)
            for instance, w, bound in cells
        ]
        yield (
            f"{method.__name__}, {seconds} s a cell: {mean(gaps):.3f}% below the bound, "
            f"which it meets in {gaps.count(0)} of {len(gaps)} cells"
        )


def baselines() -> Iterator[str]:
    methods = ["ksp-ff", "ff-ksp", "ksp-ff,order=shortest", "ff-ksp,order=shortest"]
    yield run_study("paper", [10, 20, 30], methods, reference_time_limit=15).render("wins")


def hard_cells() -> Iterator[str]:
    results = []
    for row in csv.DictReader(
        Path(__file__).with_name("hard-cells.csv").read_text("utf-8").splitlines()
    ):
        instance = load_instance(
            row["network"], traffic=row["traffic"], requests=int(row["requests"]), traffic_seed=1
        )
        results.append(exact(instance, int(row["wavelengths"])))
        yield describe(results[-1])
    widest = max(100 * (1 - r.accepted / (r.upper_bound or r.requests)) for r in results)
    proven = sum(result.status == "optimal" for result in results)
    yield f"{proven} of {len(results)} proven; the widest gap is {widest:.2f}%"


def loose_cells() -> Iterator[str]:
    """Where the flow LP is not the optimum."""
    arcs = [(v, (v + 1) % 7) for v in range(7)]
    demands = {(v, (v + 2) % 7): 4000 for v in range(7)}
    france = load_instance("france")
    ring = Instance(range(7), arcs, demands, name="one-way 7-ring")
    for instance, wavelengths in ((france, 10), (france, 20), (ring, 5000)):
        for method in (column_generation, exact):
            yield f"{method.__name__}: {describe(method(instance, wavelengths, time_limit=30))}"
