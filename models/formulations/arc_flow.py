"""The arc-flow ILP in Pyomo. docs/formulation.md has the same model in symbols."""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

from ...instances import InputError, Instance
from ...instances.keywords import checks_keywords
from ...instances.limits import check_whole
from ...instances.problem.instance import reach_of
from ...instances.problem.lit import in_both_directions
from ...instances.problem.totals import to_value
from ...instances.problem.wavelengths import wavelengths_for
from ...instances.sources.loading import InstanceLike, as_instance
from .flows import Key
from .steps import Step, Steps

MAX_VARIABLES = 1_000_000  # Pyomo and HiGHS together need about 2 kB for each
_LEAST_SECONDS_TO_COUNT = 0.5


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


@checks_keywords
def build_ilp(instance: InstanceLike, wavelengths: int, *, max_hops: int | None = None) -> Any:
    """A Pyomo model with one commodity for each source and wavelength.

    Parameters:
        instance: An `Instance`, or its name or file.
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

    instance = as_instance(instance)
    wavelengths = wavelengths_for(instance, wavelengths, to_solve=False)
    if max_hops is not None:
        check_whole(max_hops, "max_hops", 1)
    check_buildable(instance, wavelengths, max_hops)
    model = pyo.ConcreteModel(name="max-RWA")
    model._made_from = (instance, wavelengths, max_hops)
    parts = _Parts(instance, wavelengths, Steps(instance, max_hops), model, pyo)
    parts.add_variables()
    parts.add_objective()
    parts.add_conservation()
    parts.add_no_clash()
    parts.add_requested()
    parts.add_hop_order()
    return model


class _Parts:
    """c is a commodity, d a demand, w a first slot, and (u, v, h) a step."""

    def __init__(
        self, instance: Instance, wavelengths: int, steps: Steps, model: Any, pyo: Any
    ) -> None:
        self._instance = instance
        self._wavelengths = wavelengths
        self._steps = steps
        self._model = model
        self._pyo = pyo
        self._firsts = {
            c: range(wavelengths - commodity.slots + 1)
            for c, commodity in steps.commodities.items()
        }
        # A commodity that is wider than the band has no variables.
        by_commodity = steps.by_commodity(MAX_VARIABLES // wavelengths)
        self._own_steps = {c: own for c, own in by_commodity.items() if self._firsts[c]}
        self._sinks = {(c, d): sink for (c, d), sink in steps.sinks.items() if self._firsts[c]}

    def add_variables(self) -> None:
        pyo = self._pyo
        firsts = self._firsts
        self._model.commodities = self._steps.commodities
        self._model.flow = pyo.Var(
            [
                (c, w, *step)
                for c, own in self._own_steps.items()
                for w in firsts[c]
                for step in own
            ],
            domain=pyo.NonNegativeIntegers,
            bounds=lambda _, c, w, u, v, h: (0, self._steps.fibres[u, v]),
        )
        self._model.accept = pyo.Var(
            [(c, d, w) for c, d in self._sinks for w in firsts[c]],
            domain=pyo.NonNegativeIntegers,
            bounds=lambda _, c, d, w: (0, self._sinks[c, d].requests),
        )

    def add_objective(self) -> None:
        pyo = self._pyo
        value = {key: to_value(self._instance, sink.value) for key, sink in self._sinks.items()}
        accepted = pyo.quicksum(value[c, d] * x for (c, d, _), x in self._model.accept.items())
        self._model.accepted = pyo.Objective(expr=accepted, sense=pyo.maximize)

    def add_conservation(self) -> None:
        """What enters a node on a wavelength leaves it, or ends there."""
        into = self._grouped(lambda c, u, v, h: (c, self._steps.head(v)))
        out_of = self._grouped(lambda c, u, v, h: (c, u))
        ending_at = defaultdict(list)
        for (c, d), sink in self._sinks.items():
            ending_at[c, sink.target].append(d)

        def conservation(model: Any, c: int, w: int, v: int) -> Any:
            ending = sum(model.accept[c, d, w] for d in ending_at[c, v])
            return self._total(w, into[c, v]) - self._total(w, out_of[c, v]) == ending

        places = sorted({*into, *out_of, *ending_at})
        rows = [(c, w, v) for c, v in places if not self._is_source(c, v) for w in self._firsts[c]]
        self._model.conservation = self._pyo.Constraint(rows, rule=conservation)

    def add_no_clash(self) -> None:
        """On each wavelength, an arc carries no more lightpaths than it has unlit fibres."""
        steps = self._steps
        row_of = self._rows_of_arcs()
        across = self._grouped(lambda c, u, v, h: row_of[u, v])
        lit = self._lit()

        def no_clash(model: Any, u: int, v: int, w: int) -> Any:
            crossing = sum(
                model.flow[c, first, *step]
                for c, step in across[u, v]
                for first in self._firsts[c][max(w - steps.commodities[c].slots + 1, 0) : w + 1]
            )
            return crossing <= steps.room(u, v, lit[u, steps.head(v), w])

        rows = [(u, v, w) for u, v in across for w in range(self._wavelengths)]
        self._model.no_clash = self._pyo.Constraint(rows, rule=no_clash)

    def add_requested(self) -> None:
        """A demand has no more lightpaths than requests."""
        serving: dict[Key, list[tuple[int, int]]] = defaultdict(list)
        for c, d in self._sinks:
            serving[(d,) if self._steps.names_demands else (c, d)].append((c, d))

        def requested(model: Any, *demand: int) -> Any:
            accepted = sum(
                model.accept[c, d, w] for c, d in serving[demand] for w in self._firsts[c]
            )
            return accepted <= self._sinks[serving[demand][0]].requests

        self._model.requested = self._pyo.Constraint(list(serving), rule=requested)

    def add_hop_order(self) -> None:
        """Where routes have a limit, a flow leaves a node with the h that it arrived with."""
        steps = self._steps
        if not any(map(steps.start, steps.commodities)):
            return
        arriving = self._grouped(lambda c, u, v, h: (c, steps.head(v), h + steps.advance(c, u, v)))
        leaving = self._grouped(lambda c, u, v, h: (c, u, h))

        def hop_order(model: Any, c: int, w: int, v: int, h: int) -> Any:
            return self._total(w, leaving[c, v, h]) <= self._total(w, arriving[c, v, h])

        later = [(c, v, h) for c, v, h in leaving if steps.start(c) and not self._is_source(c, v)]
        rows = [(c, w, v, h) for c, v, h in later for w in self._firsts[c]]
        self._model.hop_order = self._pyo.Constraint(rows, rule=hop_order)

    def _grouped(
        self, key: Callable[[int, int, int, int], Key]
    ) -> dict[Key, list[tuple[int, Step]]]:
        """Each commodity's steps, by a key of (c, u, v, h)."""
        groups = defaultdict(list)
        for c, own in self._own_steps.items():
            for u, v, h in own:
                groups[key(c, u, v, h)].append((c, (u, v, h)))
        return groups

    def _total(self, w: int, some: list[tuple[int, Step]]) -> Any:
        flow = self._model.flow
        return sum(flow[c, w, *step] for c, step in some)

    def _is_source(self, c: int, v: int) -> bool:
        return v == self._steps.commodities[c].source

    def _rows_of_arcs(self) -> dict[tuple[int, int], tuple[int, int]]:
        """For bidirectional lightpaths, opposite fibres share one."""
        row_of: dict[tuple[int, int], tuple[int, int]] = {}
        for u, v in self._steps.fibres:
            shared = (
                row_of.get(self._steps.opposite(u, v)) if self._instance.bidirectional else None
            )
            row_of[u, v] = shared or (u, v)
        return row_of

    def _lit(self) -> Counter[tuple[int, int, int]]:
        instance = self._instance
        number = self._steps.number
        channels = in_both_directions(instance.lit) if instance.bidirectional else instance.lit
        return Counter((number[u], number[v], w) for u, v, w in channels)
