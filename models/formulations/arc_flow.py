"""The arc-flow ILP in Pyomo. docs/problem.md states the same model in symbols."""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise, repeat
from typing import Any

from ...instances import InputError, Instance, Lightpath, Solution, verify
from ...instances.limits import check_whole
from ...instances.problem.instance import reach_of
from ...instances.problem.lit import in_both_directions
from ...instances.problem.solution import starting_at
from ...instances.problem.totals import to_value
from ...instances.problem.wavelengths import wavelengths_for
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
        size = f"{'at least' if reach_of(instance).longest else 'about'} {variables:,} variables"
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
        Where demands have values or modes, they are `flow[c, w, u, v, h]` and `accept[c, d, w]`:
        c numbers the `commodities`, each a (source, slots, reach in metres); w is a first slot;
        and d is a place in `instance.demand_list`. Where parallel fibres differ under a reach,
        v is raised by the number of nodes for the second shortest, twice that for the third, and
        so on.
    """
    import pyomo.environ as pyo

    wavelengths = wavelengths_for(instance, wavelengths, to_solve=False)
    if max_hops is not None:
        check_whole(max_hops, "max_hops", 1)
    check_buildable(instance, wavelengths, max_hops)
    steps = Steps(instance, max_hops)
    commodities = steps.commodities
    sinks = steps.sinks
    fibres = steps.fibres
    number = steps.number
    firsts = {c: range(wavelengths - slots + 1) for c, (_, slots, _) in commodities.items()}
    by_commodity = steps.by_commodity(MAX_VARIABLES // wavelengths)
    row_of: dict[tuple[int, int], tuple[int, int]] = {}  # opposite fibres may share one
    for u, v in fibres:
        row_of[u, v] = (u, v)
        if instance.bidirectional:
            row_of[u, v] = row_of.get(steps.opposite(u, v), (u, v))
    channels = in_both_directions(instance.lit) if instance.bidirectional else instance.lit
    lit = Counter((number[u], number[v], w) for u, v, w in channels)
    into = defaultdict(list)
    out_of = defaultdict(list)
    across = defaultdict(list)
    arriving_as = defaultdict(list)
    leaving_as = defaultdict(list)
    for c in filter(firsts.__getitem__, by_commodity):
        for u, v, h in by_commodity[c]:
            into[c, steps.head(v)].append((u, v, h))
            out_of[c, u].append((u, v, h))
            across[row_of[u, v]].append((c, (u, v, h)))
            if steps.start(c):
                arriving_as[c, steps.head(v), h + steps.advance(c, u, v)].append((u, v, h))
                leaving_as[c, u, h].append((u, v, h))
    ending_at = defaultdict(list)
    serving = defaultdict[Key, list[tuple[int, int]]](list)
    for c, d in (key for key in sinks if firsts[key[0]]):
        ending_at[c, sinks[c, d].target].append(d)
        serving[(d,) if steps.names_demands else (c, d)].append((c, d))

    model = pyo.ConcreteModel(name="max-RWA")
    model._made_from = (instance, wavelengths, max_hops)
    model.commodities = commodities
    model.flow = pyo.Var(
        [(c, w, *step) for c, own in by_commodity.items() for w in firsts[c] for step in own],
        domain=pyo.NonNegativeIntegers,
        bounds=lambda _, c, w, u, v, h: (0, fibres[u, v]),
    )
    model.accept = pyo.Var(
        [(c, d, w) for c, d in sinks for w in firsts[c]],
        domain=pyo.NonNegativeIntegers,
        bounds=lambda _, c, d, w: (0, sinks[c, d].requests),
    )
    value = {key: to_value(instance, sink.value) for key, sink in sinks.items()}
    model.accepted = pyo.Objective(
        expr=pyo.quicksum(value[c, d] * x for (c, d, _), x in model.accept.items()),
        sense=pyo.maximize,
    )

    def total(c: int, w: int, some: list[Step]) -> Any:
        return sum(model.flow[c, w, *step] for step in some)

    def conservation(m: Any, c: int, w: int, v: int) -> Any:
        ending = sum(m.accept[c, d, w] for d in ending_at.get((c, v), ()))
        return total(c, w, into[c, v]) - total(c, w, out_of[c, v]) == ending

    def no_clash(m: Any, u: int, v: int, w: int) -> Any:
        crossing = sum(
            m.flow[c, first, *step]
            for c, step in across[u, v]
            for first in firsts[c][max(w - commodities[c].slots + 1, 0) : w + 1]
        )
        return crossing <= steps.room(u, v, lit[u, steps.head(v), w])

    def requested(m: Any, *demand: int) -> Any:
        accepted = sum(m.accept[c, d, w] for c, d in serving[demand] for w in firsts[c])
        return accepted <= sinks[serving[demand][0]].requests

    def hop_order(m: Any, c: int, w: int, v: int, h: int) -> Any:
        return total(c, w, leaving_as[c, v, h]) <= total(c, w, arriving_as[c, v, h])

    places = [(c, v) for c, v in sorted({*into, *out_of, *ending_at}) if v != commodities[c].source]
    model.conservation = pyo.Constraint(
        [(c, w, v) for c, v in places for w in firsts[c]], rule=conservation
    )
    model.no_clash = pyo.Constraint(
        [(*arc, w) for arc in across for w in range(wavelengths)], rule=no_clash
    )
    model.requested = pyo.Constraint(list(serving), rule=requested)
    if any(map(steps.start, commodities)):
        later = [(c, v, h) for c, v, h in leaving_as if v != commodities[c].source]
        model.hop_order = pyo.Constraint(
            [(c, w, v, h) for c, v, h in later for w in firsts[c]], rule=hop_order
        )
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
    """The variables' values, for a solution that a run has unpacked."""
    values: Counter[Key] = Counter()
    commodity = {(d, steps.commodities[c].slots): c for c, d in steps.sinks}
    for lightpath in solution:
        path = [steps.number[label] for label in lightpath.path]
        w = lightpath.wavelength
        d = path[-1] if lightpath.demand is None else lightpath.demand
        c = path[0] if lightpath.demand is None else commodity[d, lightpath.slots]
        values[c, d, w] = values[c, d, w] + 1
        h = steps.start(c)
        onward = starting_at(steps.commodities[c].source, lightpath._replace(path=tuple(path)))
        for (u, v), kind in zip(pairwise(onward.path), onward.fibres or repeat(0), strict=False):
            values[c, w, u, steps.door(v, kind), h] += 1
            h += steps.advance(c, u, steps.door(v, kind))
    return values


