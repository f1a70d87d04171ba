"""Best-fit decreasing (Skorin-Kapov, 2007): every request, on as few wavelengths as it finds."""

from collections.abc import Iterator

import numpy as np

from ..engine.hops import UNREACHABLE
from ..engine.jit import NONE, Array, bit, check, kernel, span, step
from ..engine.network import paper_hop_limit
from ..engine.packed import PackedSolution, filled_part
from ..engine.run import Run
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
        if solution.accepted:
            most = int(solution.ends(network).max()) - 1
        yield solution


@kernel
def _place_all(decoder: Decoder, work: Workspace, known: Array, least: int, most: int) -> bool:
    """`known` is by demand: the wavelengths that were open when it last searched."""
    reset(decoder, work)
    for word in range(len(work.free)):
        for arc in range(work.free.shape[1]):
            work.free[word, arc] = NONE
    opened = 0
    placed = 0
    while placed < len(work.order) and not decoder.halt[0]:
        demand = work.order[placed]
        if known[demand] < opened:
            _forget_lengths(decoder, work, demand, known[demand], opened)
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


@step
def _forget_lengths(
    decoder: Decoder, work: Workspace, demand: int, known: int, opened: int
) -> None:
    """On the wavelengths that were opened since it last searched, any route may be free."""
    network = decoder.network
    for mode in span(network.first_mode[demand], network.first_mode[demand + 1]):
        first_word = max(known - network.width[mode] + 1, 0) >> 6
        for word in range(first_word, len(work.free)):
            is_open = 64 * word < opened
            work.at_least[mode, word] = decoder.shortest[mode] if is_open else UNREACHABLE
