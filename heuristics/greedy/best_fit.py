"""Best-fit decreasing (Skorin-Kapov, 2007): every request, on as few wavelengths as it finds."""

from functools import cache

import numpy as np

from ...instances import InputError
from ...instances.limits import MAX_CHANNELS, MAX_WAVELENGTHS
from ..engine.jit import NONE, Array, bit, check, kernel
from ..engine.network import Network, paper_hop_limit
from ..engine.options import Settings
from ..engine.packed import PackedSolution, filled_part
from ..engine.run import Run, tiny_instance
from .decoder import Decoder, Workspace, make_decoder, make_workspace, place, reset


def best_fit_decreasing(network: Network, least: int, seed: int, halt: Array) -> PackedSolution:
    """Longest requests first, ties at random, each on the wavelength with its shortest route.

    There are `least` wavelengths at first, and one more whenever a request fits on none.
    """
    most = min(MAX_WAVELENGTHS, MAX_CHANNELS // max(len(network.tail), 1))
    room = least + 255
    while True:
        decoder = make_decoder(network, min(room, most), paper_hop_limit(network), halt)
        work, shuffled = (
            make_workspace(decoder),
            np.random.default_rng(seed).permutation(decoder.requests),
        )
        work.order[:] = shuffled[np.argsort(-decoder.shortest[shuffled], kind="stable")]
        fits = _place_all(decoder, work, least, min(room, most))
        check(halt)
        if fits:
            return filled_part(work.solution, len(work.order))
        if room >= most:
            raise InputError(f"the requests need more than the limit of {most:,} wavelengths")
        room *= 8


@kernel
def _place_all(decoder: Decoder, work: Workspace, least: int, most: int) -> bool:
    reset(decoder, work)
    for word in range(len(work.free)):
        for arc in range(work.free.shape[1]):
            work.free[word, arc] = NONE
    opened = placed = 0
    while placed < len(work.order) and not decoder.halt[0]:
        if opened >= least and place(decoder, work, work.order[placed], placed):
            placed += 1
            continue
        if opened == most:
            return False
        word = opened >> 6
        for arc in range(work.free.shape[1]):
            work.free[word, arc] |= decoder.channels[word, arc] & bit(opened & 63)
        for pair in range(len(decoder.shortest)):
            work.at_least[pair, word] = decoder.shortest[pair]
        opened += 1
    return True


@cache
def warm_up_best_fit() -> None:
    run = Run(tiny_instance(), 1, Settings())
    best_fit_decreasing(run.network, 1, 0, run.halt)
