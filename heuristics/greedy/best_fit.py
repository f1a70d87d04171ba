"""Best-fit decreasing (Skorin-Kapov, 2007): every request, on as few wavelengths as it finds."""

from functools import cache

import numpy as np

from ..engine.jit import NONE, Array, bit, check, kernel
from ..engine.network import UNREACHABLE, Network, paper_hop_limit
from ..engine.options import Settings
from ..engine.packed import PackedSolution, filled_part
from ..engine.run import Run, tiny_instance
from .balanced import balanced_first_fit
from .decoder import Decoder, Workspace, make_decoder, make_workspace, place, reset


def best_fit_decreasing(
    network: Network, wavelengths: range, seed: int, halt: Array
) -> PackedSolution | None:
    """Longest requests first, ties at random, each on the wavelength with its shortest route.

    W starts with the first of `wavelengths`, and grows whenever a request fits on none. None if
    it outgrows them.
    """
    decoder = make_decoder(network, wavelengths[-1], paper_hop_limit(network), halt)
    work = make_workspace(decoder)
    shuffled = np.random.default_rng(seed).permutation(decoder.requests)
    work.order[:] = shuffled[np.argsort(-decoder.shortest[shuffled], kind="stable")]
    known = np.zeros(len(decoder.shortest), np.int64)
    fits = _place_all(decoder, work, known, wavelengths[0], wavelengths[-1])
    check(halt)
    return filled_part(work.solution, len(work.order)) if fits else None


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
    best_fit_decreasing(run.network, range(1, 2), 0, run.halt)
    balanced_first_fit(run.network, 0, run.halt)
