"""Best-fit decreasing (Skorin-Kapov, 2007): every request, on as few wavelengths as it finds."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ..engine.jit import NONE, Array, bit, check, kernel, span
from ..engine.network import UNREACHABLE, paper_hop_limit
from ..engine.options import Settings
from ..engine.packed import PackedSolution, filled_part
from ..engine.run import Run, tiny_instance
from .balanced import balanced_first_fit
from .decoder import Decoder, Workspace, make_decoder, make_workspace, place, reset
from .orders import ranks


def best_fit_passes(run: Run, wavelengths: range, halt: Array) -> Iterator[PackedSolution]:
    """Largest requests first, ties at random, each on the wavelength with its shortest route.

    W starts with the first of `wavelengths`, and grows whenever a request fits on none. A pass
    gives nothing once it outgrows them, or cannot beat an earlier pass.
    """
    network = run.network
    most = wavelengths[-1]
    decoder = make_decoder(network, most, paper_hop_limit(network), halt)
    work = make_workspace(decoder)
    random = np.random.default_rng(run.settings.seed)
    rank = ranks(network, "largest")
    while True:
        shuffled = random.permutation(decoder.queue)
        work.order[:] = shuffled[np.argsort(rank[shuffled], kind="stable")]
        known = np.zeros(len(rank), np.int64)
        fits = _place_all(decoder, work, known, wavelengths[0], most)
        check(halt)
        solution = filled_part(work.solution, len(work.order) if fits else 0)
        most = int(solution.ends(network).max()) - 1 if solution.accepted else most
        yield solution


@kernel
def _place_all(decoder: Decoder, work: Workspace, known: Array, least: int, most: int) -> bool:
    """`known` is by demand: the wavelengths that were open when it last searched."""
    reset(decoder, work)
    for word in range(len(work.free)):
        for arc in range(work.free.shape[1]):
            work.free[word, arc] = NONE
    opened = placed = 0
    while placed < len(work.order) and not decoder.halt[0]:
        demand = work.order[placed]
        network = decoder.network
        if known[demand] < opened:
            for mode in span(network.first_mode[demand], network.first_mode[demand + 1]):
                for word in range(
                    max(known[demand] - network.width[mode] + 1, 0) >> 6, len(work.free)
                ):
                    is_open = 64 * word < opened
                    work.at_least[mode, word] = decoder.shortest[mode] if is_open else UNREACHABLE
        known[demand] = opened
        if opened >= least and place(decoder, work, demand, placed):
            placed += 1
            continue
        if opened == most:
            return False
        for arc in range(work.free.shape[1]):
            work.free[opened >> 6, arc] |= decoder.channels[opened >> 6, arc] & bit(opened & 63)
        opened += 1
    return True


@cache
def warm_up_best_fit() -> None:
    run = Run(tiny_instance(), 1, Settings())
    next(best_fit_passes(run, range(1, 2), run.halt))
    balanced_first_fit(run.network, 0, run.halt)
