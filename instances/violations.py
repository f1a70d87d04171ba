"""What can be wrong with a set of lightpaths."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from .bundles import Bundles
from .distances import by_source, least_costs
from .errors import arrow, counted, quoted
from .instance import Instance
from .labels import Label, LabelFinder, Pair
from .solution import Solution


class Inspection:
    """A solution, with its labels found among the instance's nodes. An unknown one is None."""

    def __init__(
        self, instance: Instance, solution: Solution, wavelengths: int, max_hops: int | None = None
    ) -> None:
        self._max_hops = max_hops
        self._instance, self._solution, self._wavelengths = instance, solution, wavelengths
        self._bundles = Bundles(instance)
        # Bundles by tail and then head, which is twice as quick as by the pair.
        self._onward: dict[Label, dict[Label, int]] = defaultdict(dict)
        for (tail, head), bundle in self._bundles.of_arc.items():
            self._onward[tail][head] = bundle
        metres = map(self._bundles.metres.__getitem__, self._bundles.ends)
        self._metres: dict[int | None, int] = dict(enumerate(metres))
        finder = LabelFinder(instance.nodes)
        self._paths = [finder.find_all(path) for path, _ in solution]
        self._on: dict[int, list[int]] = defaultdict(list)  # lightpaths by wavelength
        self.serving: dict[Pair, list[int]] = defaultdict(list)
        for number, (path, (_, wavelength)) in enumerate(zip(self._paths, solution, strict=True)):
            self._on[wavelength].append(number)
            if len(path) > 1 and path[0] is not None and path[-1] is not None:
                ends = path[0], path[-1]
                is_reversed = instance.bidirectional and ends not in instance.demands
                self.serving[ends[::-1] if is_reversed else ends].append(number)

    def violations(self) -> Iterator[str]:
        lit = {wavelength for _, wavelength in self._bundles.lit}
        for wavelength, numbers in self._on.items():
            used: list[int | None] = []
            for number in numbers:
                bundles = self._bundles_along(number)
                used += bundles
                for fault in self._faults(number, bundles):
                    yield f"lightpath {number} {fault}"
            if len(set(used)) == len(used) and wavelength not in lit:
                continue  # nothing is used twice
            for bundle, count in Counter(used).items():
                if bundle is not None and count > self._bundles.room(bundle, wavelength):
                    yield self._clash(bundle, wavelength)
        for pair, numbers in self.serving.items():
            if len(numbers) > (requested := self._instance.demands.get(pair, 0)):
                yield (
                    f"pair {arrow(*pair)} is served {counted(len(numbers), 'time')} but requested "
                    f"{counted(requested, 'time')} (lightpaths {_listed(numbers)})"
                )

    def _bundles_along(self, number: int) -> list[int | None]:
        path = self._paths[number]
        return list(map(dict.get, map(self._onward.__getitem__, path), path[1:]))

    def _faults(self, number: int, bundles: list[int | None]) -> Iterator[str]:
        path, (labels, wavelength) = self._paths[number], self._solution.lightpaths[number]
        nodes, reach = set(path), self._bundles.reach
        if not 0 <= wavelength < self._wavelengths:
            yield f"uses wavelength {wavelength}, outside 0 to {self._wavelengths - 1}"
        if None in nodes:
            yield f"names the unknown node {quoted(labels[path.index(None)])}"
        elif len(path) < 2:
            yield "has fewer than two nodes"
        else:
            if len(nodes) < len(path):
                yield f"visits node {quoted(Counter(path).most_common(1)[0][0])} twice"
            if self._max_hops and len(bundles) > self._max_hops:
                yield f"has {len(bundles)} hops, beyond its own max_hops of {self._max_hops}"
            if None in bundles:
                missing = (arc for arc in pairwise(path) if arc not in self._bundles.of_arc)
                yield from (f"uses the missing arc {arrow(*arc)}" for arc in missing)
            elif reach is not None:
                metres = sum(map(self._metres.__getitem__, bundles))
                if metres > reach:
                    km, most = metres / 1000, reach / 1000
                    yield f"is {km:.10g} km long, beyond the reach of {most:.10g} km"

    def _clash(self, bundle: int, wavelength: int) -> str:
        of_arc, fibres = self._bundles.of_arc, self._bundles.fibres[bundle]
        users = [
            (number, arc)
            for number in self._on[wavelength]
            for arc in pairwise(self._paths[number])
            if of_arc.get(arc) == bundle
        ]
        numbers = _listed([number for number, _ in users])
        place = f"{arrow(*users[0][1])}, wavelength {wavelength}"
        if len(users) <= fibres:
            subject = (
                f"lightpath {numbers} uses" if len(users) == 1 else f"lightpaths {numbers} use"
            )
            return f"{subject} a lit channel on arc {place}"
        opposite = " in opposite directions" if len({arc for _, arc in users}) > 1 else ""
        return f"lightpaths {numbers} clash{opposite} on arc {place} ({counted(fibres, 'fibre')})"

    def room_left(self) -> tuple[Pair, int] | None:
        """For a valid solution: a pair and a wavelength on which one more lightpath fits."""
        instance, bundles = self._instance, self._bundles
        waiting = (p for p, n in instance.demands.items() if len(self.serving.get(p, ())) < n)
        number, tried = bundles.number, set()
        wanted = by_source(waiting, number)
        for wavelength in range(self._wavelengths):
            used = Counter(r for n in self._on.get(wavelength, ()) for r in self._bundles_along(n))
            arcs = tuple(
                (number[u], number[v], bundles.metres[u, v], 0)
                for (u, v), bundle in bundles.of_arc.items()
                if used[bundle] < bundles.room(bundle, wavelength)
            )
            if arcs not in tried:
                tried.add(arcs)
                for source, found in least_costs(arcs, wanted, (bundles.reach or 0) + 1):
                    for target in found:
                        return (instance.nodes[source], instance.nodes[target]), wavelength
        return None


def _listed(numbers: list[int]) -> str:
    return ", ".join(map(str, numbers[:10])) + (", ..." if len(numbers) > 10 else "")
