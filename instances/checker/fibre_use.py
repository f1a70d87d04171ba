"""How a solution uses the parallel fibres that differ, and what can be wrong with that."""

import math
from collections.abc import Callable, Iterator, Sequence

from ..errors import arrow, counted
from ..problem.solution import Lightpath
from .bundles import Bundles
from .citing import Citing
from .fibre_choice import Conflict, Crossing, FibreChoice, FibreOption, KindChannel

Route = Sequence[int | None]  # a bundle for each hop, or None where there is no such arc


def misnamed_fibres(bundles: Bundles, fibres: Sequence[int], route: Route) -> Iterator[str]:
    """What a lightpath names on a hop whose fibres are alike plays no part."""
    if len(fibres) != len(route):
        yield f"names {counted(len(fibres), 'fibre')} for {counted(len(route), 'hop')}"
        return
    for bundle, kind in zip(route, fibres, strict=True):
        if bundle in bundles.kinds and not 0 <= kind < len(bundles.kinds[bundle]):
            last = len(bundles.kinds[bundle]) - 1
            yield f"names fibre {kind} of {arrow(*bundles.ends[bundle])}, outside 0 to {last}"


def named_detour(bundles: Bundles, lightpath: Lightpath, route: Route) -> int:
    """The metres by which the fibres that it names are longer than the shortest."""
    detour = 0
    for bundle, kind in zip(route, lightpath.fibres or (), strict=False):
        if bundle in bundles.kinds and 0 <= kind < len(bundles.kinds[bundle]):
            detour += bundles.kinds[bundle][kind].metres - bundles.metres[bundle]
    return detour


class FibreUse:
    """A choice of fibres for lightpaths that have no other fault."""

    def __init__(
        self,
        bundles: Bundles,
        lightpaths: Sequence[Lightpath],
        routes: Sequence[Route],
        spare_of: Callable[[int], float],
        cite: Citing,
    ) -> None:
        """`spare_of` gives the metres by which a lightpath could be longer."""
        self._bundles = bundles
        self._lightpaths = lightpaths
        self._routes = routes
        self._cite = cite
        crossings = [each for number in range(len(routes)) for each in self._crossings(number)]
        spare = {number: spare_of(number) for number in {each.lightpath for each in crossings}}
        self._is_limited = {number for number, metres in spare.items() if metres < math.inf}
        self._choice = FibreChoice(crossings, spare, self._room(crossings))

    def fibres(self) -> dict[int, tuple[int, ...]]:
        """The kind of fibre on each hop, for the lightpaths that pass fibres which differ."""
        kinds: dict[int, list[int]] = {}
        for crossing, option in self._choice.chosen.items():
            hops = len(self._routes[crossing.lightpath])
            kinds.setdefault(crossing.lightpath, [0] * hops)[crossing.hop] = option.kind
        return {number: tuple(own) for number, own in kinds.items()}

    def faults(self) -> list[str]:
        return [self._in_words(conflict) for conflict in self._choice.conflicts]

    def _crossings(self, number: int) -> Iterator[Crossing]:
        lightpath = self._lightpaths[number]
        slots = range(lightpath.wavelength, lightpath.wavelength + lightpath.slots)
        for hop, bundle in enumerate(self._routes[number]):
            if bundle is None or bundle not in self._bundles.kinds:
                continue
            if lightpath.fibres is None:
                options = self._options(bundle)
            else:  # its length counts that fibre already
                options = (FibreOption(lightpath.fibres[hop], detour=0),)
            yield Crossing(number, hop, bundle, slots, options)

    def _options(self, bundle: int) -> tuple[FibreOption, ...]:
        shortest = self._bundles.metres[bundle]
        kinds = enumerate(self._bundles.kinds[bundle])
        return tuple(FibreOption(number, kind.metres - shortest) for number, kind in kinds)

    def _room(self, crossings: list[Crossing]) -> dict[KindChannel, int]:
        used = {(each.bundle, slot) for each in crossings for slot in each.slots}
        return {
            (bundle, number, slot): kind.room(self._bundles.lit[bundle, slot])
            for bundle, slot in used
            for number, kind in enumerate(self._bundles.kinds[bundle])
        }

    def _in_words(self, conflict: Conflict) -> str:
        crossings = conflict.crossings
        bundles = self._bundles
        numbers = sorted({each.lightpath for each in crossings})
        who = self._cite(*numbers)
        hops = sorted({each.bundle for each in crossings})
        where = " and ".join(arrow(*bundles.ends[bundle]) for bundle in hops[:3])
        if not conflict.is_certain:
            return f"no fibres were found for {who} on {where}; name each one's `fibres`"
        fault = f"{who} cannot have free fibres on {where}"
        if not self._is_limited.isdisjoint(numbers):
            fault += " and stay within the reach"
        if any(bundles.lit[each.bundle, slot] for each in crossings for slot in each.slots):
            fault += ", with the lit channels on the first fibres"
        return fault
