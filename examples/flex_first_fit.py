import itertools

import networkx as nx

from maxrwa.instances import Lightpath


def first_fit(instance, slots, *, seed, time_limit):
    """Most value first, on the shortest route, in the narrowest mode, on the first free slots."""
    network, taken = instance.to_networkx(simple=True), set()
    for number, demand in sorted(enumerate(instance.demand_list), key=lambda d: -d[1].value):
        km, path = nx.single_source_dijkstra(network, demand.source, demand.target, weight="km")
        links = [frozenset(hop) for hop in itertools.pairwise(path)]
        widths = [mode.slots for mode in demand.modes if km <= (mode.reach or km)]
        for _ in range(demand.count if widths else 0):
            for first in range(slots - widths[0] + 1):
                channels = set(itertools.product(links, range(first, first + widths[0])))
                if not channels & taken:
                    taken |= channels
                    yield Lightpath(path, first, slots=widths[0], demand=number)
                    break
