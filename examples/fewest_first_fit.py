import itertools

import networkx as nx


def first_fit(instance, *, seed, time_limit):
    """Give each request its shortest route, and the first wavelength that is free along it."""
    network, taken = instance.to_networkx(), set()
    for source, target in instance.requests:
        path = nx.shortest_path(network, source, target)
        arcs = list(itertools.pairwise(path))
        free = next(w for w in itertools.count() if all((a, w) not in taken for a in arcs))
        taken.update((arc, free) for arc in arcs)
        yield path, free
