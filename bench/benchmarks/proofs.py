"""How soon `exact` has its proof, against what, and where it has none, why."""

import random
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing import get_context
from statistics import geometric_mean, mean

import numpy as np

from ...heuristics.annealing.peeling import Rest, packing_temperature
from ...heuristics.annealing.start import rehearse_search
from ...heuristics.building_blocks import Run, Settings, cheapest_routes, guidance_for
from ...heuristics.engine.jit import random_state
from ...instances import Instance, Result, generate, load_instance
from ...models import exact
from ...models.formulations.compiled_ilp import CompiledIlp
from ...models.highs import solver as highs
from ...models.stages.certificates.lp_duals import certify_by_lp
from ...models.stages.proof import Proof
from ..reporting.paper.published import published_cells
from .quality import comparable_cells, describe, gap
from .scale import LARGE_CELLS

Cell = tuple[Instance, int]
_HIGHS_SECONDS = 20.0
_PACKING_ROUNDS = 500


def _on_one_core(seconds: float, cell: Cell) -> Result:
    return exact(*cell, time_limit=seconds, jobs=1)


def _two_at_a_time(cells: list[Cell], seconds: float) -> Iterator[str]:
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        results = list(pool.map(partial(_on_one_core, seconds), cells))
    yield from (describe(result) for result in results if result.status != "optimal")
    proven = [result.seconds for result in results if result.status == "optimal"]
    yield (
        f"{len(proven)} of {len(results)} proven, in {sum(proven):.1f} s together and "
        f"{max(proven):.1f} s at most; mean certified gap {mean(map(gap, results)):.3f}%"
    )


def paper_on_one_core() -> Iterator[str]:
    instances = map(load_instance, published_cells().instance.unique())
    yield from _two_at_a_time([(each, w) for each in instances for w in (10, 20, 30)], 20)


def generated_cell(seed: int, loads: tuple[float, float]) -> Cell:
    """A load is requests for each channel. W and the load are drawn on a logarithmic scale."""
    draw = random.Random(seed)
    low, high = loads
    nodes = draw.randint(20, 50)
    degree = draw.choice((3, 4))
    wavelengths = 2 * 24 ** draw.random()
    requests = round(nodes * degree * wavelengths * low * (high / low) ** draw.random())
    traffic = draw.choice(("uniform", "gravity"))
    instance = generate(
        "random", nodes, degree=degree, traffic=traffic, requests=requests, seed=seed
    )
    return instance, round(wavelengths)


def generated_on_one_core() -> Iterator[str]:
    """These played no part in tuning. Hardest are the loads at which about two thirds fit."""
    for first, loads in ((5000, (0.05, 5.0)), (6000, (0.25, 0.7))):
        yield f"{loads[0]} to {loads[1]} requests for each channel:"
        yield from _two_at_a_time([generated_cell(first + n, loads) for n in range(100)], 10)


def _by_highs_alone(cell: Cell) -> tuple[float, bool]:
    """(seconds, whether it proved the optimum). Building the model is not timed."""
    model = CompiledIlp(*cell, max_hops=None).model
    solver = highs.load(model, lambda: False, time_limit=_HIGHS_SECONDS)
    began = time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(solver.run).result()
    return min(time.perf_counter() - began, _HIGHS_SECONDS), highs.is_optimal(solver)


def _side_by_side(cell: Cell) -> tuple[Result, float, bool]:
    return _on_one_core(_HIGHS_SECONDS, cell), *_by_highs_alone(cell)


def against_highs() -> Iterator[str]:
    """The arc-flow ILP given straight to HiGHS, on the comparable cells at W = 10. On one core."""
    cells = [(i, w) for i, w, _ in comparable_cells() if w == 10]
    ratios = []
    finished = 0
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for ours, seconds, is_proven in pool.map(_side_by_side, cells):
            ratios.append(seconds / ours.seconds)
            finished += is_proven
            yield f"{describe(ours)}; HiGHS {seconds:.1f} s{'' if is_proven else ', no proof'}"
    yield (
        f"HiGHS proves {finished} of {len(cells)}. Counting the others as {_HIGHS_SECONDS:g} s, it "
        f"takes {geometric_mean(ratios):.0f} times as long ({min(ratios):.0f} to {max(ratios):.0f})"
    )


def whose_gap() -> Iterator[str]:
    """Packs one wavelength under the flow LP's weights: the pricing problem of configurations.

    If a wavelength can be packed with no waste, those weights prove no more than the LP does.
    """
    for name, wavelengths in LARGE_CELLS:
        instance = load_instance(name)
        rehearse_search(instance)
        run = Run(instance, wavelengths, Settings(time_limit=60))
        proof = Proof(run)
        certify_by_lp(proof)
        assert proof.price is not None
        network = run.network
        rest = Rest(run.network, wavelengths)
        mover = rest.packer(range(1), guidance_for(run), False, random_state(0))
        for done in range(_PACKING_ROUNDS):
            mover.run(20_000, packing_temperature(done / _PACKING_ROUNDS), run.total, run.halt)
        cost = proof.price[network.resource]
        none = np.zeros(len(network.requests))
        weight = np.minimum(cheapest_routes(network, cost, none, run.halt)[0], 1)
        waste = proof.price.sum() - weight[mover.solution().routes.mode].sum()
        yield f"{name}/{wavelengths}: W × the waste of one wavelength is {wavelengths * waste:.1f}"
