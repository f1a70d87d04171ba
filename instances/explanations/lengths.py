"""How long hops and routes are, for a plan to show."""

import math
from itertools import pairwise

from ..problem.fibres import longest_by_hop
from ..problem.graphs import both_ways
from ..problem.instance import Instance, reach_of
from ..problem.labels import LabelFinder, Pair
from ..problem.solution import Lightpath, Solution


def hop_lengths(instance: Instance) -> dict[Pair, int]:
    """The metres of the longest fibre, for the hops whose fibres all have a length."""
    if not instance.lengths:
        return {}
    metres = longest_by_hop(instance.arcs, instance.lengths, instance.bidirectional)
    unknown = [arc for arc, km in zip(instance.arcs, instance.lengths, strict=True) if km is None]
    if instance.bidirectional:
        unknown = both_ways(unknown)
    for arc in unknown:
        metres.pop(arc, None)
    return metres


def route_lengths(instance: Instance | None, solution: Solution) -> list[float | None]:
    if instance is None or not (metres := hop_lengths(instance)):
        return [None] * len(solution)
    find = LabelFinder(instance.nodes).find_all
    kinds = reach_of(instance).kinds

    def length(lightpath: Lightpath) -> float:
        hops = list(pairwise(find(lightpath.path)))
        along = [metres.get(hop, math.nan) for hop in hops]
        for place, kind in enumerate(lightpath.fibres or ()):
            if hops[place] in kinds:  # with no reach, kinds have no length
                along[place] = kinds[hops[place]][kind].metres or along[place]
        return sum(along)

    return [None if math.isnan(total) else total / 1000 for total in map(length, solution)]
