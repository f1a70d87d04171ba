"""From the values of the arc-flow ILP's variables to lightpaths, and back."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise, repeat
from typing import Any

from ...instances import InputError, Lightpath, Solution, verify
from ...instances.problem.solution import starting_at
from .steps import Steps

Key = tuple[int, ...]  # a variable's index: five numbers for a flow, three for an accept


def is_accept(key: Key) -> bool:
    return len(key) == 3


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
    if len(solution) != sum(count for key, count in whole.items() if is_accept(key)):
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
        values[c, d, w] += 1
        h = steps.start(c)
        onward = starting_at(steps.commodities[c].source, lightpath._replace(path=tuple(path)))
        for (u, v), kind in zip(pairwise(onward.path), onward.fibres or repeat(0), strict=False):
            values[c, w, u, steps.door(v, kind), h] += 1
            h += steps.advance(c, u, steps.door(v, kind))
    return values


def as_lightpaths(steps: Steps, values: Mapping[Key, int]) -> Solution:
    """Take the flows apart: each route goes on from its source for as long as it can."""
    doors_from: dict[Key, list[int]] = defaultdict(list)  # by (c, w, u, h)
    ending_at: dict[Key, list[int]] = defaultdict(list)  # demands by (c, w, target)
    for key, count in values.items():
        if not is_accept(key):
            c, w, u, door, h = key
            doors_from[c, w, u, h] += [door] * count
        elif steps.names_demands:
            c, d, w = key
            ending_at[c, w, steps.sinks[c, d].target] += [d] * count
    lightpaths = []
    for c, w in [(c, w) for c, w, u, _ in doors_from if u == steps.commodities[c].source]:
        source, slots, _ = steps.commodities[c]
        while doors_from[c, w, source, steps.start(c)]:
            path, doors = _take_a_route(steps, doors_from, c, w)
            demands = ending_at[c, w, path[-1]]
            lightpath = Lightpath(
                path=tuple(steps.nodes[v] for v in path),
                wavelength=w,
                slots=slots,
                demand=demands.pop() if demands else None,
                fibres=steps.fibres_along(source, doors),
            )
            lightpaths.append(lightpath)
    return Solution(lightpaths)


def _take_a_route(
    steps: Steps, doors_from: dict[Key, list[int]], c: int, w: int
) -> tuple[list[int], list[int]]:
    """Its nodes and its doors, which are taken out of the flow. Cycles are dropped."""
    path = [steps.commodities[c].source]
    doors: list[int] = []
    h = steps.start(c)
    while onward := doors_from[c, w, path[-1], h]:
        doors.append(onward.pop())
        h += steps.advance(c, path[-1], doors[-1])
        path.append(steps.head(doors[-1]))
        hops = path.index(path[-1])
        path = path[: hops + 1]
        doors = doors[:hops]
    return path, doors
