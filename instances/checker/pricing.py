"""A certificate's formula on one instance at one W. docs/exact.md proves it.

The bound is what all free channels cost, plus each request's surplus: by how much its value
exceeds the cost of its cheapest lightpath. All of it is counted times the certificate's scale.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from ..problem.distances import Wanted, least_costs
from ..problem.goal_search import Arc, Goal
from ..problem.instance import Instance, demand_table, reach_of, routable_demands
from ..problem.labels import Pair
from ..problem.terms import Terms
from ..problem.totals import routable_units, to_value
from ..problem.values import Exact, Value
from .checked_prices import CheckedPrices, check_price

if TYPE_CHECKING:
    from ..certificate import Certificate


class Pricing:
    """Prices that break a rule raise an InputError. `checkpoint` may raise too, to give up."""

    def __init__(
        self,
        certificate: "Certificate",
        instance: Instance,
        wavelengths: int,
        checkpoint: Callable[[], None],
    ) -> None:
        check_price(certificate.scale, "the scale", least=1)
        self._certificate = certificate
        self._instance = instance
        self._wavelengths = wavelengths
        self._checkpoint = checkpoint
        self._follows_wavelengths = certificate.channel_prices is not None
        self.unit = certificate.scale * demand_table(instance).unit  # one unit of value, scaled

    def bound(self) -> Value:
        return to_value(self._instance, int(self.total() // self.unit))

    def shows_too_few(self) -> bool:
        """Whether the bound is below the value of the routable requests."""
        routable = self.unit * routable_units(self._instance)
        # Routes beyond the reach only weaken a bound, and allowing them is far quicker to check.
        if self.total(keeps_reach=False) < routable:
            return True
        return reach_of(self._instance).applies and self.total() < routable

    def total(self, keeps_reach: bool = True) -> Exact:
        given = self._certificate
        if not (given.prices or given.odd_sets or given.length_prices or self._follows_wavelengths):
            return self.unit * routable_units(self._instance)
        keeps_reach = keeps_reach and reach_of(self._instance).applies
        return self._cost_of_all_channels() + self._surplus(keeps_reach)

    def rise_with_one_more(self, arcs: Iterable[Pair]) -> int:
        """At most this is added to the total by one more of the longest fibre beside each arc.

        A wavelength that it opens on a bundle gets the price of the dearest request. No route gains
        by that channel then, so all distances that count stay as they are.
        """
        prices = self._prices
        bundles = prices.bundles
        added = {bundles.of_arc[arc] for arc in arcs}
        rise = 0
        for bundle in added:
            longest = max(bundles.fibres_by_length(bundle))
            price = prices.of_bundle.get(bundle, 0) + prices.of_length.get((bundle, longest), 0)
            rise += price * self._wavelengths
            if self._follows_wavelengths:
                for w in range(self._wavelengths):
                    is_open = bundles.room(bundle, w)
                    rise += prices.of_channel.get((bundle, w), 0) if is_open else self._dearest
        for border, price in prices.odd_sets:
            if more_links := len(border & added):
                rise += price * (self._even_room(border, more_links) - self._even_room(border, 0))
        return rise

    @cached_property
    def _prices(self) -> CheckedPrices:
        return CheckedPrices(self._certificate, self._instance, self._wavelengths, self._checkpoint)

    @cached_property
    def _requests(self) -> dict[Terms, dict[Pair, int]]:
        """The number of routable requests, by their terms and then by their pair."""
        requests: dict[Terms, dict[Pair, int]] = defaultdict(dict)
        for _, pair, count, terms in routable_demands(self._instance):
            alike = requests[terms]
            alike[pair] = alike.get(pair, 0) + count
        return requests

    @cached_property
    def _dearest(self) -> int:
        """No request has a higher value."""
        return math.ceil(self.unit * max((terms.units for terms in self._requests), default=1))

    def _cost_of_all_channels(self) -> int:
        prices = self._prices
        bundles = prices.bundles
        free = bundles.free_channels(self._wavelengths)
        cost = sum(price * free[bundle] for bundle, price in prices.of_bundle.items())
        cost += sum(price * bundles.room(*channel) for channel, price in prices.of_channel.items())
        cost += sum(price * self._even_room(border, 0) for border, price in prices.odd_sets)
        for (bundle, metres), price in prices.of_length.items():
            # A lit channel could lie on a fibre of another length, so none is taken off.
            cost += price * self._wavelengths * bundles.fibres_by_length(bundle)[metres]
        return cost

    def _even_room(self, border: set[int], more_links: int) -> int:
        """Over the wavelengths, the sum of the border's unlit links, each rounded down to even."""
        bundles = self._prices.bundles
        links = more_links + sum(bundles.fibres[bundle] for bundle in border)
        lit: Counter[int] = Counter()
        for (bundle, wavelength), count in bundles.lit.items():
            if bundle in border:
                lit[wavelength] += count
        untouched = (self._wavelengths - len(lit)) * (links // 2)
        return 2 * (untouched + sum((links - count) // 2 for count in lit.values()))

    def _surplus(self, keeps_reach: bool) -> Exact:
        """Σ over demands of count × max(0, scale × value − the least cost of any mode)."""
        number = self._prices.bundles.number
        wanted: dict[int, dict[int, list[Goal]]] = defaultdict(lambda: defaultdict(list))
        for terms, counts in self._requests.items():
            for _, together, reach in self._searches(terms, keeps_reach):
                goals = wanted[together]
                for source, target in counts:
                    goals[number[source]].append((number[target], reach))
        least = {
            together: self._least_costs(goals, together, keeps_reach)
            for together, goals in wanted.items()
        }
        total: Exact = 0
        for terms, counts in self._requests.items():
            value = self.unit * terms.units
            searches = self._searches(terms, keeps_reach)
            for (source, target), count in counts.items():
                rebate = self._prices.of_sets_that_part(source, target)
                surplus: Exact = 0
                for slots, together, reach in searches:
                    cost = least[together][number[source]].get((number[target], reach))
                    if cost is not None:
                        surplus = max(surplus, value - slots // together * cost + slots * rebate)
                total += count * surplus
        return total

    def _searches(self, terms: Terms, keeps_reach: bool) -> list[tuple[int, int, int]]:
        """For each mode: its slots, how many of them a search prices together, and its reach.

        Without channel prices all slots cost the same, so one search serves every width.
        """
        return [
            (slots, slots if self._follows_wavelengths else 1, metres if keeps_reach else 0)
            for slots, metres in terms.modes
        ]

    def _least_costs(
        self, wanted: Wanted, slots: int, keeps_reach: bool
    ) -> dict[int, dict[Goal, int]]:
        """By source, on the cheapest layer. A cost that no request could pay may be missing."""
        below = self._dearest + slots * sum(each.price for each in self._prices.odd_sets)
        least: dict[int, dict[Goal, int]] = {source: {} for source in wanted}
        for arcs in self._layers(slots, keeps_reach):
            for source, found in least_costs(arcs, wanted, below, self._checkpoint):
                known = least[source]
                known |= {
                    goal: cost for goal, cost in found.items() if cost < known.get(goal, below)
                }
        return least

    def _layers(self, slots: int, keeps_reach: bool) -> Iterator[list[Arc]]:
        """The priced network: once, or with channel prices for each first slot that differs."""
        cost = Counter(self._prices.of_bundle)
        for border, price in self._prices.odd_sets:
            cost.update(dict.fromkeys(border, price))
        changes: set[frozenset[tuple[int, int | None]]] = {frozenset()}
        if self._follows_wavelengths:
            firsts = range(self._wavelengths - slots + 1)
            changes = {self._change(range(first, first + slots)) for first in firsts}
        for change in map(dict, changes):
            yield [
                (tail, head, slots * (cost[bundle] + length_price) + more, keeps_reach * metres)
                for tail, head, bundle, metres, length_price in self._ways
                if (more := change.get(bundle, 0)) is not None
            ]

    @cached_property
    def _ways(self) -> list[tuple[int, int, int, int, int]]:
        """(tail, head, bundle, metres, length price) for each length of fibre on each hop."""
        bundles = self._prices.bundles
        number = bundles.number
        return [
            (number[u], number[v], bundle, metres, self._prices.of_length.get((bundle, metres), 0))
            for (u, v), bundle in bundles.of_arc.items()
            for metres in bundles.fibres_by_length(bundle)
        ]

    def _change(self, slots: range) -> frozenset[tuple[int, int | None]]:
        """What these slots add to each bundle's cost. None closes it."""
        self._checkpoint()
        change: dict[int, int | None] = {}
        for slot in slots:
            for bundle, price in self._by_wavelength[slot].items():
                before = change.get(bundle, 0)
                change[bundle] = None if price is None or before is None else before + price
        return frozenset(change.items())

    @cached_property
    def _by_wavelength(self) -> dict[int, dict[int, int | None]]:
        """Each bundle's channel price, or None where it is full."""
        bundles = self._prices.bundles
        prices: dict[int, dict[int, int | None]] = defaultdict(dict)
        for (bundle, wavelength), price in self._prices.of_channel.items():
            prices[wavelength][bundle] = price
        for bundle, wavelength in bundles.lit:
            if not bundles.room(bundle, wavelength):
                prices[wavelength][bundle] = None
        return prices
