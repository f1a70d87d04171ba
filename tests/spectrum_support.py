"""Tiny instances under any mix of the five rules, and oracles that share no code with maxrwa."""

import math
import random
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import pairwise, permutations, product

import pytest

from maxrwa.instances import Certificate, Demand, Instance, Lightpath, Mode
from maxrwa.instances.problem.graphs import both_ways
from support import allowed_paths, conflict_ring, fibres_taken

RULES = ("both", "reach", "lit", "values", "widths")
MIXES = [
    frozenset(rule for rule, on in zip(RULES, mix, strict=True) if on)
    for mix in product((False, True), repeat=5)
]
each_of_five = pytest.mark.parametrize(
    "mix", MIXES, ids=lambda mix: "+".join(r for r in RULES if r in mix) or "plain"
)


def tiny_case(mix, seed):
    """(instance, W), with parallel fibres, unreachable pairs and modes wider than W."""
    draw = random.Random(f"{sorted(mix)} {seed}")
    nodes, wavelengths = draw.randint(3, 5), draw.randint(*(2, 5) if "widths" in mix else (1, 2))
    pairs, ring = list(permutations(range(nodes), 2)), conflict_ring(nodes)
    links = [*ring.arcs[draw.random() < 0.2 :], *draw.choices(pairs, k=draw.randint(0, 2))]
    km = {frozenset(link): draw.choice((0, 1, 1, 2.5, 4)) for link in links}
    ends = [*ring.requests * (draw.random() < 0.5), *draw.choices(pairs, k=draw.randint(1, 4))][:6]
    demands = [_demand(pair, mix, draw) for pair in ends] if mix & {"values", "widths"} else ends
    arcs = both_ways(links) if "both" in mix else links
    channels = [(*link, w) for link in links for w in range(wavelengths * ("lit" in mix))]
    instance = Instance(
        range(nodes),
        arcs,
        demands,
        lengths=[km[frozenset(arc)] for arc in arcs],
        bidirectional="both" in mix,
        opposite_demands="sum" if "both" in mix else None,
        reach=draw.choice((3.5, 5, 7.5)) if "reach" in mix else None,
        lit=[channel for channel in channels if draw.random() < 0.2],
        flex_grid="widths" in mix,
    )
    return instance, wavelengths


def _demand(pair, mix, draw):
    value = draw.choice((1, 2, 3, 0.1, 2.5, 10)) if "values" in mix else 1
    modes = [Mode(1)]
    if "widths" in mix:
        widths = draw.sample((1, 2, 2, 3, 4), draw.randint(1, 2))
        modes = [Mode(slots, draw.choice((None, None, 2, 5))) for slots in widths]
    return Demand(*pair, 1 + (draw.random() < 0.25), value, modes)


def worth(demand):
    return Fraction(str(demand.value))


def placements(instance, demand, wavelengths, max_hops=None):
    """Every (path, first slot, slots) in an empty network."""
    km = dict(zip(instance.arcs, instance.lengths, strict=False))
    return [
        (tuple(path), first, slots)
        for path in allowed_paths(instance, demand.source, demand.target, max_hops)
        for slots, reach in demand.modes
        if reach is None or sum(map(km.get, pairwise(path))) <= reach
        for first in range(wavelengths - slots + 1)
    ]


def channels_of(instance, path, first, slots):
    return [(arc, first + slot) for arc in fibres_taken(instance, path) for slot in range(slots)]


def free_channels(instance, wavelengths):
    free = Counter((arc, w) for arc in instance.arcs for w in range(wavelengths))
    for *arc, w in instance.lit:
        free.subtract(channels_of(instance, arc, w, 1))
    return free


def best_value(instance, wavelengths, max_hops=None):
    """By trying everything for every request."""
    requests = [demand for demand in instance.demand_list for _ in range(demand.count)]
    free = free_channels(instance, wavelengths)
    place = {channel: 4 * number for number, channel in enumerate(free)}
    guards = sum(8 << shift for shift in place.values())  # a count that runs out clears its own

    def as_number(channels):
        return sum(1 << place[channel] for channel in channels)

    options = [
        {
            as_number(channels_of(instance, *p))
            for p in placements(instance, d, wavelengths, max_hops)
        }
        for d in requests
    ]

    @cache
    def best(done, left):
        if done == len(requests):
            return 0
        most, found = sum(map(worth, requests[done:])), 0
        for taken in (taken for taken in options[done] if (left - taken) & guards == guards):
            if (found := max(found, worth(requests[done]) + best(done + 1, left - taken))) == most:
                return most
        return max(found, best(done + 1, left))

    return best(0, guards + as_number(free.elements()))


def any_certificate(instance, wavelengths, draw):
    def price():
        return draw.choice((0, 0, 1, 2, 5, 9))

    arcs = sorted({tuple(sorted(a)) if instance.bidirectional else a for a in instance.arcs})
    sets = [(tuple(draw.sample(instance.nodes, draw.randint(1, 2))), price()) for _ in range(2)]
    channels = [
        (*arc, w, price()) for arc in arcs for w in range(wavelengths) if draw.random() < 0.4
    ]
    return Certificate(
        draw.choice((1, 7, 10, 30)),
        tuple((*arc, price()) for arc in arcs),
        tuple(sets[: draw.randint(0, 2) * instance.bidirectional]),
        tuple(channels) if draw.random() < 0.5 else None,
    )


def by_the_formula(certificate, instance, wavelengths):
    """That of docs/exact.md, with every route listed."""
    key = (lambda arc: tuple(sorted(arc))) if instance.bidirectional else tuple
    free = {c: n for c, n in free_channels(instance, wavelengths).items() if key(c[0]) == c[0]}
    price = Counter({key((u, v)): p for u, v, p in certificate.prices})
    extra = Counter({(key((u, v)), w): p for u, v, w, p in certificate.channel_prices or ()})
    total = sum(n * (price[arc] + extra[arc, w]) for (arc, w), n in free.items())

    def odd(u, v):
        return sum(q for nodes, q in certificate.odd_sets if (u in nodes) != (v in nodes))

    for (nodes, q), w in product(certificate.odd_sets, range(wavelengths)):
        links = sum(
            n for ((u, v), on), n in free.items() if on == w and (u in nodes) != (v in nodes)
        )
        total += q * 2 * (links // 2)
    follows = certificate.channel_prices is not None
    for demand in instance.demand_list:
        gains = [0]
        for path, first, slots in placements(instance, demand, wavelengths if follows else 9):
            own = [(key(arc), first + slot) for arc in pairwise(path) for slot in range(slots)]
            if not follows or all(map(free.get, own)):
                cost = sum(price[arc] + odd(*arc) + extra[arc, w] for arc, w in own)
                gains.append(
                    certificate.scale * worth(demand) - cost + slots * odd(path[0], path[-1])
                )
        total += demand.count * max(gains)
    unit = Fraction(math.gcd(*(int(10 * worth(d)) for d in instance.demand_list)), 10)
    return total // (certificate.scale * unit) * unit


def first_fit(instance, wavelengths, *, seed, time_limit):
    """A user's function that knows all five rules."""
    free, lightpaths = free_channels(instance, wavelengths), []
    for number, demand in enumerate(instance.demand_list):
        options = sorted(placements(instance, demand, wavelengths), key=lambda p: (p[2], p[1]))
        for _ in range(demand.count):
            for option in options:
                if all(free[channel] for channel in channels_of(instance, *option)):
                    free.subtract(channels_of(instance, *option))
                    lightpaths.append(Lightpath(*option, demand=number))
                    break
    return lightpaths
