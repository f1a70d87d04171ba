"""What can be wrong with a set of lightpaths."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

from .bundles import Bundles
from .distances import by_source, least_costs
from .errors import arrow, counted, listed, quoted
from .fibre_use import FibreUse, misnamed_fibres, named_detour
from .instance import Instance, is_listed, routable_demands
from .labels import Label, LabelFinder, Pair
from .rules import channel_word, to_metres
from .serving import Service
from .solution import Solution, slots_of
from .values import Value


class Inspection:
    """A solution, with its labels found among the instance's nodes. An unknown one is None."""

    def __init__(
        self, instance: Instance, solution: Solution, wavelengths: int, max_hops: int | None = None
    ) -> None:
        self._max_hops = max_hops
        self._instance = instance
        self._solution = solution
        self._wavelengths = wavelengths
        self._bundles = Bundles(instance)
        # Bundles by tail and then head, which is twice as quick as by the pair.
        self._onward: dict[Label, dict[Label, int]] = defaultdict(dict)
        for (tail, head), bundle in self._bundles.of_arc.items():
            self._onward[tail][head] = bundle
        metres = map(self._bundles.metres.__getitem__, self._bundles.ends)
        self._metres: dict[int | None, int] = dict(enumerate(metres)) | {None: 0}
        finder = LabelFinder(instance.nodes)
        self._paths = [finder.find_all(path) for path, _ in solution]
        self._on: dict[int, list[int]] = defaultdict(list)  # lightpaths by wavelength
        self.serving: dict[Pair, list[int]] = defaultdict(list)
        for number, (path, lightpath) in enumerate(zip(self._paths, solution, strict=True)):
            for slot in slots_of(lightpath, wavelengths) if lightpath.slots > 1 else lightpath[1:]:
                self._on[slot].append(number)
            if len(path) > 1 and path[0] is not None and path[-1] is not None:
                ends = path[0], path[-1]
                is_reversed = instance.bidirectional and ends not in instance.demands
                self.serving[ends[::-1] if is_reversed else ends].append(number)

    @cached_property
    def service(self) -> Service:
        """Only where the demands are listed."""
        return Service(self._instance, self._solution, self.serving, self._length)

    @cached_property
    def fibre_use(self) -> FibreUse:
        """Only where nothing else is wrong."""
        routes = list(map(self._bundles_along, range(len(self._paths))))
        return FibreUse(self._bundles, self._solution.lightpaths, routes, self._spare)

    def value(self) -> Value:
        return self.service.value() if is_listed(self._instance) else len(self._solution)

    def served(self) -> Counter[int]:
        """The lightpaths of each demand, by its number."""
        if is_listed(self._instance):
            return Counter(self.service.demand_of.values())
        pairs = enumerate(self._instance.demands)
        return Counter({n: len(self.serving[pair]) for n, pair in pairs if pair in self.serving})

    def violations(self) -> Iterator[str]:
        found = list(self._violations_by_bundle())
        yield from found
        if not found and self._bundles.kinds:
            yield from self.fibre_use.faults()

    def _violations_by_bundle(self) -> Iterator[str]:
        lit = {wavelength for _, wavelength in self._bundles.lit}
        lightpaths = self._solution.lightpaths
        clashes: dict[object, str] = {}  # an overlap is told once, at its first slot
        for wavelength, numbers in sorted(self._on.items()):
            used: list[int | None] = []
            for number in numbers:
                bundles = self._bundles_along(number)
                used += bundles
                for fault in (
                    self._faults(number, bundles) if lightpaths[number][1] == wavelength else ()
                ):
                    yield f"lightpath {number} {fault}"
            if len(set(used)) == len(used) and wavelength not in lit:
                continue  # nothing is used twice
            for bundle, count in Counter(used).items():
                if bundle is not None and count > self._bundles.room(bundle, wavelength):
                    users = self._users(bundle, wavelength)
                    clashes.setdefault(users, self._clash(users, bundle, wavelength))
        yield from clashes.values()
        for pair, numbers in self.serving.items():
            if len(numbers) > (requested := self._instance.demands.get(pair, 0)):
                yield (
                    f"pair {arrow(*pair)} is served {counted(len(numbers), 'time')} but requested "
                    f"{counted(requested, 'time')} (lightpaths {listed(numbers)})"
                )
        yield from self.service.faults if is_listed(self._instance) else ()

    def _length(self, number: int) -> int:
        """In metres: on the fibres that it names, or else on the shortest."""
        route = self._bundles_along(number)
        detour = named_detour(self._bundles, self._solution.lightpaths[number], route)
        return sum(map(self._metres.__getitem__, route)) + detour

    def _spare(self, number: int) -> float:
        """The metres by which a lightpath could be longer."""
        own = self.service.reach_of(number) if is_listed(self._instance) else None
        reaches = [to_metres(km) for km in (self._instance.reach, own) if km is not None]
        return min(reaches, default=math.inf) - self._length(number)

    def _bundles_along(self, number: int) -> list[int | None]:
        path = self._paths[number]
        return list(map(dict.get, map(self._onward.__getitem__, path), path[1:]))

    def _faults(self, number: int, bundles: list[int | None]) -> Iterator[str]:
        path = self._paths[number]
        lightpath = self._solution.lightpaths[number]
        (labels, first) = lightpath
        slots = lightpath.slots
        last = self._wavelengths - 1
        nodes = set(path)
        reach = self._instance.reach
        if slots > 1 and not 0 <= first <= first + slots - 1 <= last:
            yield f"takes slots {first} to {first + slots - 1}, past the band's edge: 0 to {last}"
        elif not 0 <= first <= last:
            yield f"uses {self._word} {first}, outside 0 to {last}"
        if slots != 1 and not is_listed(self._instance):
            yield f"has a width of {slots} slots, but requests here take one wavelength"
        if None in nodes:
            yield f"names the unknown node {quoted(labels[path.index(None)])}"
        elif len(path) < 2:
            yield "has fewer than two nodes"
        else:
            if len(nodes) < len(path):
                yield f"visits node {quoted(Counter(path).most_common(1)[0][0])} twice"
            if self._max_hops and len(bundles) > self._max_hops:
                yield f"has {len(bundles)} hops, beyond its own max_hops of {self._max_hops}"
            if lightpath.fibres is not None:
                yield from misnamed_fibres(self._bundles, lightpath.fibres, bundles)
            if None in bundles:
                missing = (arc for arc in pairwise(path) if arc not in self._bundles.of_arc)
                yield from (f"uses the missing arc {arrow(*arc)}" for arc in missing)
            elif reach is not None and (metres := self._length(number)) > to_metres(reach):
                km = metres / 1000
                most = to_metres(reach) / 1000
                yield f"is {km:.10g} km long, beyond the reach of {most:.10g} km"

    @property
    def _word(self) -> str:
        return channel_word(self._instance.rules)

    def _users(self, bundle: int, wavelength: int) -> tuple[tuple[int, Pair], ...]:
        return tuple(
            (number, arc)
            for number in self._on[wavelength]
            for arc in pairwise(self._paths[number])
            if self._bundles.of_arc.get(arc) == bundle
        )

    def _clash(self, users: tuple[tuple[int, Pair], ...], bundle: int, wavelength: int) -> str:
        numbers = listed([number for number, _ in users])
        fibres = self._bundles.fibres[bundle]
        place = f"{arrow(*users[0][1])}, {self._word} {wavelength}"
        if len(users) <= fibres:
            subject = (
                f"lightpath {numbers} uses" if len(users) == 1 else f"lightpaths {numbers} use"
            )
            return f"{subject} a lit channel on arc {place}"
        verb = "overlap" if self._instance.flex_grid else "clash"
        opposite = " in opposite directions" if len({arc for _, arc in users}) > 1 else ""
        return f"lightpaths {numbers} {verb}{opposite} on arc {place} ({counted(fibres, 'fibre')})"

    def room_left(self) -> tuple[Pair, int] | None:
        """For a valid solution: a pair and a first slot at which one more lightpath fits."""
        nodes = self._instance.nodes
        bundles = self._bundles
        served = self.served()
        waiting: dict[tuple[int, int], list[Pair]] = defaultdict(list)
        for demand, pair, count, terms in routable_demands(self._instance):
            for mode in terms.modes if served[demand] < count else ():
                waiting[mode].append(pair)
        full = list(map(self._full_bundles, range(self._wavelengths)))
        for (slots, metres), pairs in waiting.items():
            number = bundles.number
            wanted = by_source(pairs, bundles.number)
            firsts = reversed(range(self._wavelengths - slots + 1))
            for closed, first in {
                frozenset().union(*full[w : w + slots]): w for w in firsts
            }.items():
                arcs = [
                    (number[u], number[v], bundles.metres[u, v], 0)
                    for (u, v), bundle in bundles.of_arc.items()
                    if bundle not in closed
                ]
                for source, found in least_costs(arcs, wanted, metres + 1):
                    for target in found:
                        return (nodes[source], nodes[target]), first
        return None

    def _full_bundles(self, wavelength: int) -> set[int | None]:
        used = Counter(b for n in self._on.get(wavelength, ()) for b in self._bundles_along(n))
        bundles = range(len(self._bundles.ends) if used or self._bundles.lit else 0)
        full: set[int | None] = {b for b in bundles if used[b] >= self._bundles.room(b, wavelength)}
        # Where fibres differ, the one that is left may be of no use.
        return full | {
            b for b in self._bundles.kinds if used[b] or self._bundles.lit[b, wavelength]
        }
