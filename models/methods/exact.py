"""The two methods that prove what they find: `ilp` and `exact`."""

import math
import warnings
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

from ...heuristics.annealing.local_search import Chain, guiding_prices, warm_up
from ...heuristics.engine.network import pack, unpack
from ...heuristics.engine.run import Options, Run, Settings
from ...heuristics.greedy.multistart import greedy_solution
from ...instances import InputError, Instance, Result, Solution, verify
from ...instances.limits import check_wavelengths
from ..formulations.arc_flow import MAX_VARIABLES, check_buildable, count_variables, hop_positions
from ..highs.background import SolverError, messages
from ..highs.branch_and_bound import IlpProblem, solve_ilp
from .flow_bound import DEFAULT_SECONDS, Proof

_WARM_START_ROUNDS = 20
_SMALL_ILP = 2_000  # variables
_SECONDS_A_VARIABLE = 2e-4  # with less time than this, HiGHS does not get past the root LP


def ilp(
    instance: Instance,
    wavelengths: int,
    *,
    warm_start: Result | Solution | None = None,
    **options: Unpack[Options],
) -> Result:
    """Solve the arc-flow ILP with HiGHS, for at most 60 s unless given a limit.

    It starts from `warm_start`, or else from a short local search of `iterations` rounds.
    """
    settings = Settings(**options)
    check_buildable(instance, check_wavelengths(wavelengths), settings.max_hops)
    run = _Run(instance, wavelengths, settings, warm_start)
    search = run.search

    def work() -> None:
        if warm_start is None:
            search.offer(greedy_solution(search))
        run.proof.tighten(0.3)
        if warm_start is None:
            rounds = settings.iterations or _WARM_START_ROUNDS
            Chain(search, guiding_prices(search), 0, rounds).run()
        run.branch_and_bound(math.inf)

    search.execute(work)
    return run.result("ilp")


def exact(
    instance: Instance,
    wavelengths: int,
    *,
    warm_start: Result | Solution | None = None,
    **options: Unpack[Options],
) -> Result:
    """Search until a solution meets the flow LP's bound, for at most 60 s unless given a limit.

    If the search stalls below the bound, the arc-flow ILP takes over on one core. `iterations`
    caps the rounds of local search. docs/exact.md describes the method.
    """
    run = _Run(instance, wavelengths, Settings(**options), warm_start)
    search = run.search
    rounds = search.settings.iterations or math.inf

    def prove(chain: Chain, others: int) -> None:
        run.proof.tighten(1.0 if others else 0.3)
        run.lower_ceiling(run.proof.certified)
        variables = count_variables(instance, search.wavelengths, search.settings.max_hops)
        ilp_seconds = variables * _SECONDS_A_VARIABLE
        patience = ilp_seconds / 4 if others else ilp_seconds  # other chains go on meanwhile
        while variables <= MAX_VARIABLES and not search.should_stop():
            chain.run(patience)
            if search.seconds_left() < ilp_seconds:
                break
            # On one core the two take turns, each turn twice as long as the last.
            patience = max(2 * patience, 1.0)
            is_last_turn = others or not chain.rounds_left
            if not run.branch_and_bound(math.inf if is_last_turn else patience):
                break
            if is_last_turn:
                return
        chain.run()

    def work() -> None:
        search.offer(greedy_solution(search))
        prices = guiding_prices(search)
        run.proof.offer(prices.best, prices.bound)
        count = 1 if search.settings.iterations else search.threads
        first, *others = (Chain(search, prices, number, rounds) for number in range(count))
        search.in_parallel([partial(prove, first, len(others)), *(chain.run for chain in others)])

    search.execute(work)
    return run.result("exact")


class _Run:
    """A search, and the two kinds of bound on it: a certificate's and HiGHS's own."""

    def __init__(
        self,
        instance: Instance,
        wavelengths: int,
        settings: Settings,
        warm_start: Result | Solution | None,
    ) -> None:
        start = _checked_start(instance, wavelengths, settings, warm_start)
        warm_up()
        if settings.time_limit is None:
            settings = replace(settings, time_limit=DEFAULT_SECONDS)
        self.search = Run(instance, wavelengths, settings)
        self.search.offer(pack(instance, self.search.network, start))
        self.proof = Proof(self.search)
        self._solver_bound: int | None = None
        self._is_hop_limited = hop_positions(instance, settings.max_hops).start > 0

    def lower_ceiling(self, bound: int) -> None:
        self.search.ceiling = min(self.search.ceiling, bound)
        self.search.should_stop()  # halts the other threads if the bound is met

    def branch_and_bound(self, seconds: float) -> bool:
        """Give HiGHS the ILP and the best solution so far. Returns False if it failed."""
        search = self.search
        instance, settings, deadline = search.instance, search.settings, search.seconds() + seconds
        if search.should_stop():
            return True
        start = unpack(instance, search.network, search.best)
        problem = IlpProblem(instance, search.wavelengths, settings.max_hops, settings.seed, start)
        small = count_variables(instance, search.wavelengths, settings.max_hops) < _SMALL_ILP

        def stop() -> bool:
            return search.should_stop() or search.seconds() > deadline

        try:
            for message in messages(partial(solve_ilp, problem), stop, small=small):
                self._take(message)
        except SolverError as error:
            self._solver_bound = None
            warnings.warn(f"the ILP was abandoned: {error}", RuntimeWarning, stacklevel=1)
            return False
        return True

    def _take(self, message: Solution | int) -> None:
        search = self.search
        if isinstance(message, Solution):
            if not (verdict := verify(search.instance, message, search.wavelengths)):
                raise SolverError(f"its solution is {verdict}")
            search.offer(pack(search.instance, search.network, message))
        elif self._solver_bound is None or message < self._solver_bound:
            self._solver_bound = message
            self.lower_ceiling(message)
            if not self._is_hop_limited:
                search.upper_bound = min(self.proof.certified, message)

    def result(self, method: str) -> Result:
        proof, bound = self.proof, self._solver_bound
        fields: dict[str, Any] = {"certificate": proof.certificate}
        # A bound below a verified solution would be the solver's error, and is not passed on.
        if bound is not None and self.search.best.accepted <= bound < proof.certified:
            fields["hop_limited_bound" if self._is_hop_limited else "solver_bound"] = bound
        self.search.iterations = None
        return self.search.result(method, {}, certified_bound=proof.certified, **fields)


def _checked_start(
    instance: Instance, wavelengths: int, settings: Settings, start: Result | Solution | None
) -> Solution:
    solution = start.solution if isinstance(start, Result) else Solution(start or ())
    verdict = verify(instance, solution, wavelengths)
    if not verdict.valid:
        raise InputError(f"the warm start is invalid: {verdict.violations[0]}")
    if settings.max_hops and any(len(path) - 1 > settings.max_hops for path, _ in solution):
        raise InputError(f"the warm start has a route of more than {settings.max_hops} hops")
    return solution
