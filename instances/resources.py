"""The one view that carries every rule: an arc uses a resource, whose channels may be closed."""

from collections import Counter

from .errors import InputError, arrow
from .instance import Instance
from .labels import Pair
from .limits import check_wavelengths
from .rules import hop_metres, to_metres


class Resources:
    """A resource is the fibres from u to v or, for bidirectional lightpaths, the links u – v.

    On each wavelength it holds as many lightpaths as it has fibres, less those that are lit.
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
        self.reach = None if instance.reach is None else to_metres(instance.reach)
        self.metres = dict.fromkeys(self.of_arc, 0)
        if self.reach is not None:
            self.metres = hop_metres(instance.arcs, instance.lengths, instance.bidirectional)

    def room(self, resource: int, wavelength: int) -> int:
        return self.fibres[resource] - self.lit[resource, wavelength]

    def free_channels(self, wavelengths: int) -> list[int]:
        """By resource."""
        free = [count * wavelengths for count in self.fibres]
        for (resource, _), count in self.lit.items():
            free[resource] -= count
        return free


def least_wavelengths(instance: Instance) -> int:
    """The least W that holds the lit channels."""
    return 1 + max((wavelength for _, _, wavelength in instance.lit), default=0)


def wavelengths_for(instance: Instance, wavelengths: object, *, to_solve: bool = True) -> int:
    """W, if it suits the instance. Only solving has a limit on arcs × W."""
    count = check_wavelengths(wavelengths, len(instance.arcs) if to_solve else 0)
    for tail, head, wavelength in instance.lit:
        if wavelength >= count:
            raise InputError(
                f"wavelength {wavelength} is lit on {arrow(tail, head)}, but W = {count} "
                f"has only 0 to {count - 1}"
            )
    return count
