"""Tiny instances with parallel fibres of unequal km, and an oracle that knows each fibre apart."""

import random
from collections import Counter
from functools import cache
from itertools import combinations, pairwise, product

import networkx as nx
import pytest

from maxrwa.instances import Lightpath
from maxrwa.instances.problem.graphs import both_ways
from spectrum_support import MIXES, RULES, tiny_case, worth

each_with_a_reach = pytest.mark.parametrize(
    "mix",
    [mix for mix in MIXES if "reach" in mix],
    ids=lambda mix: "+".join(rule for rule in RULES if rule in mix),
)


def unequal_case(mix, seed):
    """(instance, W). Some links get a second fibre, and the reach lies between two routes."""
    instance, wavelengths = tiny_case(mix, seed)
    draw, ways = random.Random(f"fibres {sorted(mix)} {seed}"), 1 + instance.bidirectional
    links = list(zip(instance.arcs, instance.lengths, strict=True))[::ways]
    links += [(link, km + draw.choice((1, 2, 3))) for link, km in draw.sample(links, 2)]
    draw.shuffle(links)
    arcs = [link for link, _ in links]
    changed = instance.replace(
        arcs=both_ways(arcs) if instance.bidirectional else arcs,
        lengths=[km for _, km in links for _ in range(ways)],
        reach=draw.choice((2, 3.5, 5)),
        lit=instance.lit[:3],
    )
    return changed, min(wavelengths, 1 + max([2, *(w for *_, w in changed.lit)]))


def fibres_of(instance):
    """By hop: (number, km) for each fibre. Both directions of a link have one number."""
    by_hop, ways = {}, 1 + instance.bidirectional
    for place, (arc, km) in enumerate(zip(instance.arcs, instance.lengths, strict=True)):
        by_hop.setdefault(arc, []).append((place // ways, km))
    return by_hop


def ways_to_serve(instance, demand, wavelengths):
    """(lightpath, its channels) for every route, choice of fibres, mode and first slot."""
    graph, fibres = nx.DiGraph(instance.arcs), fibres_of(instance)
    graph.add_nodes_from(instance.nodes)
    for path in nx.all_simple_paths(graph, demand.source, demand.target):
        for chosen in product(*(fibres[hop] for hop in pairwise(path))):
            km = sum(km for _, km in chosen)
            for slots, reach in demand.modes:
                if km > min(reach or km, instance.reach or km):
                    continue
                for first in range(wavelengths - slots + 1):
                    taken = product((n for n, _ in chosen), range(first, first + slots))
                    yield Lightpath(tuple(path), first, slots), frozenset(taken)


def lit_layouts(instance, new=()):
    """Every way in which the lit channels could lie on the fibres that are not `new`."""
    fibres, choices = fibres_of(instance), []
    for (tail, head, slot), count in Counter(instance.lit).items():
        channels = [(number, slot) for number, _ in fibres[tail, head] if number not in new]
        choices.append(combinations(channels, count))
    return [frozenset().union(*layout) for layout in product(*choices)]


def optimum_around(lit, instance, wavelengths):
    requests = [demand for demand in instance.demand_list for _ in range(demand.count)]
    options = [{taken for _, taken in ways_to_serve(instance, d, wavelengths)} for d in requests]

    @cache
    def best(done, used):
        if done == len(requests):
            return 0
        most, found = sum(map(worth, requests[done:])), 0
        for taken in options[done]:
            if used.isdisjoint(taken):
                found = max(found, worth(requests[done]) + best(done + 1, used | taken))
            if found == most:
                return most
        return max(found, best(done + 1, used))

    return best(0, lit)


def optima(instance, wavelengths, new=()):
    """The optimum for each place where the lit channels could be."""
    return {optimum_around(lit, instance, wavelengths) for lit in lit_layouts(instance, new)}


def can_be_lit(instance, lightpaths, wavelengths):
    """Whether some choice of fibres carries these lightpaths. Each names its demand."""
    choices = [
        {
            taken
            for way, taken in ways_to_serve(
                instance, instance.demand_list[each.demand], wavelengths
            )
            if (*way, way.slots) == (*each, each.slots)
        }
        for each in lightpaths
    ]
    return any(
        len(lit.union(*chosen)) == len(lit) + sum(map(len, chosen))
        for lit in lit_layouts(instance)
        for chosen in product(*choices)
    )
