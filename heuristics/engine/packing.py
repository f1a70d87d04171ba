"""The way from a solution's arrays to the labels that users see, and back."""

from collections.abc import Iterable, Iterator
from itertools import pairwise, product, repeat

import numpy as np

from ...instances import Instance, Lightpath, Solution
from ...instances.checker.tracing import demands_served, named_solution
from ...instances.problem.demand_table import distinct
from ...instances.problem.instance import demand_table, node_numbers
from ...instances.problem.labels import Label, LabelFinder
from ...instances.problem.solution import starting_at, unchecked_solution
from .jit import Array
from .network import Network, fibres_along, kinds_by_arc, parallel_arcs
from .packed import PackedSolution, Routes, in_narrowest_modes, place_in_demand


def unpack(instance: Instance, network: Network, packed: PackedSolution) -> Solution:
    table = demand_table(instance)
    mode = packed.routes.mode
    demands = _demands_served(network, mode)
    lightpaths: Iterable[Lightpath] = map(
        Lightpath,
        _paths(instance, network, packed.routes),
        packed.wavelength.tolist(),
        network.width[mode].tolist(),
        repeat(None) if table.is_plain else demands.tolist(),
        _fibres(instance, network, packed.routes),
    )
    if True in distinct(table.is_turned):
        sources = (table.ends(demand)[0] for demand in demands.tolist())
        lightpaths = map(starting_at, sources, lightpaths)
    return unchecked_solution(lightpaths)


def _demands_served(network: Network, mode: Array) -> Array:
    """Their numbers in the instance. Like demands are served in the order of its list."""
    demand = network.demand[mode]
    first_request = np.cumsum(network.requests) - network.requests
    return np.asarray(network.numbers[first_request[demand] + place_in_demand(demand)])


def _paths(instance: Instance, network: Network, routes: Routes) -> Iterator[tuple[Label, ...]]:
    labels = np.fromiter(instance.nodes, object, len(instance.nodes))
    head = labels[network.head]
    sources = labels[network.source[routes.mode]].tolist()
    for source, (start, stop) in zip(sources, pairwise(routes.first_arc.tolist()), strict=True):
        yield source, *head[routes.arcs[start:stop]].tolist()


def _fibres(
    instance: Instance, network: Network, routes: Routes
) -> Iterator[tuple[int, ...] | None]:
    kind_of = kinds_by_arc(instance, network.tail, network.head)
    if not kind_of:
        return repeat(None)
    extents = pairwise(routes.first_arc.tolist())
    return (fibres_along(kind_of, routes.arcs[start:stop].tolist()) for start, stop in extents)


def pack(instance: Instance, network: Network, solution: Solution) -> PackedSolution:
    """The arrays of a solution that is known to be valid.

    Lit channels hold the first of parallel fibres. So where a wide lightpath fits only with them
    placed otherwise, it overlaps here; see `has_overlaps`.
    """
    solution = named_solution(instance, solution)
    mode = _first_modes(instance, network)[demands_served(instance, solution)]
    routes = _arcs_taken(instance, network, solution, network.source[mode].tolist())
    packed = Routes(
        mode=mode,
        first_arc=np.cumsum([0, *map(len, routes)]),
        arcs=np.array([arc for route in routes for arc in route], np.uint32),
    )
    firsts = np.array([each.wavelength for each in solution], np.int32)
    return PackedSolution(in_narrowest_modes(network, packed), firsts)


def _first_modes(instance: Instance, network: Network) -> Array:
    """By the number that a demand has in the instance."""
    first_modes = np.zeros(len(demand_table(instance)), np.uint32)
    first_modes[network.numbers] = np.repeat(network.first_mode[:-1], network.requests)
    return first_modes


def _arcs_taken(
    instance: Instance, network: Network, solution: Solution, sources: list[int]
) -> list[list[int]]:
    """Each lightpath's, from its source on. Of parallel fibres it takes the first that is free."""
    finder = LabelFinder(instance.nodes)
    number = node_numbers(instance)
    fibres = parallel_arcs(network.tail, network.head)
    resource = network.resource.tolist()
    kind_of = kinds_by_arc(instance, network.tail, network.head)
    taken = {(resource[arc], wavelength) for arc, wavelength in network.closed.tolist()}

    def take(parallel: list[int], slots: range) -> int:
        if len(parallel) == 1:
            return parallel[0]
        free = (arc for arc in parallel if taken.isdisjoint(product([resource[arc]], slots)))
        chosen = next(free, parallel[-1])
        taken.update(product([resource[chosen]], slots))
        return chosen

    routes: list[list[int]] = [[] for _ in solution]
    for index, lightpath in sorted(enumerate(solution), key=lambda each: each[1].wavelength):
        path = tuple(number[node] for node in finder.find_all(lightpath.path))
        onward = starting_at(sources[index], lightpath._replace(path=path))
        slots = range(onward.wavelength, onward.wavelength + onward.slots)
        for hop, kind in zip(pairwise(onward.path), onward.fibres or repeat(0), strict=False):
            parallel = [arc for arc in fibres[hop] if kind_of.get(arc, 0) == kind]
            routes[index].append(take(parallel, slots))
    return routes
