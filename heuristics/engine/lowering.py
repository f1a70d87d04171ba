"""Packs a solution's lightpaths low in the band, on their own routes, to leave room above."""

import numpy as np

from .jit import Array
from .network import Network
from .packed import PackedSolution
from .placing import on_given_routes

_MOST_REPACKINGS = 6


def slid_down(network: Network, solution: PackedSolution, wavelengths: int) -> PackedSolution:
    """No lightpath can then go lower by itself, and none has gone higher."""
    return _Packer(network, solution, wavelengths).by(solution.wavelength) or solution


def repacked(
    network: Network, solution: PackedSolution, wavelengths: int, halt: Array
) -> PackedSolution:
    """The lowest of a few first fits: the largest lightpaths first, and then the highest first."""
    packer = _Packer(network, solution, wavelengths)
    size = np.diff(solution.routes.first_arc) * network.width[solution.routes.mode]

    def height(each: PackedSolution) -> tuple[int, int]:
        ends = each.ends(network)
        return int(ends.max()), int(ends @ size)

    best = packer.by(solution.wavelength) or solution
    latest = packer.by(-size) or best
    for _ in range(_MOST_REPACKINGS):
        best = min(best, latest, key=height)
        if halt[0] or not (turned := packer.by(-latest.ends(network))):
            break
        latest = turned
    return best


class _Packer:
    def __init__(self, network: Network, solution: PackedSolution, wavelengths: int) -> None:
        self._placed = on_given_routes(network, solution.routes, wavelengths)

    def by(self, keys: Array) -> PackedSolution | None:
        """First fit in the order of these keys, if all fit. The lightpaths keep their numbers."""
        order = np.argsort(keys, kind="stable")
        placed = self._placed(order, np.zeros(1, np.bool_))
        return placed.select(np.argsort(order)) if placed.accepted == len(order) else None
