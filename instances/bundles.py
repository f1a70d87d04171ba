"""The verifier's own view of the fibres. No method uses it."""

from collections import Counter

from .instance import Instance, fibre_kinds, reach_in_metres
from .labels import Pair


class Bundles:
    """A bundle is all fibres from u to v or, for bidirectional lightpaths, all links u – v.

    On each wavelength it holds as many lightpaths as it has fibres, less those that are lit.
    Its `metres` are those of its shortest fibre.
    """

    def __init__(self, instance: Instance) -> None:
        self.number = {node: index for index, node in enumerate(instance.nodes)}
        self.of_arc: dict[Pair, int] = {}
        self.ends: list[Pair] = []
        self.fibres: list[int] = []
        for (tail, head), count in Counter(instance.arcs).items():
            if instance.bidirectional and (head, tail) in self.of_arc:
                self.of_arc[tail, head] = self.of_arc[head, tail]
            else:
                self.of_arc[tail, head] = len(self.ends)
                self.ends.append((tail, head))
                self.fibres.append(count)
        self.lit = Counter((self.of_arc[u, v], wavelength) for u, v, wavelength in instance.lit)
        self.reach, self.metres = reach_in_metres(instance)
        self.kinds = {self.of_arc[hop]: kinds for hop, kinds in fibre_kinds(instance).items()}

    def room(self, bundle: int, wavelength: int) -> int:
        return self.fibres[bundle] - self.lit[bundle, wavelength]

    def fibres_by_length(self, bundle: int) -> dict[int, int]:
        """How many it has, by their metres as a reach counts them."""
        if bundle not in self.kinds:
            return {self.metres[self.ends[bundle]]: self.fibres[bundle]}
        fibres: Counter[int] = Counter()
        for kind in self.kinds[bundle]:
            fibres[kind.metres] += kind.fibres
        return fibres

    def free_channels(self, wavelengths: int) -> list[int]:
        """By bundle."""
        free = [count * wavelengths for count in self.fibres]
        for (bundle, _), count in self.lit.items():
            free[bundle] -= count
        return free
