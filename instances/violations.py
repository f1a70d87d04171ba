"""What can be wrong with a set of lightpaths."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from .distances import by_source, cheapest_routes
from .errors import arrow, counted, quoted
from .instance import Instance
from .labels import LabelFinder, Pair
from .resources import Resources
from .solution import Solution


class Inspection:
    """A solution, with its labels found among the instance's nodes. An unknown one is None."""

    def __init__(self, instance: Instance, solution: Solution, wavelengths: int) -> None:
        self._instance, self._solution, self._wavelengths = instance, solution, wavelengths
        self._resources = Resources(instance)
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
        for wavelength, numbers in self._on.items():
            used: Counter[int | None] = Counter()
            for number in numbers:
                resources = self._resources_along(number)
                used.update(resources)
                for fault in self._faults(number, resources):
                    yield f"lightpath {number} {fault}"
            if used.total() == len(used) and not self._resources.lit:
                continue  # nothing is used twice
            for resource, count in used.items():
                if resource is not None and count > self._resources.room(resource, wavelength):
                    yield self._clash(resource, wavelength)
        for pair, numbers in self.serving.items():
            if len(numbers) > (requested := self._instance.demands.get(pair, 0)):
                yield (
                    f"pair {arrow(*pair)} is served {counted(len(numbers), 'time')} but requested "
                    f"{counted(requested, 'time')} (lightpaths {_listed(numbers)})"
                )

    def _resources_along(self, number: int) -> list[int | None]:
        return list(map(self._resources.of_arc.get, pairwise(self._paths[number])))

    def _faults(self, number: int, resources: list[int | None]) -> Iterator[str]:
        path, (labels, wavelength) = self._paths[number], self._solution.lightpaths[number]
        nodes, reach = set(path), self._resources.reach
        if not 0 <= wavelength < self._wavelengths:
            yield f"uses wavelength {wavelength}, outside 0 to {self._wavelengths - 1}"
        if None in nodes:
            yield f"names the unknown node {quoted(labels[path.index(None)])}"
        elif len(path) < 2:
            yield "has fewer than two nodes"
        else:
            if len(nodes) < len(path):
                yield f"visits node {quoted(Counter(path).most_common(1)[0][0])} twice"
            if None in resources:
                missing = (arc for arc in pairwise(path) if arc not in self._resources.of_arc)
                yield from (f"uses the missing arc {arrow(*arc)}" for arc in missing)
            elif reach is not None:
                metres = sum(map(self._resources.metres.__getitem__, pairwise(path)))
                if metres > reach:
                    km, most = metres / 1000, reach / 1000
                    yield f"is {km:.10g} km long, beyond the reach of {most:.10g} km"

    def _clash(self, resource: int, wavelength: int) -> str:
        of_arc, fibres = self._resources.of_arc, self._resources.fibres[resource]
        users = [
            (number, arc)
            for number in self._on[wavelength]
            for arc in pairwise(self._paths[number])
            if of_arc.get(arc) == resource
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
        instance, resources = self._instance, self._resources
        waiting = (p for p, n in instance.demands.items() if len(self.serving.get(p, ())) < n)
        number, tried = resources.number, set()
        wanted = by_source(waiting, number)
        for wavelength in range(self._wavelengths):
            used = Counter(
                r for n in self._on.get(wavelength, ()) for r in self._resources_along(n)
            )
            steps = tuple(
                (number[u], number[v], resources.metres[u, v], 0)
                for (u, v), resource in resources.of_arc.items()
                if used[resource] < resources.room(resource, wavelength)
            )
            if steps not in tried:
                tried.add(steps)
                for source, found in cheapest_routes(steps, wanted, (resources.reach or 0) + 1):
                    for target in found:
                        return (instance.nodes[source], instance.nodes[target]), wavelength
        return None


def _listed(numbers: list[int]) -> str:
    return ", ".join(map(str, numbers[:10])) + (", ..." if len(numbers) > 10 else "")
