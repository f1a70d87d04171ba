"""A lower bound on the W that carries everything: a certificate that one fewer cannot."""

import math
from dataclasses import replace

import numpy as np

from ...heuristics.building_blocks import (
    Array,
    Run,
    capacities,
    cheapest_routes,
    find_prices,
    rounds_within,
)
from ...instances import Certificate
from ...instances.result import Fewest
from .proof import Proof, whole_prices
from .relaxations import certify_by_lp

_SCALE = 10**9


class LowerBound:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.certified = self.enough = run.wavelengths  # `enough` is known to carry everything
        self.by_solver = 0
        self.is_lp_done = False
        self._certificate = Certificate(1)

    @property
    def best(self) -> int:
        return max(self.certified, self.by_solver)

    def claim(self, wavelengths: int) -> Fewest:
        by_solver = self.by_solver if self.certified < self.by_solver <= wavelengths else None
        is_proven = wavelengths in (self.certified, by_solver)
        return Fewest(self.certified, is_proven, self._certificate, by_solver)

    def raise_by_descent(self) -> None:
        """Prices that show where W falls short often show that several more do too."""
        run, network = self._run, self._run.network
        if not run.routable:
            return
        self._lift(np.ones(network.resources))
        rounds = rounds_within(network, min(1.0, run.seconds_left() / 20), 300)
        while self.certified < self.enough:
            prices = find_prices(network, capacities(network, self.certified), rounds, run.halt)
            if not (self._lift(prices.latest) | self._lift(prices.best)):
                return

    def raise_by_lp(self, share: float) -> None:
        self.is_lp_done = True
        while self.certified < self.enough:
            proof = Proof(self._run.at(self.certified))
            proof.run.needed = self._run.routable
            certify_by_lp(proof, share)
            if proof.certified == self._run.routable or proof.price is None:
                return
            self.certified, self._certificate = self.certified + 1, proof.certificate
            self._lift(proof.price)
            self.raise_by_descent()

    def _lift(self, price: Array) -> bool:
        """All requests together cost no more than all channels do. Keep what that proves."""
        run, network = self._run, self._run.network
        price = price / max(price.max(), 1e-300)
        least, _ = cheapest_routes(
            network, price[network.resource], np.zeros(len(network.demand)), run.halt
        )
        if not least.any():
            return False
        needed = (network.demand @ least - price @ capacities(network, 0)) / price.sum()
        wavelengths = math.ceil(float(needed) - 1e-6)
        if wavelengths <= self.certified and self._certificate.prices:
            return False
        # With a scale above every pair's cost, the bound counts each request's cost in full.
        scale = math.ceil(least.max() * _SCALE) + len(network.hops)
        certificate = replace(whole_prices(run, price, _SCALE), scale=scale)
        if wavelengths < self.certified or (
            run.bounds.of(certificate, wavelengths - 1, run.checkpoint) >= run.routable
        ):
            return False
        is_higher = wavelengths > self.certified
        self.certified, self._certificate = wavelengths, certificate
        return is_higher
