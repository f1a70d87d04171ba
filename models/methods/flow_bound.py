"""Upper bounds with certificates: from the flow LP's duals, or any other prices."""

import warnings
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from ...heuristics.engine.jit import Array
from ...heuristics.engine.prices import find_prices, round_work
from ...heuristics.engine.run import Run, Settings, tiny_instance
from ...instances import Certificate, Instance
from ...instances.labels import Pair
from ..formulations.flow_lp import FlowProblem, solve_flow_lp
from ..highs.background import SolverError, messages

DEFAULT_SECONDS = 60.0
_SCALES = (10**6, 10**12)  # the second only where rounding to the first costs a request
_SMALL_LP = 12_000  # variables: solved in well under a second
_LARGEST_LP = 2_000_000


@dataclass(frozen=True)
class Bound:
    """`upper_bound` is computed from the certificate. `lp_value` is None if the LP is unsolved."""

    upper_bound: int
    lp_value: float | None
    certificate: Certificate = field(repr=False)
    seconds: float
    interrupted: bool = field(default=False, repr=False)


def flow_bound(instance: Instance, wavelengths: int, *, time_limit: float | None = None) -> Bound:
    """The flow LP's bound. If the LP does not fit in the time (60 s), a slightly weaker one."""
    _warm_up()
    settings = Settings(time_limit=DEFAULT_SECONDS if time_limit is None else time_limit)
    run = Run(instance, wavelengths, settings)
    proof = Proof(run)
    run.execute(proof.tighten)
    interrupted = run.stopped_by == "interrupt"
    return Bound(proof.certified, proof.lp_value, proof.certificate, run.seconds(), interrupted)


class Proof:
    """The best certificate that a search has so far."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.certificate = Certificate(1)  # no prices: every request that has a route
        self.certified = run.upper_bound = int(run.network.demand.sum())
        self.lp_value: float | None = None

    def offer(self, price: Array, value: float) -> None:
        """Keep these prices, which should prove about `value`, if they prove no less."""
        run = self._run
        if value >= self.certified + 1:
            return
        for scale in _SCALES:
            certificate = _whole_prices(run, price, scale)
            bound = certificate.bound(run.instance, run.wavelengths)
            if bound <= self.certified and bound < run.network.demand.sum():
                self.certificate, self.certified = certificate, bound
                run.upper_bound = bound
            if bound <= value + 1e-6:
                return

    def tighten(self, share: float = 1.0) -> None:
        """Spend at most this share of the time left on the flow LP.

        Where it may not finish, subgradient descent goes first, so that there is a bound anyway.
        """
        run, network = self._run, self._run.network
        pairs = network.source, network.target, network.demand
        problem = FlowProblem(
            len(network.hops), network.tail, network.head, *pairs, run.wavelengths
        )
        if not problem.variables:
            self.lp_value = 0.0
            return
        seconds = max(0.0, share * run.seconds_left())
        deadline = run.seconds() + seconds
        lp_seconds = 2.5 * (problem.variables / 50_000) ** 2  # a rough fit to measurements
        if lp_seconds > seconds / 8:
            rounds = int(np.clip(1e7 * seconds // round_work(network), 30, 3000))
            prices = find_prices(network, run.wavelengths, rounds, run.halt)
            self.offer(prices.best, prices.bound)
        if lp_seconds > 2 * seconds or problem.variables > _LARGEST_LP:
            return

        def stop() -> bool:
            return run.is_halted() or run.seconds() > deadline

        task, small = partial(solve_flow_lp, problem), problem.variables < _SMALL_LP
        try:
            for value, price in messages(task, stop, small=small):
                self.lp_value = round(value, 5) + 0.0  # not -0.0
                self.offer(price, value)
        except SolverError as error:
            warnings.warn(f"the flow LP was not solved: {error}", RuntimeWarning, stacklevel=1)


def _whole_prices(run: Run, price: Array, scale: int) -> Certificate:
    """Parallel fibres take the lowest of their prices, which leaves every distance as it is."""
    nodes, network = run.instance.nodes, run.network
    whole: dict[Pair, int] = {}
    amounts = np.rint(price * scale).astype(np.int64).tolist()
    for tail, head, amount in zip(
        network.tail.tolist(), network.head.tolist(), amounts, strict=True
    ):
        arc = nodes[tail], nodes[head]
        whole[arc] = min(amount, whole.get(arc, amount))
    return Certificate(scale, tuple((*arc, amount) for arc, amount in whole.items() if amount))


@cache
def _warm_up() -> None:
    run = Run(tiny_instance(), 1, Settings())
    find_prices(run.network, 1, 1, run.halt)
