"""Certificates from the prices of a fractional routing: a fair one at once, and ever better."""

import math

from ....heuristics.building_blocks import FractionalRouting
from ..proof import Proof
from .whole_prices import single_nodes

MOST_ROUNDS = 400  # in a stretch
_LEAST_GAIN = 0.02  # of a stretch, in units of value


def certify_by_shifting(proof: Proof, seconds: float, most_rounds: int = MOST_ROUNDS) -> None:
    """After each stretch of rounds, until one has gained next to nothing."""
    run = proof.run
    network = run.network
    proof.fractional = proof.fractional or FractionalRouting(network, run.wavelengths, run.halt)
    best = math.inf
    for prices in proof.fractional.stretches(seconds, most_rounds, run.stop_within(seconds)):
        bound = prices.bound(network, run.wavelengths, run.halt)
        gained = (best - bound) * network.typical
        if gained > 0:
            best = bound
            proof.offer_prices(prices.of_resource, bound, single_nodes(prices))
            run.lower_ceiling(proof.certified)
        if 0 <= gained < _LEAST_GAIN:
            return
