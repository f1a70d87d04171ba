"""Best-fit decreasing (Skorin-Kapov, 2007): every request, on as few wavelengths as it finds."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from ..engine.jit import NONE, Array, bit, check, kernel
from ..engine.network import UNREACHABLE, paper_hop_limit
from ..engine.options import Settings
from ..engine.packed import PackedSolution, filled_part
from ..engine.run import Run, tiny_instance
from .balanced import balanced_first_fit
from .decoder import Decoder, Workspace, make_decoder, make_workspace, place, reset


def best_fit_passes(run: Run, wavelengths: range, halt: Array) -> Iterator[PackedSolution]:
    """Longest requests first, ties at random, each on the wavelength with its shortest route.

    W starts with the first of `wavelengths`, and grows whenever a request fits on none. A pass
    gives nothing once it outgrows them, or cannot beat an earlier pass.
    """
    network, most = run.network, wavelengths[-1]
    decoder = make_decoder(network, most, paper_hop_limit(network), halt)
    work, random = make_workspace(decoder), np.random.default_rng(run.settings.seed)
    while True:
        shuffled = random.permutation(decoder.requests)
        work.order[:] = shuffled[np.argsort(-decoder.shortest[shuffled], kind="stable")]
        known = np.zeros(len(decoder.shortest), np.int64)
        fits = _place_all(decoder, work, known, wavelengths[0], most)
        check(halt)
        solution = filled_part(work.solution, len(work.order) if fits else 0)
        most = int(solution.wavelength.max()) if solution.accepted else most
        yield solution


@kernel
def _place_all(decoder: Decoder, work: Workspace, known: Array, least: int, most: int) -> bool:
    """`known` is by pair: the wavelengths that were open when it last searched."""
    reset(decoder, work)
    for word in range(len(work.free)):
        for arc in range(work.free.shape[1]):
            work.free[word, arc] = NONE
    opened = placed = 0
    while placed < len(work.order) and not decoder.halt[0]:
        pair = work.order[placed]
        for word in range(known[pair] >> 6, len(work.free) if known[pair] < opened else 0):
            is_open = 64 * word < opened
            work.at_least[pair, word] = decoder.shortest[pair] if is_open else UNREACHABLE
        known[pair] = opened
        if opened >= least and place(decoder, work, pair, placed):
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