def as_lightpaths(steps: Steps, values: Mapping[Key, int]) -> Solution:
    """Take the flows apart: each route goes on from its source for as long as it can."""
    heads: dict[Key, list[int]] = defaultdict(list)
    demands: dict[Key, list[int]] = defaultdict(list)
    for (c, *rest), count in values.items():
        if len(rest) == 4:
            w, u, v, h = rest
            heads[c, w, u, h] += [v] * count
        elif steps.names_demands:
            d, w = rest
            demands[c, w, steps.sinks[c, d].target] += [d] * count
    lightpaths = []
    for c, w in [(c, w) for c, w, u, _ in heads if u == steps.commodities[c].source]:
        source, slots, _ = steps.commodities[c]
        while heads[c, w, source, steps.start(c)]:
            path = [source]
            doors = list[int]()
            h = steps.start(c)
            while onward := heads[c, w, path[-1], h]:
                doors.append(onward.pop())
                h += steps.advance(c, path[-1], doors[-1])
                path.append(steps.head(doors[-1]))
                hops = path.index(path[-1])  # which drops a cycle
                path = path[: hops + 1]
                doors = doors[:hops]
            demand = ending.pop() if (ending := demands[c, w, path[-1]]) else None
            labels = tuple(steps.nodes[v] for v in path)
            lightpaths.append(
                Lightpath(labels, w, slots, demand, steps.fibres_along(source, doors))
            )
    return Solution(lightpaths)
