"""A certificate's formula on one instance at one W, times the scale. docs/exact.md proves it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Protocol

from .bundles import Bundles
from .distances import Arc, by_source, least_costs
from .errors import InputError, arrow, quoted
from .instance import Instance, routable_requests
from .labels import Label, LabelFinder, Pair


class Prices(Protocol):
    """The fields of a `Certificate`."""

    @property
    def scale(self) -> int: ...
    @property
    def prices(self) -> tuple[tuple[Label, Label, int], ...]: ...
    @property
    def odd_sets(self) -> tuple[tuple[tuple[Label, ...], int], ...]: ...
    @property
    def channel_prices(self) -> tuple[tuple[Label, Label, int, int], ...] | None: ...


class Pricing:
    """Prices that break a rule raise an InputError."""

    def __init__(
        self, given: Prices, instance: Instance, wavelengths: int, checkpoint: Callable[[], None]
    ) -> None:
        _check_price(given.scale, "the scale", least=1)
        self._given, self._instance, self._wavelengths = given, instance, wavelengths
        self._checkpoint, self._finder = checkpoint, LabelFinder(instance.nodes)

    def total(self, keeps_reach: bool = True) -> int:
        given = self._given
        if not given.prices and not given.odd_sets and given.channel_prices is None:
            return given.scale * routable_requests(self._instance)
        bundles, wavelengths = self._bundles, self._wavelengths
        free = bundles.free_channels(wavelengths)
        total = sum(price * free[bundle] for bundle, price in self._price.items())
        total += sum(price * bundles.room(*at) for at, price in self._channel_price.items())
        total += sum(price * self._even_room(border, 0) for _, border, price in self._sets)
        return total + self._surplus(bundles.reach if keeps_reach else None)

    def rise_with_one_more(self, arcs: Iterable[Pair]) -> int:
        """At most this is added to the total by one more fibre beside each arc, and as long.

        A wavelength that it opens on a bundle gets the price of a whole request. No route gains by
        that channel then, so all distances that count stay as they are.
        """
        bundles, rise = self._bundles, 0
        added = {bundles.of_arc[arc] for arc in arcs}
        follows_wavelengths = self._given.channel_prices is not None
        for bundle in added:
            rise += self._price.get(bundle, 0) * self._wavelengths
            for w in range(self._wavelengths * follows_wavelengths):
                is_open = bundles.room(bundle, w)
                rise += self._channel_price.get((bundle, w), 0) if is_open else self._given.scale
        for _, border, price in (each for each in self._sets if each[1] & added):
            rise += price * (
                self._even_room(border, len(border & added)) - self._even_room(border, 0)
            )
        return rise

    @cached_property
    def _bundles(self) -> Bundles:
        return Bundles(self._instance)

    def _bundle(self, tail: Label, head: Label, amount: object) -> int:
        if type(amount) is not int or amount < 0:
            _check_price(amount, f"the price of {arrow(tail, head)}")
        bundle = self._bundles.of_arc.get((self._finder.find(tail), self._finder.find(head)))
        if bundle is None:
            raise InputError(f"{arrow(tail, head)} has a price, but there is no such arc")
        return bundle

    @cached_property
    def _price(self) -> dict[int, int]:
        """By bundle."""
        price: dict[int, int] = {}
        for tail, head, amount in self._given.prices:
            if (bundle := self._bundle(tail, head, amount)) in price:
                raise InputError(f"{arrow(tail, head)} has two prices")
            price[bundle] = amount
        return price

    @cached_property
    def _channel_price(self) -> dict[tuple[int, int], int]:
        """By (bundle, wavelength)."""
        price: dict[tuple[int, int], int] = {}
        for tail, head, wavelength, amount in self._given.channel_prices or ():
            if type(wavelength) is not int or not 0 <= wavelength < self._wavelengths:
                raise InputError(
                    f"{arrow(tail, head)} has a price on wavelength {quoted(wavelength)}, "
                    f"outside 0 to {self._wavelengths - 1}"
                )
            if (channel := (self._bundle(tail, head, amount), wavelength)) in price:
                raise InputError(f"{arrow(tail, head)} has two prices on wavelength {wavelength}")
            price[channel] = amount
        return price

    @cached_property
    def _sets(self) -> list[tuple[set[Label], set[int], int]]:
        """Each odd set's nodes, the bundles across its border, and its price."""
        if self._given.odd_sets and not self._instance.bidirectional:
            raise InputError("odd sets hold for bidirectional lightpaths only")
        sets, ends = [], self._bundles.ends
        for nodes, price in self._given.odd_sets:
            self._checkpoint()
            _check_price(price, "the price of an odd set")
            for unknown in (node for node in nodes if self._finder.find(node) is None):
                raise InputError(f"an odd set names the unknown node {quoted(unknown)}")
            inside = set(map(self._finder.find, nodes))
            border = {b for b, (u, v) in enumerate(ends) if (u in inside) != (v in inside)}
            sets.append((inside, border, price))
        return sets

    def _even_room(self, border: set[int], more_links: int) -> int:
        """Over the wavelengths, the sum of the border's unlit links, each rounded down to even."""
        links = more_links + sum(self._bundles.fibres[bundle] for bundle in border)
        lit: Counter[int] = Counter()
        for (bundle, wavelength), count in self._bundles.lit.items():
            if bundle in border:
                lit[wavelength] += count
        untouched = (self._wavelengths - len(lit)) * (links // 2)
        return 2 * (untouched + sum((links - count) // 2 for count in lit.values()))

    def _surplus(self, reach: int | None) -> int:
        """Σ over pairs of d × max(0, scale − dist + rebate)."""
        instance, scale, nodes = self._instance, self._given.scale, self._instance.nodes
        sets_of: dict[Label, set[int]] = defaultdict(set)
        for index, (inside, _, _) in enumerate(self._sets):
            for node in inside:
                sets_of[node].add(index)
        below, least = (
            scale + sum(price for _, _, price in self._sets),
            dict[tuple[int, int], int](),
        )
        routable = (pair for pair in instance.demands if pair not in instance.unroutable)
        wanted = by_source(routable, self._bundles.number)
        for arcs in self._layers():
            for source, found in least_costs(arcs, wanted, below, reach, self._checkpoint):
                for target, cost in found.items():
                    least[source, target] = min(cost, least.get((source, target), below))
        total = 0
        for (source, target), distance in least.items():
            s, t = nodes[source], nodes[target]
            rebate = (
                sum(self._sets[index][2] for index in sets_of[s] ^ sets_of[t]) if sets_of else 0
            )
            total += instance.demands[s, t] * max(0, scale - distance + rebate)
        return total

    def _layers(self) -> Iterator[list[Arc]]:
        """The priced network: once, or with channel prices for each wavelength that differs."""
        bundles, cost = self._bundles, Counter(self._price)
        for _, border, price in self._sets:
            cost.update(dict.fromkeys(border, price))
        changes: dict[int, dict[int, int | None]] = defaultdict(dict)  # None closes a bundle
        follows_wavelengths = self._given.channel_prices is not None
        for (bundle, wavelength), price in self._channel_price.items():
            changes[wavelength][bundle] = price
        for bundle, wavelength in bundles.lit if follows_wavelengths else ():
            if not bundles.room(bundle, wavelength):
                changes[wavelength][bundle] = None
        wavelengths, number = range(self._wavelengths if follows_wavelengths else 1), bundles.number
        for change in map(dict, {frozenset(changes[w].items()) for w in wavelengths}):
            yield [
                (number[u], number[v], cost[bundle] + more, bundles.metres[u, v])
                for (u, v), bundle in bundles.of_arc.items()
                if (more := change.get(bundle, 0)) is not None
            ]


def _check_price(amount: object, name: str, least: int = 0) -> None:
    if type(amount) is not int or amount < least:
        raise InputError(f"{name} is {quoted(amount)}, not a whole number ≥ {least}")
