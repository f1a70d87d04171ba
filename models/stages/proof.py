"""The two kinds of bound on a run: a certificate's, and HiGHS's own. Both are in whole units."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...heuristics.building_blocks import Array, Run
from ...instances import Certificate
from ...instances.problem.instance import demand_table, routable_demands, unplaced_lit
from ...instances.problem.labels import Label, Pair
from ...instances.problem.totals import to_units, to_value
from ...instances.problem.values import decimals_of
from ..formulations.lightpath_lp import LightpathLp
from ..formulations.route_lp import RouteLp

_SCALES = (10**6, 10**12)  # the second only where rounding to the first costs a unit
OddSets = Sequence[tuple[Array, float]]


class Proof:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.certificate = Certificate(1)  # no prices: every request that has a route
        self.certified = run.upper_bound = run.total
        self.price: Array | None = None  # by resource: the last that were offered
        self.odd_sets: OddSets = ()  # and theirs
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
        self.offer(partial(whole_prices, self.run, price, odd_sets=odd_sets), gain)

    def offer(self, at_scale: Callable[[int], Certificate], gain: float) -> None:
        """Keep this certificate, which should prove about `gain`, if it proves no less.

        The verifier checks it here, on the run's clock. If that runs out, the weaker stays.
        """
        run = self.run
        value = gain * self.run.network.typical
        if value >= min(self.certified + 1, run.total - 1e-7):
            return
        for scale in _SCALES:
            certificate = at_scale(scale)
            bound = to_units(
                run.instance, run.bounds.of(certificate, run.wavelengths, run.checkpoint)
            )
            if bound <= self.certified and bound < run.total:
                self.certificate = certificate
                self.certified = bound
                run.upper_bound = min(bound, run.upper_bound or bound)
            if bound <= value + 1e-6:
                return

    def note_lp(self, gain: float) -> None:
        """After its prices were offered.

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
        """For the `Result`."""
        certified = to_value(self.run.instance, self.certified)
        fields = {"certificate": self.certificate, "certified_bound": certified}
        # A bound below a verified solution would be the solver's error, and is not passed on.
        bound = self.solver_bound
        if bound is not None and self.run.value <= bound and not self._guesses_lit:
            name = "hop_limited_bound" if self._is_hop_limited else "solver_bound"
            fields[name] = to_value(self.run.instance, bound)
        return fields


def _scale_and_factor(run: Run, precision: int) -> tuple[int, float]:
    """A scale that makes each value whole, and a gain of 1 at least `precision`; and that gain."""
    unit = demand_table(run.instance).unit
    typical = float(unit * run.network.typical)
    scale: int = 10 ** max(decimals_of(unit), math.ceil(math.log10(precision / typical)))
    return scale, scale * typical


def _has_too_wide_modes(run: Run) -> bool:
    """Only the formula with channel prices sees that they do not fit."""
    demands = routable_demands(run.instance) if run.instance.flex_grid else ()
    return any(terms.modes[-1][0] > run.wavelengths for *_, terms in demands)


def whole_prices(run: Run, price: Array, precision: int, odd_sets: OddSets = ()) -> Certificate:
    """Parallel fibres take the lowest of their prices, which leaves every distance as it is.

    Where a reach tells them apart, each length pays what its own lowest is above that.
    """
    nodes = run.instance.nodes
    network = run.network
    scale, factor = _scale_and_factor(run, precision)
    once = network.twin >= np.arange(len(network.twin))
    columns = network.tail, network.head, network.metres, np.rint(price[network.resource] * factor)
    whole: dict[Pair, int] = {}
    by_length: dict[tuple[Label, Label, int], int] = {}
    for tail, head, metres, amount in zip(*(each[once].tolist() for each in columns), strict=True):
        u, v = nodes[tail], nodes[head]
        whole[u, v] = int(min(amount, whole.get((u, v), amount)))
        by_length[u, v, metres] = int(min(amount, by_length.get((u, v, metres), amount)))
    sets = [
        (tuple(nodes[v] for v in np.flatnonzero(inside ^ (2 * inside.sum() > len(nodes)))), amount)
        for inside, q in odd_sets
        if (amount := round(float(q) * factor))
    ]
    return Certificate(
        scale,
        prices=tuple((u, v, amount) for (u, v), amount in whole.items() if amount),
        odd_sets=tuple(sets),
        channel_prices=() if _has_too_wide_modes(run) else None,
        length_prices=tuple(
            (u, v, metres, amount - whole[u, v])
            for (u, v, metres), amount in by_length.items()
            if amount > whole[u, v]
        ),
    )


def whole_channel_prices(
    run: Run, price: Array, layer_of: Array, precision: int, odd_sets: OddSets
) -> Certificate:
    """`price` is [layer, resource], and infinite where lit. A bundle's lowest is its own price."""
    nodes = run.instance.nodes
    network = run.network
    factor = _scale_and_factor(run, precision)[1]
    once = np.flatnonzero(network.twin >= np.arange(len(network.twin)))
    ends = np.column_stack([network.tail, network.head])[once]
    bundles, bundle_of = np.unique(ends, axis=0, return_inverse=True)
    amounts = np.full((len(bundles), len(price)), np.inf)
    np.minimum.at(amounts, bundle_of, np.rint(price[:, network.resource[once]].T * factor))
    lowest = np.nan_to_num(amounts.min(axis=1), posinf=0)
    above = np.nan_to_num(amounts - lowest[:, None], posinf=0)[:, layer_of]
    arcs = [(nodes[tail], nodes[head]) for tail, head in bundles.tolist()]
    return replace(
        whole_prices(run, np.zeros(network.resources), precision, odd_sets),
        prices=tuple((*arcs[b], int(lowest[b])) for b in np.flatnonzero(lowest)),
        channel_prices=tuple(
            (*arcs[b], w, int(above[b, w])) for b, w in np.argwhere(above).tolist()
        ),
    )
