"""A lower bound on the W that carries everything: a certificate that one fewer cannot.

Each request counts 1 here.
"""

import math
from contextlib import suppress

import numpy as np

from ....heuristics.building_blocks import (
    Array,
    Halted,
    Network,
    Run,
    by_demand,
    capacities,
    checkpoint_for,
    find_prices,
    least_slot_costs,
    rounds_within,
    tightest_cut,
    without_reach,
)
from ....instances import Certificate
from ....instances.checker.claims import Fewest
from ....instances.problem.instance import routable_demands, unplaced_lit
from ...highs.background import Stop
from ..certificates.lp_duals import certify_by_lp
from ..certificates.whole_prices import whole_prices
from ..proof import Proof

_SCALE = 10**9
_LEVELS = 8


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

    def raise_at_once(self, price: Array) -> None:
        """Raise it by prices that are high where the load is, with a few searches from each source.

        A proof that rests on the reach is slow to check, so it comes second.
        """
        run = self._run
        network = run.network
        stop = run.should_stop
        cut = tightest_cut(network, price, run.halt)
        self._lift(without_reach(network), [cut, np.ones_like(price), price], stop)
        if network.metres.any() and self.certified < self.enough:
            few_levels = np.round(_LEVELS * price / price.max())  # leave fewer ways to compare
            self._lift(network, [few_levels, cut], stop)

    def raise_by_descent(self, seconds: float) -> None:
        """Prices that show where W falls short often show that several more do too."""
        run = self._run
        network = run.network
        stop = run.stop_within(seconds)
        rounds = rounds_within(network, min(1.0, run.seconds_left() / 20), 300)
        while self.certified < self.enough and not stop():
            prices = find_prices(network, capacities(network, self.certified), rounds, run.halt)
            if not self._lift(network, [prices.latest, prices.best], stop):
                return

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
            self._lift(self._run.network, [proof.price], self._run.should_stop)
            self.raise_by_descent(share * self._run.seconds_left())

    def _lift(self, network: Network, prices: list[Array], stop: Stop) -> bool:
        """Keep what the best of these prove, if checked in time. Returns whether it is more."""
        run = self._run
        before = self.certified
        checkpoint = checkpoint_for(stop)
        claims = [self._claim(network, price / price.max()) for price in prices if price.any()]
        with suppress(Halted):
            for wavelengths, certificate in sorted(claims, key=lambda claim: -claim[0]):
                has_none = self._certificate == Certificate(1)
                is_news = wavelengths > self.certified or (
                    has_none and wavelengths == self.certified
                )
                if is_news and run.bounds.are_too_few(certificate, wavelengths - 1, checkpoint):
                    self.certified = wavelengths
                    self._certificate = certificate
        return self.certified > before

    def _claim(self, network: Network, price: Array) -> tuple[int, Certificate]:
        """All requests together cost no more than all channels do, which needs this many."""
        cost = price[network.resource]
        least = by_demand(network, network.width * least_slot_costs(network, cost, self._run.halt))
        needed = (network.requests @ least - price @ capacities(network, 0)) / price.sum()
        # With a scale above every demand's cost, the bound counts each request's cost in full.
        scale = math.ceil(least.max() * _SCALE) + len(network.hops) * int(network.width.max())
        whole = whole_prices(self._run, price, _SCALE)
        certificate = Certificate(scale, whole.prices, length_prices=whole.length_prices)
        wavelengths = math.ceil(float(needed) - 1e-6) if least.any() else 0
        return wavelengths, certificate
