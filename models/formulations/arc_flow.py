"""The arc-flow ILP in Pyomo. docs/problem.md states the same model in symbols."""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from ...instances import InputError, Instance, Solution, verify
from ...instances.limits import check_whole
from ...instances.wavelengths import wavelengths_for
from .steps import Step, Steps

MAX_VARIABLES = 1_000_000  # Pyomo and HiGHS together need about 2 kB for each
_LEAST_SECONDS_TO_COUNT = 0.5

Key = tuple[int, ...]  # a variable's index: five numbers for a flow, three for an accept


def check_buildable(
    instance: Instance, wavelengths: int, max_hops: int | None, time_limit: float | None = None
) -> None:
    """Building takes many times as long as counting, so a count gets only part of the limit."""
    seconds = max((time_limit or math.inf) / 4, _LEAST_SECONDS_TO_COUNT)
    steps = Steps(instance, max_hops, time.monotonic() + seconds)
    try:
        variables = wavelengths * steps.variables(MAX_VARIABLES // wavelengths)
        if variables <= MAX_VARIABLES:
            return
        size = f"{'at least' if instance.reach else 'about'} {variables:,} variables"
        fault = f"would have {size}, more than the limit of {MAX_VARIABLES:,}"
    except TimeoutError:
        fault = "has too many variables to be built within the time limit"
    raise InputError(
        f"the ILP for {instance.name} at W = {wavelengths} {fault}; use --method exact, "
        "or `maxrwa bound` for an upper bound"
    )


def build_ilp(instance: Instance, wavelengths: int, *, max_hops: int | None = None) -> Any:
    """A Pyomo model with one commodity for each source and wavelength.

    Parameters:
        instance: The problem, with its rules.
        wavelengths: W.
        max_hops: The most arcs on a route. Default: no limit.

    Returns:
        A `ConcreteModel`. `flow[s, w, u, v, h]` counts lightpaths from s that cross u → v on
        wavelength w, and `accept[s, t, w]` those that end at t. Nodes are numbered by their
        place in `instance.nodes`. h is 0; with `max_hops` the arc's place on the route, from 1;
        and under a reach, 1 + the metres before it. Once solved, give it to `extract_solution`.
    """
    import pyomo.environ as pyo

    wavelengths = wavelengths_for(instance, wavelengths, to_solve=False)
    if max_hops is not None:
        check_whole(max_hops, "max_hops", 1)
    check_buildable(instance, wavelengths, max_hops)
    steps, channels = Steps(instance, max_hops), range(wavelengths)
    demand, fibres, number = steps.demand, steps.fibres, steps.number
    by_source = steps.by_source(MAX_VARIABLES // wavelengths)
    row_of: dict[tuple[int, int], tuple[int, int]] = {}  # opposite fibres may share one
    for u, v in fibres:
        row_of[u, v] = row_of.get((v, u), (u, v)) if instance.bidirectional else (u, v)
    lit = Counter((row_of[number[u], number[v]], w) for u, v, w in instance.lit)
    into, out_of, across = defaultdict(list), defaultdict(list), defaultdict(list)
    arriving_as, leaving_as = defaultdict(list), defaultdict(list)
    for s, own in by_source.items():
        for u, v, h in own:
            into[s, v].append((u, v, h))
            out_of[s, u].append((u, v, h))
            across[row_of[u, v]].append((s, (u, v, h)))
            if steps.is_limited:
                arriving_as[s, v, h + steps.advance[u, v]].append((u, v, h))
                leaving_as[s, u, h].append((u, v, h))

    model = pyo.ConcreteModel(name="max-RWA")
    model._made_from = instance, wavelengths, max_hops
    model.flow = pyo.Var(
        [(s, w, *step) for s, own in by_source.items() for w in channels for step in own],
        domain=pyo.NonNegativeIntegers,
        bounds=lambda _, s, w, u, v, h: (0, fibres[u, v]),
    )
    model.accept = pyo.Var(
        [(s, t, w) for s, t in demand for w in channels],
        domain=pyo.NonNegativeIntegers,
        bounds=lambda _, s, t, w: (0, demand[s, t]),
    )
    model.accepted = pyo.Objective(expr=pyo.quicksum(model.accept.values()), sense=pyo.maximize)

    def total(s: int, w: int, some: list[Step]) -> Any:
        return sum(model.flow[s, w, *step] for step in some)

    def conservation(m: Any, s: int, w: int, v: int) -> Any:
        ending = m.accept[s, v, w] if (s, v) in demand else 0
        return total(s, w, into[s, v]) - total(s, w, out_of[s, v]) == ending

    def no_clash(m: Any, u: int, v: int, w: int) -> Any:
        crossing = sum(m.flow[s, w, *step] for s, step in across[u, v])
        return crossing <= fibres[u, v] - lit[(u, v), w]

    def requested(m: Any, s: int, t: int) -> Any:
        return sum(m.accept[s, t, w] for w in channels) <= demand[s, t]

    def hop_order(m: Any, s: int, w: int, v: int, h: int) -> Any:
        return total(s, w, leaving_as[s, v, h]) <= total(s, w, arriving_as[s, v, h])

    places = sorted({*into, *out_of, *demand})
    model.conservation = pyo.Constraint(
        [(s, w, v) for s, v in places if v != s for w in channels], rule=conservation
    )
    model.no_clash = pyo.Constraint([(*arc, w) for arc in across for w in channels], rule=no_clash)
    model.requested = pyo.Constraint(list(demand), rule=requested)
    if steps.is_limited:
        later = [(s, w, v, h) for s, v, h in leaving_as if v != s for w in channels]
        model.hop_order = pyo.Constraint(later, rule=hop_order)
    return model


def extract_solution(model: Any) -> Solution:
    """The lightpaths in a `model` from `build_ilp`, after any Pyomo solver has solved it.

    Returns:
        A verified `Solution`. If the model's values are none, or no solution, an `InputError`.
    """
    if not hasattr(model, "_made_from"):
        raise InputError("this model was not made by build_ilp")
    instance, wavelengths, max_hops = model._made_from
    variables = (*model.flow.items(), *model.accept.items())
    values = {key: variable.value for key, variable in variables if variable.value is not None}
    if variables and not values:
        raise InputError("the model has no values; solve it first, and load the solution")
    if any(abs(value - round(value)) > 1e-4 for value in values.values()):
        raise InputError("the model's values are not whole numbers, so they are no lightpaths")
    whole = {key: round(value) for key, value in values.items() if value > 0.5}
    solution = as_lightpaths(Steps(instance, max_hops), whole)
    verdict = verify(instance, solution, wavelengths)
    if not verdict.valid:
        raise InputError(f"the model's values are no solution: {verdict.violations[0]}")
    if len(solution) != sum(count for key, count in whole.items() if len(key) == 3):
        raise InputError("the model's values are no solution: its flows are not what it accepts")
    return solution


def as_flows(steps: Steps, solution: Solution) -> Counter[Key]:
    """The variables' values, for a solution whose paths start at their pair's source."""
    values: Counter[Key] = Counter()
    for labels, w in solution:
        path, h = [steps.number[label] for label in labels], int(steps.is_limited)
        values[path[0], path[-1], w] += 1
        for u, v in pairwise(path):
            values[path[0], w, u, v, h] += 1
            h += steps.advance[u, v]
    return values


def as_lightpaths(steps: Steps, values: Mapping[Key, int]) -> Solution:
    """Take the flows apart: each route goes on from its source for as long as it can."""
    heads: dict[Key, list[int]] = defaultdict(list)
    for key, count in values.items():
        if len(key) == 5:
            s, w, u, v, h = key
            heads[s, w, u, h] += [v] * count
    lightpaths, first = [], int(steps.is_limited)
    for s, w in [(s, w) for s, w, u, _ in heads if u == s]:
        while heads[s, w, s, first]:
            path, h = [s], first
            while onward := heads[s, w, path[-1], h]:
                v = onward.pop()
                h += steps.advance[path[-1], v]
                path = path[: path.index(v) + 1] if v in path else [*path, v]  # drops a cycle
            lightpaths.append(([steps.nodes[node] for node in path], w))
    return Solution(lightpaths)
