"""The arc-flow ILP in Pyomo. docs/problem.md states the same model in symbols."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from ...instances import InputError, Instance
from ...instances.formats.atomic import PathLike, replacing
from ...instances.limits import check_wavelengths, check_whole

MAX_VARIABLES = 1_000_000  # Pyomo and HiGHS together need about 2 kB for each

Arc = tuple[int, int]


class Numbered(NamedTuple):
    """An instance with each node replaced by its place in `instance.nodes`."""

    nodes: int
    fibres: dict[Arc, int]
    demand: dict[Arc, int]


def numbered(instance: Instance) -> Numbered:
    number = {node: index for index, node in enumerate(instance.nodes)}
    return Numbered(
        len(number),
        dict(Counter((number[u], number[v]) for u, v in instance.arcs)),
        {(number[s], number[t]): count for (s, t), count in instance.demands.items()},
    )


def hop_positions(instance: Instance, max_hops: int | None) -> range:
    """The values of a flow's last index: its arc's place on the route, or just 0 with no limit."""
    is_limited = max_hops is not None and max_hops < len(instance.nodes) - 1
    return range(1, (max_hops or 0) + 1) if is_limited else range(1)


def count_variables(instance: Instance, wavelengths: int, max_hops: int | None = None) -> int:
    """An upper estimate, from counts alone."""
    flows = len({source for source, _ in instance.demands}) * len(set(instance.arcs))
    return wavelengths * (flows * len(hop_positions(instance, max_hops)) + len(instance.demands))


def check_buildable(instance: Instance, wavelengths: int, max_hops: int | None) -> None:
    variables = count_variables(instance, wavelengths, max_hops)
    if variables > MAX_VARIABLES:
        raise InputError(
            f"the ILP for {instance.name} at W = {wavelengths} would have about {variables:,} "
            f"variables, more than the limit of {MAX_VARIABLES:,}; use --method exact, "
            "or `maxrwa bound` for an upper bound"
        )


def build_ilp(instance: Instance, wavelengths: int, *, max_hops: int | None = None) -> Any:
    """A Pyomo model with one commodity for each source and wavelength.

    `flow[s, w, u, v, h]` counts lightpaths from s that cross u → v on wavelength w, and
    `accept[s, t, w]` those that end at t. Nodes are numbered by their place in `instance.nodes`.
    With `max_hops`, h is the arc's place on the route, from 1; without, it is 0.
    """
    import pyomo.environ as pyo

    wavelengths = check_wavelengths(wavelengths)
    if max_hops is not None:
        check_whole(max_hops, "max_hops", 1)
    check_buildable(instance, wavelengths, max_hops)
    nodes, fibres, demand = numbered(instance)
    sources, channels = sorted({s for s, _ in demand}), range(wavelengths)
    hops = hop_positions(instance, max_hops)
    is_limited = hops.start == 1
    # No route returns to its source, and the first hop is the one that leaves it.
    steps = {
        s: [
            (u, v, h)
            for u, v in fibres
            for h in hops
            if v != s and (not is_limited or (h == 1) == (u == s))
        ]
        for s in sources
    }
    into, out_of, across = defaultdict(list), defaultdict(list), defaultdict(list)
    for s in sources:
        for u, v, h in steps[s]:
            into[s, v].append((u, v, h))
            out_of[s, u].append((u, v, h))
            across[u, v].append((s, h))

    model = pyo.ConcreteModel(name="max-RWA")
    model.flow = pyo.Var(
        [(s, w, *step) for s in sources for w in channels for step in steps[s]],
        domain=pyo.NonNegativeIntegers,
        bounds=lambda _, s, w, u, v, h: (0, fibres[u, v]),
    )
    model.accept = pyo.Var(
        [(s, t, w) for s, t in demand for w in channels],
        domain=pyo.NonNegativeIntegers,
        bounds=lambda _, s, t, w: (0, demand[s, t]),
    )
    model.accepted = pyo.Objective(expr=pyo.quicksum(model.accept.values()), sense=pyo.maximize)
    places = [
        (s, w, v)
        for s in sources
        for v in range(nodes)
        if v != s and (into[s, v] or out_of[s, v] or (s, v) in demand)
        for w in channels
    ]

    @model.Constraint(places)  # type: ignore[untyped-decorator]
    def conservation(m: Any, s: int, w: int, v: int) -> Any:
        arriving = sum(m.flow[s, w, *step] for step in into[s, v])
        leaving = sum(m.flow[s, w, *step] for step in out_of[s, v])
        return arriving - leaving == (m.accept[s, v, w] if (s, v) in demand else 0)

    @model.Constraint([(*arc, w) for arc in across for w in channels])  # type: ignore[untyped-decorator]
    def no_clash(m: Any, u: int, v: int, w: int) -> Any:
        return sum(m.flow[s, w, u, v, h] for s, h in across[u, v]) <= fibres[u, v]

    @model.Constraint(list(demand))  # type: ignore[untyped-decorator]
    def requested(m: Any, s: int, t: int) -> Any:
        return sum(m.accept[s, t, w] for w in channels) <= demand[s, t]

    def hop_order(m: Any, s: int, w: int, v: int, hop: int) -> Any:
        leaving = [m.flow[s, w, a, b, h] for a, b, h in out_of[s, v] if h == hop]
        arrived = [m.flow[s, w, a, b, h] for a, b, h in into[s, v] if h == hop - 1]
        return sum(leaving) <= sum(arrived) if leaving else pyo.Constraint.Skip

    if is_limited:
        later_hops = [(*place, hop) for place in places for hop in hops[1:]]
        model.hop_order = pyo.Constraint(later_hops, rule=hop_order)
    return model


def export_ilp(
    instance: Instance, wavelengths: int, path: PathLike, *, max_hops: int | None = None
) -> None:
    """Write the ILP as .lp or .mps, by the suffix."""
    with replacing(path) as scratch:
        if scratch.suffix.lower() not in (".lp", ".mps"):
            raise InputError("a model is written as .lp or .mps", path)
        if not instance.demands:
            raise InputError(f"{instance.name} has no requests, so its model would be empty")
        model = build_ilp(instance, wavelengths, max_hops=max_hops)
        options = {"symbolic_solver_labels": True}
        model.write(str(scratch), format=scratch.suffix.lower()[1:], io_options=options)
