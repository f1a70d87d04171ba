"""A certificate's formula on one instance at one W, times the scale. docs/exact.md proves it."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import Protocol

from .bundles import Bundles
from .distances import Arc, by_source, least_costs
from .errors import InputError, arrow, quoted
from .instance import Instance, routable_demands, value_unit
from .labels import Label, LabelFinder, Pair
from .terms import Terms
from .totals import routable_units
from .values import Exact

Search = tuple[int, int | None]  # the slots whose prices add up on an arc, and the reach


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
    @property
    def length_prices(self) -> tuple[tuple[Label, Label, int, int], ...]: ...


class Pricing:
    """Prices that break a rule raise an InputError."""

    def __init__(
        self, given: Prices, instance: Instance, wavelengths: int, checkpoint: Callable[[], None]
    ) -> None:
        _check_price(given.scale, "the scale", least=1)
        self._given = given
        self._instance = instance
        self._wavelengths = wavelengths
        self._checkpoint = checkpoint
        self._finder = LabelFinder(instance.nodes)
        self.unit = given.scale * value_unit(instance)  # what a total is counted in

    def total(self, keeps_reach: bool = True) -> Exact:
        given = self._given
        has_prices = given.prices or given.odd_sets or given.length_prices
        if not has_prices and given.channel_prices is None:
            return self.unit * routable_units(self._instance)
        bundles = self._bundles
        wavelengths = self._wavelengths
        free = bundles.free_channels(wavelengths)
        total = sum(price * free[bundle] for bundle, price in self._price.items())
        total += sum(price * bundles.room(*at) for at, price in self._channel_price.items())
        total += sum(price * self._even_room(border, 0) for _, border, price in self._sets)
        for (bundle, metres), price in self._length_price.items():
            # A lit channel could lie on a fibre of another length, so none is taken off.
            total += price * wavelengths * bundles.fibres_by_length(bundle)[metres]
        return total + self._surplus(keeps_reach and bundles.reach is not None)

    def rise_with_one_more(self, arcs: Iterable[Pair]) -> int:
        """At most this is added to the total by one more of the longest fibre beside each arc.

        A wavelength that it opens on a bundle gets the price of the dearest request. No route gains
        by that channel then, so all distances that count stay as they are.
        """
        bundles = self._bundles
        rise = 0
        added = {bundles.of_arc[arc] for arc in arcs}
        follows_wavelengths = self._given.channel_prices is not None
        for bundle in added:
            longest = max(bundles.fibres_by_length(bundle))
            price = self._price.get(bundle, 0) + self._length_price.get((bundle, longest), 0)
            rise += price * self._wavelengths
            for w in range(self._wavelengths * follows_wavelengths):
                is_open = bundles.room(bundle, w)
                rise += self._channel_price.get((bundle, w), 0) if is_open else self._dearest
        for _, border, price in (each for each in self._sets if each[1] & added):
            rise += price * (
                self._even_room(border, len(border & added)) - self._even_room(border, 0)
            )
        return rise

    @cached_property
    def _bundles(self) -> Bundles:
        return Bundles(self._instance)

    @cached_property
    def _demands(self) -> dict[Terms, dict[Pair, int]]:
        """The routable requests."""
        demands: dict[Terms, dict[Pair, int]] = defaultdict(dict)
        for _, pair, count, terms in routable_demands(self._instance):
            alike = demands[terms]
            alike[pair] = alike.get(pair, 0) + count
        return demands

    @cached_property
    def _dearest(self) -> int:
        return math.ceil(self.unit * max((terms.units for terms in self._demands), default=1))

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
    def _length_price(self) -> dict[tuple[int, int], int]:
        """By (bundle, metres)."""
        price: dict[tuple[int, int], int] = {}
        for tail, head, metres, amount in self._given.length_prices:
            bundle = self._bundle(tail, head, amount)
            hop = arrow(tail, head)
            if type(metres) is not int or metres not in self._bundles.fibres_by_length(bundle):
                raise InputError(f"{hop} has a price for {quoted(metres)} m, but no such fibre")
            if (bundle, metres) in price:
                raise InputError(f"{hop} has two prices for {metres} m")
            price[bundle, metres] = amount
        return price

    @cached_property
    def _sets(self) -> list[tuple[set[Label], set[int], int]]:
        """Each odd set's nodes, the bundles across its border, and its price."""
        if self._given.odd_sets and not self._instance.bidirectional:
            raise InputError("odd sets hold for bidirectional lightpaths only")
        sets = []
        ends = self._bundles.ends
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

    def _surplus(self, keeps_reach: bool) -> Exact:
        """Σ over demands of count × max(0, scale × value − the least cost of any mode)."""
        follows_wavelengths = self._given.channel_prices is not None

        def search_for(slots: int, metres: int) -> Search:
            return slots if follows_wavelengths else 1, metres if keeps_reach else None

        wanted: dict[Search, dict[Pair, int]] = defaultdict(dict)
        for terms, counts in self._demands.items():
            for mode in terms.modes:
                wanted[search_for(*mode)].update(counts)
        least = {search: self._least_costs(pairs, *search) for search, pairs in wanted.items()}
        total: Exact = 0
        for terms, counts in self._demands.items():
            worth = self.unit * terms.units
            gains = dict[Pair, Exact]()
            for slots, metres in terms.modes:
                search = search_for(slots, metres)
                costs = least[search]
                times = slots // search[0]
                for pair in counts.keys() & costs.keys():
                    if (gain := worth - times * costs[pair]) > gains.get(pair, 0):
                        gains[pair] = gain
            total += sum(counts[pair] * gain for pair, gain in gains.items())
        return total

    def _least_costs(self, pairs: Iterable[Pair], slots: int, reach: int | None) -> dict[Pair, int]:
        """Of so many slots, less their rebate. Those that no request could pay may be missing."""
        nodes = self._instance.nodes
        wanted = by_source(pairs, self._bundles.number)
        below = self._dearest + slots * sum(price for _, _, price in self._sets)
        least: dict[Pair, int] = {}
        for arcs in self._layers(slots):
            for source, found in least_costs(arcs, wanted, below, reach, self._checkpoint):
                for target, cost in found.items():
                    pair = nodes[source], nodes[target]
                    least[pair] = min(cost, least.get(pair, below))
        for inside, _, price in self._sets:
            for pair in (pair for pair in least if (pair[0] in inside) != (pair[1] in inside)):
                least[pair] -= slots * price
        return least

    def _layers(self, slots: int) -> Iterator[list[Arc]]:
        """The priced network: once, or with channel prices for each first slot that differs."""
        cost = Counter(self._price)
        for _, border, price in self._sets:
            cost.update(dict.fromkeys(border, price))
        firsts = 1 if self._given.channel_prices is None else self._wavelengths - slots + 1
        changes = (self._change(range(w, w + slots)) for w in range(firsts))
        for change in map(dict, set(changes)):
            yield [
                (tail, head, slots * (cost[bundle] + length_price) + more, metres)
                for tail, head, bundle, metres, length_price in self._ways
                if (more := change.get(bundle, 0)) is not None
            ]

    @cached_property
    def _ways(self) -> list[tuple[int, int, int, int, int]]:
        """(tail, head, bundle, metres, length price) for each length of fibre on each hop."""
        bundles = self._bundles
        number = self._bundles.number
        return [
            (number[u], number[v], bundle, metres, self._length_price.get((bundle, metres), 0))
            for (u, v), bundle in bundles.of_arc.items()
            for metres in bundles.fibres_by_length(bundle)
        ]

    def _change(self, slots: range) -> frozenset[tuple[int, int | None]]:
        """What these slots add to each bundle's cost. None closes it."""
        self._checkpoint()
        change: dict[int, int | None] = {}
        for slot in filter(self._by_wavelength.__contains__, slots):
            for bundle, price in self._by_wavelength[slot].items():
                before = change.get(bundle, 0)
                change[bundle] = None if price is None or before is None else before + price
        return frozenset(change.items())

    @cached_property
    def _by_wavelength(self) -> dict[int, dict[int, int | None]]:
        """Each bundle's channel price, or None where it is full."""
        prices: dict[int, dict[int, int | None]] = defaultdict(dict)
        for (bundle, wavelength), price in self._channel_price.items():
            prices[wavelength][bundle] = price
        for bundle, wavelength in () if self._given.channel_prices is None else self._bundles.lit:
            if not self._bundles.room(bundle, wavelength):
                prices[wavelength][bundle] = None
        return prices


def _check_price(amount: object, name: str, least: int = 0) -> None:
    if type(amount) is not int or amount < least:
        raise InputError(f"{name} is {quoted(amount)}, not a whole number ≥ {least}")
