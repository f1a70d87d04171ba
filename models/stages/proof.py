"""The two kinds of bound on a run: a certificate's, and HiGHS's own."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...heuristics.building_blocks import Array, Run
from ...instances import Certificate
from ...instances.labels import Pair

_SCALES = (10**6, 10**12)  # the second only where rounding to the first costs a request
OddSets = Sequence[tuple[Array, float]]


class Proof:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.certificate = Certificate(1)  # no prices: every request that has a route
        self.certified = run.upper_bound = run.routable
        self.price: Array | None = None  # by resource: the last that were offered
        self.lp_value: float | None = None
        self.solver_bound: int | None = None
        hops = run.settings.max_hops
        self._is_hop_limited = bool(hops and hops < len(run.instance.nodes) - 1)

    def offer_prices(self, price: Array, value: float, odd_sets: OddSets = ()) -> None:
        """Keep these prices, which should prove about `value`, if they prove no less.

        The verifier checks them here, on the run's clock. If that runs out, the weaker stay.
        """
        run, self.price = self.run, price
        if value >= min(self.certified + 1, run.routable - 1e-7):
            return
        for scale in _SCALES:
            certificate = whole_prices(run, price, scale, odd_sets)
            bound = run.bounds.of(certificate, run.wavelengths, run.checkpoint)
            if bound <= self.certified and bound < run.routable:
                self.certificate, self.certified = certificate, bound
                run.upper_bound = min(bound, run.upper_bound or bound)
            if bound <= value + 1e-6:
                return

    def offer_solver_bound(self, bound: int) -> None:
        if bound < min(self.certified, self.run.ceiling):
            self.solver_bound = bound
            if not self._is_hop_limited:
                self.run.upper_bound = bound
            self.run.lower_ceiling(bound)

    def withdraw(self, solver_bound: int | None) -> None:
        """Go back to this bound, since the solver that sent the later ones failed."""
        self.solver_bound = solver_bound
        self.run.ceiling = self.certified if solver_bound is None else solver_bound

    def fields(self) -> dict[str, Any]:
        """For the `Result`."""
        fields = {"certificate": self.certificate, "certified_bound": self.certified}
        # A bound below a verified solution would be the solver's error, and is not passed on.
        if (bound := self.solver_bound) is not None and self.run.best.accepted <= bound:
            fields["hop_limited_bound" if self._is_hop_limited else "solver_bound"] = bound
        return fields


def whole_prices(run: Run, price: Array, scale: int, odd_sets: OddSets = ()) -> Certificate:
    """Parallel fibres take the lowest of their prices, which leaves every distance as it is."""
    nodes, network = run.instance.nodes, run.network
    amounts = np.rint(price[network.resource] * scale).astype(np.int64)
    once = network.twin >= np.arange(len(amounts))
    whole: dict[Pair, int] = {}
    for tail, head, amount in np.array([network.tail, network.head, amounts]).T[once].tolist():
        arc = nodes[tail], nodes[head]
        whole[arc] = min(amount, whole.get(arc, amount))
    sets = [
        (tuple(nodes[v] for v in np.flatnonzero(inside ^ (2 * inside.sum() > len(nodes)))), amount)
        for inside, q in odd_sets
        if (amount := round(float(q) * scale))
    ]
    prices = tuple((*arc, amount) for arc, amount in whole.items() if amount)
    return Certificate(scale, prices, tuple(sets))
