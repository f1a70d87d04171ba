"""A lower bound on the W that carries everything: a certificate that one fewer cannot.

Each request counts 1 here.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ....heuristics.building_blocks import (
    FractionalRouting,
    Halted,
    Network,
    PackedSolution,
    Prices,
    Run,
    bottleneck_prices,
    on_resources,
    tightest_cut,
    without_reach,
)
from ....instances import Certificate
from ....instances.checker.claims import Fewest
from ....instances.problem.instance import routable_demands, unplaced_lit
from ..certificates.lp_duals import certify_by_lp
from ..certificates.whole_prices import single_nodes, whole_prices
from ..proof import Proof

_SCALE = 10**9
_MOST_ROUNDS = 100  # in a stretch
_PATIENCE = 2  # stretches


class LowerBound:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.certified = run.wavelengths
        self.enough = math.inf  # is known to carry everything
        self.by_solver = 0
        self.is_lp_done = False
        self._certificate = Certificate(1)
        demands = routable_demands(run.instance) if run.instance.flex_grid else ()
        if (widest := max((t.modes[0][0] for *_, t in demands), default=1)) > self.certified:
            self.certified = widest
            self._certificate = Certificate(1, channel_prices=())

    @property
    def best(self) -> int:
        return max(self.certified, self.by_solver)

    def claim(self, wavelengths: int) -> Fewest:
        is_news = self.certified < self.by_solver <= wavelengths
        by_solver = self.by_solver if is_news and not unplaced_lit(self._run.instance) else None
        is_proven = wavelengths in (self.certified, by_solver)
        return Fewest(self.certified, is_proven, self._certificate, by_solver)

    def raise_at_once(self, first: PackedSolution) -> None:
        """By a border near this solution's bottlenecks, or by all hops. The reach is left out."""
        run = self._run
        network = run.network
        cut = tightest_cut(network, bottleneck_prices(network, first, run.halt), run.halt)
        plain = [on_resources(network, each) for each in (cut, np.ones_like(cut))]
        self._lift(without_reach(network), plain)

    def raise_by_shifting(self, seconds: float) -> None:
        """Prices that show where W falls short often show that several more do too."""
        run = self._run
        network = run.network
        fractional = FractionalRouting(network, self.certified, run.halt)
        idle = 0
        for prices in fractional.stretches(seconds, _MOST_ROUNDS, run.stop_within(seconds)):
            gained = self._lift(network, [prices])
            idle = 0 if gained else idle + 1
            if self.certified >= self.enough or idle == _PATIENCE:
                return
            # Prices prove most near the least W that suffices, so aim as far again.
            fractional.set_wavelengths(self.certified + gained)

    def raise_by_lp(self, share: float) -> None:
        self.is_lp_done = True
        while self.certified < self.enough:
            proof = Proof(self._run.at(self.certified))
            proof.run.needed = self._run.routable
            certify_by_lp(proof, share)
            if proof.certified == self._run.routable or proof.price is None:
                return
            self.certified += 1
            self._certificate = proof.certificate
            self._lift(self._run.network, [on_resources(self._run.network, proof.price)])
            self.raise_by_shifting(share * self._run.seconds_left())

    def _lift(self, network: Network, prices: list[Prices]) -> int:
        """Keep what the best of these prove, if checked in time. Returns how much that gains."""
        run = self._run
        before = self.certified
        claims = [self._claim(network, each) for each in prices if each.of_resource.any()]
        with suppress(Halted):
            for wavelengths, certificate in sorted(claims, key=lambda claim: -claim[0]):
                has_none = self._certificate == Certificate(1)
                is_news = wavelengths > self.certified or (
                    has_none and wavelengths == self.certified
                )
                if is_news and run.bounds.are_too_few(certificate, wavelengths - 1, run.checkpoint):
                    self.certified = wavelengths
                    self._certificate = certificate
        return self.certified - before

    def _claim(self, network: Network, given: Prices) -> tuple[int, Certificate]:
        """All requests together cost no more than all channels do, which needs this many."""
        prices = Prices(*(part / given.of_resource.max() for part in given))
        least = prices.least_costs(network, self._run.halt)
        of_lit = -prices.of_all_room(network, 0)
        of_a_wavelength = prices.of_all_room(network, 1) + of_lit
        needed = (network.requests @ least + of_lit) / of_a_wavelength
        # With a scale above every demand's cost, the bound counts each request's cost in full.
        scale = math.ceil(least.max() * _SCALE) + 3 * len(network.hops) * int(network.width.max())
        whole = whole_prices(self._run, prices.of_resource, _SCALE, single_nodes(prices))
        wavelengths = math.ceil(float(needed) - 1e-6) if least.any() else 0
        return wavelengths, replace(whole, scale=scale, channel_prices=None)
