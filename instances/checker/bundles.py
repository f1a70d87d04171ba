"""The checker's own view of the fibres. No method uses it."""

from collections import Counter

from ..problem.instance import Instance, node_numbers, reach_of
from ..problem.labels import Pair


class Bundles:
    """A bundle is all fibres from u to v or, for bidirectional lightpaths, all links u – v.

    On each wavelength it holds as many lightpaths as it has fibres, less those that are lit.
    Its `metres` are those of its shortest fibre.
    """

    def __init__(self, instance: Instance) -> None:
        self.number = node_numbers(instance)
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
        reach = reach_of(instance)
        self.metres = [reach.metres[ends] for ends in self.ends]
        self.kinds = {self.of_arc[hop]: kinds for hop, kinds in reach.kinds.items()}

    def room(self, bundle: int, wavelength: int) -> int:
        return self.fibres[bundle] - self.lit[bundle, wavelength]

    def fibres_by_length(self, bundle: int) -> dict[int, int]:
        """How many fibres it has of each length, in metres as a reach counts them."""
        if bundle not in self.kinds:
            return {self.metres[bundle]: self.fibres[bundle]}
        fibres: Counter[int] = Counter()
        for kind in self.kinds[bundle]:
            fibres[kind.metres] += kind.fibres
        return fibres

    def free_channels(self, wavelengths: int) -> list[int]:
        """The channels of each bundle that are not lit."""
        free = [count * wavelengths for count in self.fibres]
        for (bundle, _), count in self.lit.items():
            free[bundle] -= count
        return free
