import random

import networkx as nx


def first_fit(instance, wavelengths, *, seed, time_limit):
    """Take the requests in random order, each on the first wavelength that has a route."""
    layers = [instance.to_networkx() for _ in range(wavelengths)]
    lightpaths = []
    for source, target in random.Random(seed).sample(instance.requests, len(instance.requests)):
        for wavelength, layer in enumerate(layers):
            if nx.has_path(layer, source, target):
                path = nx.shortest_path(layer, source, target)
                layer.remove_edges_from(nx.utils.pairwise(path))
                lightpaths.append((path, wavelength))
                break
    return lightpaths
