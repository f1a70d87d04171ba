"""The two kinds of bound on a run: a certificate's, and HiGHS's own. Both are in whole units."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ...heuristics.building_blocks import LEVELS, Array, FractionalRouting, Run, is_slowed_by_reach
from ...instances import Certificate
from ...instances.problem.instance import unplaced_lit
from ...instances.problem.totals import to_units, to_value
from ..formulations.lightpath_lp import LightpathLp
from ..formulations.route_lp import RouteLp
from .certificates.whole_prices import OddSets, whole_prices

_SCALES = (10**6, 10**12)  # the second only where rounding to the first costs a unit


class Proof:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.certificate = Certificate(1)  # no prices: every request that has a route
        self.certified = run.total
        run.upper_bound = run.total
        self.price: Array | None = None  # by resource: the last that were offered
        self.odd_sets: OddSets = ()  # and theirs
        self.fractional: FractionalRouting | None = None  # to go on from
        self.lightpath_lp: LightpathLp | None = None  # if it was solved, for its columns
        self.route_lp: RouteLp | None = None  # likewise
        self.lp_value: float | None = None
        self.whole_flow = 0  # a value that is known to fit in whole numbers, wavelengths merged
        self.solver_bound: int | None = None
        hops = run.settings.max_hops
        self._is_hop_limited = bool(hops and hops < len(run.instance.nodes) - 1)
        self._guesses_lit = bool(unplaced_lit(run.instance))  # then HiGHS's bounds only end the run

    def offer_prices(self, price: Array, gain: float, odd_sets: OddSets = ()) -> None:
        self.price = price
        self.odd_sets = odd_sets
        at_scale = partial(whole_prices, self.run, price, odd_sets=odd_sets)
        if is_slowed_by_reach(self.run.network) and price.any():
            self.offer(at_scale, gain, scales=[math.ceil(LEVELS / price.mean())])
        else:
            self.offer(at_scale, gain)

    def offer(
        self, at_scale: Callable[[int], Certificate], gain: float, scales: Sequence[int] = _SCALES
    ) -> None:
        """Keep this certificate, which should prove about `gain`, if it proves no less.

        The verifier checks it here, on the run's clock. If that runs out, the weaker stays.
        """
        run = self.run
        value = gain * run.network.typical
        if value >= min(self.certified + 1, run.total - 1e-7):
            return
        for scale in scales:
            certificate = at_scale(scale)
            proven = run.bounds.of(certificate, run.wavelengths, run.checkpoint)
            bound = to_units(run.instance, proven)
            if bound <= self.certified and bound < run.total:
                self.certificate = certificate
                self.certified = bound
                run.upper_bound = min(bound, run.upper_bound or bound)
            if bound <= value + 1e-6:
                return

    def note_lp(self, gain: float) -> None:
        """Keep an LP's value, after its prices were offered.

        HiGHS misses values that are tiny beside the others. The certificate counts them all.
        """
        value = round(float(gain) * self.run.network.typical, 5)
        self.lp_value = float(max(self.certified, value))

    def offer_solver_bound(self, bound: int) -> None:
        if bound < min(self.certified, self.run.ceiling):
            self.solver_bound = bound
            if not (self._is_hop_limited or self._guesses_lit):
                self.run.upper_bound = bound
            self.run.lower_ceiling(bound)

    def withdraw(self, solver_bound: int | None) -> None:
        """Go back to this bound, since the solver that sent the later ones failed."""
        self.solver_bound = solver_bound
        self.run.ceiling = self.certified if solver_bound is None else solver_bound

    def fields(self) -> dict[str, Any]:
        """What is proven, as the fields of a `Result`."""
        certified = to_value(self.run.instance, self.certified)
        fields = {"certificate": self.certificate, "certified_bound": certified}
        # A bound below a verified solution would be the solver's error, and is not passed on.
        bound = self.solver_bound
        if bound is not None and self.run.value <= bound and not self._guesses_lit:
            name = "hop_limited_bound" if self._is_hop_limited else "solver_bound"
            fields[name] = to_value(self.run.instance, bound)
        return fields
