"""What can be wrong with a set of lightpaths."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from ..errors import arrow, counted, most_common, quoted
from ..problem.labels import Pair
from ..problem.rules import channel_word, to_metres
from .fibre_use import Route, misnamed_fibres
from .tracing import Tracing

_Users = tuple[tuple[int, Pair], ...]  # lightpaths, each with the arc on which it takes a bundle


class Inspection:
    def __init__(self, tracing: Tracing, wavelengths: int, max_hops: int | None) -> None:
        self._tracing = tracing
        self._instance = tracing.instance
        self._bundles = tracing.bundles
        self._wavelengths = wavelengths
        self._max_hops = max_hops
        self._by_slot = tracing.by_slot(wavelengths)
        self._word = channel_word(self._instance.rules)

    def violations(self) -> list[str]:
        found = [*self._faults_and_clashes(), *self._tracing.service.faults]
        if not found and self._bundles.kinds:
            return self._tracing.fibre_use.faults()
        return found

    def _faults_and_clashes(self) -> Iterator[str]:
        """One slot at a time, so that the routes of a large solution are never all in memory."""
        lightpaths = self._tracing.lightpaths
        lit = {slot for _, slot in self._bundles.lit}
        clashes: dict[_Users, str] = {}  # an overlap is told once, at its first slot
        for slot, numbers in sorted(self._by_slot.items()):
            used: list[int | None] = []
            for number in numbers:
                route = self._tracing.route(number)
                used += route
                if lightpaths[number].wavelength == slot:
                    for fault in self._faults(number, route):
                        yield f"{self._tracing.cite(number)} {fault}"
            if len(set(used)) == len(used) and slot not in lit:
                continue  # nothing is used twice
            for bundle, count in Counter(used).items():
                if bundle is not None and count > self._bundles.room(bundle, slot):
                    users = self._users(bundle, slot)
                    clashes.setdefault(users, self._clash(users, bundle, slot))
        yield from clashes.values()

    def _faults(self, number: int, route: Route) -> Iterator[str]:
        """Those that a lightpath has on its own."""
        lightpath = self._tracing.lightpaths[number]
        path = self._tracing.paths[number]
        first = lightpath.wavelength
        last = first + lightpath.slots - 1
        edge = self._wavelengths - 1
        if last > first and (first < 0 or last > edge):
            yield f"takes slots {first} to {last}, past the band's edge: 0 to {edge}"
        elif not 0 <= first <= edge:
            yield f"uses {self._word} {first}, outside 0 to {edge}"
        if None in path:
            yield f"names the unknown node {quoted(lightpath.path[path.index(None)])}"
        elif len(path) < 2:
            yield "has fewer than two nodes"
        else:
            yield from self._route_faults(number, route)

    def _route_faults(self, number: int, route: Route) -> Iterator[str]:
        path = self._tracing.paths[number]
        fibres = self._tracing.lightpaths[number].fibres
        reach = self._instance.reach
        if len(set(path)) < len(path):
            yield f"visits node {quoted(most_common(path))} twice"
        if self._max_hops and len(route) > self._max_hops:
            yield f"has {len(route)} hops, beyond its own max_hops of {self._max_hops}"
        if fibres is not None:
            yield from misnamed_fibres(self._bundles, fibres, route)
        if None in route:
            for arc in pairwise(path):
                if arc not in self._bundles.of_arc:
                    yield f"uses the missing arc {arrow(*arc)}"
        elif reach is not None and (metres := self._tracing.length(number)) > to_metres(reach):
            most = to_metres(reach) / 1000
            yield f"is {metres / 1000:.10g} km long, beyond the reach of {most:.10g} km"

    def _users(self, bundle: int, slot: int) -> _Users:
        return tuple(
            (number, arc)
            for number in self._by_slot[slot]
            for arc in pairwise(self._tracing.paths[number])
            if self._bundles.of_arc.get(arc) == bundle
        )

    def _clash(self, users: _Users, bundle: int, slot: int) -> str:
        who = self._tracing.cite(*(number for number, _ in users))
        arcs = [arc for _, arc in users]
        fibres = self._bundles.fibres[bundle]
        place = f"{arrow(*arcs[0])}, {self._word} {slot}"
        if len(users) == 1:
            return f"{who} uses a lit channel on arc {place}"
        if len(users) <= fibres:
            return f"{who} use a lit channel on arc {place}"
        verb = "overlap" if self._instance.flex_grid else "clash"
        if len(set(arcs)) > 1:
            verb += " in opposite directions"
        return f"{who} {verb} on arc {place} ({counted(fibres, 'fibre')})"
