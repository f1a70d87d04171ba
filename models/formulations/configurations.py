"""Column generation over configurations, which are sets of lightpaths that share a wavelength.

The master picks W configurations. Pricing is the arc-flow ILP on one wavelength, with a weight u
on each demand. For any weights from 0 to the values, no solution brings more than

    Σ over wavelengths of (the most weight that fits on it) + Σ over demands of count × (value − u).

That is the only bound sent. The master's own value is none, as it lacks configurations.
"""

import time
from collections import Counter, defaultdict
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from ...instances import Instance, Lightpath, Solution
from ...instances.problem.instance import demand_table
from ...instances.problem.labels import Pair
from ...instances.problem.totals import to_units
from ..highs import solver as highs
from ..highs.background import Send, Stop
from .compiled_ilp import CompiledIlp, IlpProblem
from .flows import is_accept

_SMOOTHING = (0.9, 0.6, 0.3, 0.0)  # the best weights' share, after 0, 1, 2 or 3 fruitless pricings
_PRICING_SECONDS = 4.0  # doubled whenever a pricing that was cut short brought nothing
_ROUNDING_SECONDS = 3.0


class Configuration(NamedTuple):
    group: int
    lightpaths: tuple[Lightpath, ...]  # on any wavelength


def alike_wavelengths(instance: Instance, wavelengths: int) -> dict[tuple[Pair, ...], list[int]]:
    """Groups of wavelengths, by the fibres that are lit on them. With none lit there is one."""
    lit = defaultdict(list)
    groups = defaultdict(list)
    for tail, head, wavelength in instance.lit:
        lit[wavelength].append((tail, head))
    for wavelength in range(wavelengths):
        groups[tuple(lit.get(wavelength, ()))].append(wavelength)
    return groups


def solve_configurations(
    problem: IlpProblem, weights: Any, known_bound: int, send: Send, stop: Stop
) -> None:
    """Sends each better bound as an int, and at the end a Solution. `weights` are by demand."""
    groups = alike_wavelengths(problem.instance, problem.wavelengths)
    master = _Master(problem.instance, list(groups.values()), stop)
    master.add_solution(problem.start)
    pricings = [_Pricing(problem, lit, stop) for lit in groups]
    weights = np.minimum(weights, master.value)
    best = np.inf
    fruitless = 0
    seconds = _PRICING_SECONDS
    margin = 1e-5 * problem.wavelengths  # HiGHS's tolerances, once for each wavelength
    while not stop():
        value, duals, group_duals = master.solve()
        if known_bound <= value + 1e-6:
            break  # no configuration can bring the bound below the master's value
        share = _SMOOTHING[fruitless] if best < np.inf else 1.0
        tried = np.clip(share * weights + (1 - share) * duals, 0, master.value).round(6)
        bound, found, was_cut = _price_all(master, pricings, tried, seconds)
        has_gained = False
        for configuration in found:
            gain = duals[master.demands_of(configuration)].sum() - group_duals[configuration.group]
            has_gained |= master.add(configuration) and gain > 1e-7
        if bound < best:
            best = bound
            weights = tried
            known_bound = min(known_bound, highs.whole_bound(-bound - margin) or 0)
            send(known_bound)
        if has_gained:
            fruitless = 0
        elif share > 0:
            fruitless += 1
        elif was_cut:
            seconds *= 2
        else:
            break
    if not stop():
        send(master.whole_solution())


def _price_all(
    master: "_Master", pricings: list["_Pricing"], weights: Any, seconds: float
) -> tuple[float, list[Configuration], bool]:
    """(the bound of these weights, good configurations, whether a pricing was cut short)."""
    bound = float(master.requests @ (master.value - weights))
    found = []
    was_cut = False
    for group, pricing in enumerate(pricings):
        most, sets, is_exact = pricing.solve(weights, seconds)
        bound += len(master.groups[group]) * most
        found += [Configuration(group, lightpaths) for lightpaths in sets]
        was_cut = was_cut or not is_exact
    return bound, found, was_cut


