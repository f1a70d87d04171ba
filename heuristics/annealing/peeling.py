"""Packs a few wavelengths at a time, and leaves the last ones to the ordinary search.

Annealing all at once leaves idle channels on each wavelength, too far apart to make room for a
request. While most requests still wait, a few wavelengths can be packed with almost none idle.
"""

from dataclasses import replace

import numpy as np

from ..engine.jit import Array
from ..engine.network import Network
from ..engine.packed import PackedSolution, empty_solution, joined
from .costs import Costs
from .guidance import Guidance
from .moves import Mover
from .parameters import Parameters

_LAST_WAVELENGTHS = 16
_BATCH = 8  # wavelengths, or one in so many of those left if that is more
# Temperatures. With so many requests to choose from, nothing freezes.
_HOT = 0.07
_COLD = 0.015
_MORE_CROWDING = 3  # the last wavelengths, being few, need more room than all together do
_NO_CAP = 2.0


def batches(wavelengths: int) -> list[range]:
    """The wavelengths that are packed together, from the top down to the last ones."""
    found = []
    top = wavelengths
    while top > _LAST_WAVELENGTHS:
        bottom = max(top - max(_BATCH, top // _BATCH), _LAST_WAVELENGTHS)
        found.append(range(bottom, top))
        top = bottom
    return found


def packing_temperature(progress: float) -> float:
    return float(_HOT * (_COLD / _HOT) ** progress)


def for_peeling(parameters: Parameters) -> Parameters:
    return replace(parameters, crowding=min(_MORE_CROWDING * parameters.crowding, 1))


class Rest:
    """What is packed, and the problem that it leaves on the wavelengths below."""

    def __init__(self, network: Network, wavelengths: int) -> None:
        self.packed = empty_solution()
        self.network = network
        self.wavelengths = wavelengths

    def packer(self, batch: range, guidance: Guidance, all_may_fit: bool, random: Array) -> Mover:
        """A lightpath is worth just its price, so only idle channels and detours count.

        It chooses among the requests that the prices serve. Any others would crowd those out.
        """
        assert isinstance(guidance.routing, Costs)
        served = self.network.requests * np.clip(0.5 + 0.5 * guidance.surplus, all_may_fit, 1)
        wanted = (served + np.random.default_rng(random).random(len(served))).astype(np.int32)
        worths = guidance.worths()._replace(cap=_NO_CAP, premium=0.0, insistence=0.0)
        network = _only_on(self.network, batch)._replace(requests=wanted)
        surplus = np.zeros_like(served)
        return Mover(
            network, len(batch), guidance.routing, worths, surplus, empty_solution(), random
        )

    def take(self, batch: range, found: PackedSolution) -> None:
        self.packed = joined(self.packed, found._replace(wavelength=found.wavelength + batch.start))
        self.wavelengths = batch.start
        left = self.network.requests - found.served(self.network).astype(np.int32)
        self.network = _only_on(self.network, range(batch.start))._replace(requests=left)


def _only_on(network: Network, wavelengths: range) -> Network:
    """With these as its wavelengths, counted from 0."""
    lit = network.closed[np.isin(network.closed[:, 1], wavelengths)]
    return network._replace(closed=lit - (0, wavelengths.start))
