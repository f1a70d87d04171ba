"""Prices that prove an upper bound, with whole numbers and Dijkstra alone."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from .bundles import Bundles
from .distances import by_source, least_costs
from .errors import InputError, arrow, quoted
from .instance import Instance, routable_requests
from .labels import Label, LabelFinder

_LISTED = 5


@dataclass(frozen=True)
class Certificate:
    """Whole prices that prove an upper bound. docs/exact.md has the formula and its proof.

    Parameters:
        scale: What one request is worth.
        prices: (tail, head, price) for some fibres; for bidirectional lightpaths, links.
        odd_sets: (nodes, price) for some sets of nodes; for bidirectional lightpaths only.
    """

    scale: int
    prices: tuple[tuple[Label, Label, int], ...] = ()
    odd_sets: tuple[tuple[tuple[Label, ...], int], ...] = ()

    def bound(
        self, instance: Instance, wavelengths: int, *, checkpoint: Callable[[], None] = lambda: None
    ) -> int:
        """No solution accepts more requests than this. `checkpoint` may raise, to give up."""
        return self._bound(instance, wavelengths, checkpoint, keeps_reach=True)

    def _bound(
        self,
        instance: Instance,
        wavelengths: int,
        checkpoint: Callable[[], None],
        keeps_reach: bool,
    ) -> int:
        _check_price(self.scale, "the scale", least=1)
        if not self.prices and not self.odd_sets:
            return routable_requests(instance)
        bundles, finder = Bundles(instance), LabelFinder(instance.nodes)
        cost = self._price_by_bundle(bundles, finder)
        total = sum(p * n for p, n in zip(cost, bundles.free_channels(wavelengths), strict=True))
        sets_of: dict[Label, set[int]] = defaultdict(set)
        for index, (inside, price) in enumerate(self._checked_sets(instance, finder)):
            checkpoint()
            border = {r for r, (u, v) in enumerate(bundles.ends) if (u in inside) != (v in inside)}
            total += price * _even_room(bundles, border, wavelengths)
            for bundle in border:
                cost[bundle] += price
            for node in inside:
                sets_of[node].add(index)
        nodes, number = instance.nodes, bundles.number
        arcs = [
            (number[u], number[v], cost[bundle], bundles.metres[u, v])
            for (u, v), bundle in bundles.of_arc.items()
        ]
        below = self.scale + sum(price for _, price in self.odd_sets)
        wanted = by_source((p for p in instance.demands if p not in instance.unroutable), number)
        reach = bundles.reach if keeps_reach else None
        for source, found in least_costs(arcs, wanted, below, reach, checkpoint):
            for target, distance in found.items():
                s, t = nodes[source], nodes[target]
                parted = sets_of[s] ^ sets_of[t] if sets_of else ()
                rebate = sum(self.odd_sets[index][1] for index in parted)
                total += instance.demands[s, t] * max(0, self.scale - distance + rebate)
        return total // self.scale

    def bottlenecks(self, most: int) -> list[tuple[Label, Label, float]]:
        """The dearest arcs, at most `most` of them, with their price in requests."""
        dearest = sorted(self.prices, key=lambda entry: -entry[2])[:most]
        # Prices this small are a solver's rounding noise.
        return [(u, v, p / self.scale) for u, v, p in dearest if p * 1000 >= self.scale]

    def describe_bottlenecks(self, joint: str = "->") -> list[str]:
        """Lines for a summary, with `joint` between the two ends of each fibre."""
        priced = [(u, v, f"{price:.2f}") for u, v, price in self.bottlenecks(len(self.prices))]
        priced = [entry for entry in priced if entry[2] != "0.00"]
        lines = [f"{tail} {joint} {head} (price {price})" for tail, head, price in priced[:_LISTED]]
        if ties := sum(price == priced[_LISTED - 1][2] for _, _, price in priced[_LISTED:]):
            lines.append(f"and {ties} more at price {priced[_LISTED][2]}")
        return [f"  {'' if rank else 'bottlenecks':<12} {line}" for rank, line in enumerate(lines)]

    def _price_by_bundle(self, bundles: Bundles, finder: LabelFinder) -> list[int]:
        price: dict[int, int] = {}
        for tail, head, amount in self.prices:
            bundle = bundles.of_arc.get((finder.find(tail), finder.find(head)))
            if type(amount) is not int or amount < 0:
                _check_price(amount, f"the price of {arrow(tail, head)}")
            if bundle is None:
                raise InputError(f"{arrow(tail, head)} has a price, but there is no such arc")
            if bundle in price:
                raise InputError(f"{arrow(tail, head)} has two prices")
            price[bundle] = amount
        return [price.get(bundle, 0) for bundle in range(len(bundles.ends))]

    def _checked_sets(
        self, instance: Instance, finder: LabelFinder
    ) -> list[tuple[set[Label], int]]:
        if self.odd_sets and not instance.bidirectional:
            raise InputError("odd sets hold for bidirectional lightpaths only")
        for nodes, price in self.odd_sets:
            _check_price(price, "the price of an odd set")
            for unknown in (node for node in nodes if finder.find(node) is None):
                raise InputError(f"an odd set names the unknown node {quoted(unknown)}")
        return [(set(map(finder.find, nodes)), price) for nodes, price in self.odd_sets]


def shows_too_few(
    certificate: Certificate, instance: Instance, wavelengths: int, checkpoint: Callable[[], None]
) -> bool:
    """Whether its bound is below the number of routable requests.

    Routes beyond the reach only weaken a bound, and allowing them is far quicker to check.
    """
    return any(
        certificate._bound(instance, wavelengths, checkpoint, keeps) < routable_requests(instance)
        for keeps in (False, True)[: 1 + (instance.reach is not None)]
    )


def _check_price(amount: object, name: str, least: int = 0) -> None:
    if type(amount) is not int or amount < least:
        raise InputError(f"{name} is {quoted(amount)}, not a whole number ≥ {least}")


def _even_room(bundles: Bundles, border: set[int], wavelengths: int) -> int:
    """Over the wavelengths, the sum of the border's unlit links, each rounded down to even."""
    links = sum(bundles.fibres[bundle] for bundle in border)
    lit: Counter[int] = Counter()
    for (bundle, wavelength), count in bundles.lit.items():
        if bundle in border:
            lit[wavelength] += count
    untouched = (wavelengths - len(lit)) * (links // 2)
    return 2 * (untouched + sum((links - count) // 2 for count in lit.values()))