class _Pricing:
    def __init__(self, problem: IlpProblem, lit: tuple[Pair, ...], stop: Stop) -> None:
        instance = problem.instance.replace(lit=[(*arc, 0) for arc in lit])
        self._ilp = CompiledIlp(instance, 1, problem.max_hops)
        self._stop = stop
        self._gap = 0.01 / problem.wavelengths
        sinks = self._ilp.steps.sinks
        keys = enumerate(self._ilp.keys)
        accepts = [(column, sinks[key[:2]].demand) for column, key in keys if is_accept(key)]
        self._columns, self._demands = np.array(accepts).T

    def solve(self, weights: Any, seconds: float) -> tuple[float, list[Any], bool]:
        """(a bound on the weight that fits, good sets of lightpaths, whether it ended)."""
        cost = np.zeros_like(self._ilp.model.cost)
        cost[self._columns] = -weights[self._demands]
        model = self._ilp.model._replace(cost=cost)
        deadline = time.monotonic() + seconds

        def stop() -> bool:
            return self._stop() or time.monotonic() > deadline

        found = []
        solver = highs.load(model, stop, mip_abs_gap=self._gap)
        solver.cbMipImprovingSolution.subscribe(
            lambda event: found.append(np.array(event.data_out.mip_solution))
        )
        highs.run(solver, self._stop)  # its own deadline may be met late, at no harm
        if is_exact := highs.is_optimal(solver):
            found.append(solver.getSolution().col_value)
        bound = highs.dual_bound(solver)
        sets = [self._ilp.lightpaths(columns).lightpaths for columns in found[-5:]]
        return np.inf if bound is None else -bound, sets, is_exact


class _Master:
    """Columns: each demand's accepted requests, then how often each configuration is used.

    Rows: a demand accepts no more than configurations serve; a group has only its wavelengths.
    """

    def __init__(self, instance: Instance, groups: list[list[int]], stop: Stop) -> None:
        self.groups = groups
        self._stop = stop
        table = demand_table(instance)
        self.requests = np.array(table.count, float)
        self.value = np.array([to_units(instance, value) for value in table.value], float)
        self._number = {pair: index for index, pair in enumerate(instance.demands)}
        self._configurations: dict[tuple[int, ...], Configuration] = {}

    def demands_of(self, configuration: Configuration) -> list[int]:
        return [
            self._number[each.path[0], each.path[-1]] if each.demand is None else each.demand
            for each in configuration.lightpaths
        ]

    def add(self, configuration: Configuration) -> bool:
        """Returns whether it is new. Of those that serve the same demands, one is enough."""
        key = configuration.group, *sorted(self.demands_of(configuration))
        return self._configurations.setdefault(key, configuration) is configuration

    def add_solution(self, solution: Solution) -> None:
        on = defaultdict(list)
        for lightpath in solution:
            on[lightpath.wavelength].append(lightpath)
        for group, wavelengths in enumerate(self.groups):
            for wavelength in wavelengths:
                self.add(Configuration(group, tuple(on[wavelength])))

    def _model(self, integer: bool) -> highs.LinearModel:
        demands = len(self.requests)
        count = len(self._configurations)
        entries = [(demand, demand, 1) for demand in range(demands)]
        for column, (group, *served) in enumerate(self._configurations, demands):
            entries += [(demands + group, column, 1), *((demand, column, -1) for demand in served)]
        rows, columns, values = np.array(entries).T
        room = np.array([0] * demands + [len(group) for group in self.groups], np.float64)
        return highs.LinearModel(
            cost=np.concatenate([-self.value, np.zeros(count)]),
            lower=np.zeros(demands + count),
            upper=np.concatenate([self.requests, np.full(count, np.inf)]),
            matrix=scipy.sparse.csc_array((values, (rows, columns)), (len(room), demands + count)),
            row_lower=np.full(len(room), -np.inf),
            row_upper=room,
            integer=integer,
        )

    def solve(self) -> tuple[float, Any, Any]:
        """(value, duals by demand, duals by group)."""
        solver = highs.load(self._model(integer=False), lambda: False)
        highs.run(solver, self._stop)
        duals = -np.array(solver.getSolution().row_dual)
        demands = len(self.requests)
        return -solver.getInfo().objective_function_value, duals[:demands], duals[demands:]

    def whole_solution(self) -> Solution:
        """The best choice among the configurations at hand that is found in a few seconds."""
        solver = highs.load(self._model(integer=True), self._stop, time_limit=_ROUNDING_SECONDS)
        highs.run(solver, self._stop)
        if not solver.getSolution().value_valid:
            return Solution()
        uses = np.rint(solver.getSolution().col_value[len(self.requests) :]).astype(int)
        unused = [iter(group) for group in self.groups]
        lightpaths = []
        served: Counter[int] = Counter()
        for configuration, times in zip(self._configurations.values(), uses, strict=True):
            demands = self.demands_of(configuration)
            for wavelength in islice(unused[configuration.group], times):
                for lightpath, demand in zip(configuration.lightpaths, demands, strict=True):
                    served[demand] += 1
                    if served[demand] <= self.requests[demand]:
                        lightpaths.append(lightpath._replace(wavelength=wavelength))
        return Solution(lightpaths)
