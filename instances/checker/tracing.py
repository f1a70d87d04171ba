"""A solution traced on the network: each lightpath's nodes, bundles, length and pair."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from ..problem.instance import Instance, is_plain, reach_of
from ..problem.labels import Label, LabelFinder, Pair
from ..problem.rules import to_metres
from ..problem.solution import Solution, slots_of, unchecked_solution
from .bundles import Bundles
from .citing import Citing
from .fibre_use import FibreUse, named_detour
from .serving import Service


class Tracing:
    """Lightpaths go by their number in the solution. A node or an arc that is unknown is None."""

    def __init__(self, instance: Instance, solution: Solution, labels: Sequence[str] = ()) -> None:
        self.instance = instance
        self.cite = Citing(labels)
        self.lightpaths = solution.lightpaths
        self.bundles = Bundles(instance)
        finder = LabelFinder(instance.nodes)
        self.paths = [finder.find_all(path) for path, _ in solution]
        self.by_pair = self._by_pair()
        # Bundles by tail and then head, which is twice as quick as by the pair.
        self._onward: dict[Label, dict[Label, int]] = defaultdict(dict)
        for (tail, head), bundle in self.bundles.of_arc.items():
            self._onward[tail][head] = bundle

    def _by_pair(self) -> dict[Pair, list[int]]:
        """The lightpaths between each two nodes, under their key in `instance.demands`."""
        by_pair: dict[Pair, list[int]] = defaultdict(list)
        for number, path in enumerate(self.paths):
            if len(path) > 1 and path[0] is not None and path[-1] is not None:
                ends = path[0], path[-1]
                is_reversed = self.instance.bidirectional and ends not in self.instance.demands
                by_pair[ends[::-1] if is_reversed else ends].append(number)
        return by_pair

    def by_slot(self, wavelengths: int) -> dict[int, list[int]]:
        """The lightpaths that take each wavelength or slot."""
        by_slot: dict[int, list[int]] = defaultdict(list)
        for number, lightpath in enumerate(self.lightpaths):
            if lightpath.slots > 1:
                for slot in slots_of(lightpath, wavelengths):
                    by_slot[slot].append(number)
            else:
                by_slot[lightpath.wavelength].append(number)
        return by_slot

    def route(self, number: int) -> list[int | None]:
        """The bundle of each hop."""
        path = self.paths[number]
        return list(map(dict.get, map(self._onward.__getitem__, path), path[1:]))

    def length(self, number: int) -> int:
        """The metres on the fibres that it names, or else on the shortest."""
        route = self.route(number)
        shortest = sum(self.bundles.metres[bundle] for bundle in route if bundle is not None)
        return shortest + named_detour(self.bundles, self.lightpaths[number], route)

    @cached_property
    def service(self) -> Service:
        return Service(self.instance, self.lightpaths, self.by_pair, self.length, self.cite)

    @cached_property
    def fibre_use(self) -> FibreUse:
        """Ask for this only where nothing else is wrong."""
        routes = list(map(self.route, range(len(self.paths))))
        return FibreUse(self.bundles, self.lightpaths, routes, self._spare, self.cite)

    def _spare(self, number: int) -> float:
        """The metres by which a lightpath could be longer."""
        limits = self.instance.reach, self.service.reach_of(number)
        reaches = [to_metres(km) for km in limits if km is not None]
        return min(reaches, default=math.inf) - self.length(number)


def named_solution(instance: Instance, solution: Solution) -> Solution:
    """A valid solution, with each lightpath naming its demand and fibres, where those differ."""
    names_demands = not is_plain(instance)
    lacks_demands = names_demands and any(each.demand is None for each in solution)
    if not (lacks_demands or reach_of(instance).kinds):
        return solution
    tracing = Tracing(instance, solution)
    demand_of = tracing.service.demand_of if names_demands else {}
    fibres = tracing.fibre_use.fibres()
    return unchecked_solution(
        each._replace(demand=demand_of.get(number), fibres=fibres.get(number))
        for number, each in enumerate(solution)
    )


def demands_served(instance: Instance, solution: Solution) -> list[int]:
    """For each lightpath of a valid solution, the number of its demand."""
    named = [each.demand for each in solution if each.demand is not None]
    if len(named) == len(solution) and not is_plain(instance):
        return named
    demand_of = Tracing(instance, solution).service.demand_of
    return [demand_of[number] for number in range(len(solution))]
