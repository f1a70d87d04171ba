"""Arc prices that prove an upper bound, with whole numbers and Dijkstra alone."""

import heapq
from collections import defaultdict
from dataclasses import dataclass

from .errors import InputError, quoted
from .instance import Instance
from .labels import Label, LabelFinder, Pair


@dataclass(frozen=True)
class Certificate:
    """A whole price for some arcs, as (tail, head, price). A request is worth `scale`."""

    scale: int
    prices: tuple[tuple[Label, Label, int], ...] = ()

    def bound(self, instance: Instance, wavelengths: int) -> int:
        """No solution accepts more requests than this. docs/exact.md has the proof."""
        price = self._price_by_arc(instance)
        total = wavelengths * sum(price.get(arc, 0) for arc in instance.arcs)
        out_arcs: dict[Label, list[tuple[Label, int]]] = defaultdict(list)
        for tail, head in instance.arcs:
            out_arcs[tail].append((head, price.get((tail, head), 0)))
        searched: Label = None
        distance: dict[Label, int] = {}
        for (source, target), count in instance.demands.items():  # grouped by source
            if source != searched:
                searched, distance = source, _distances_below(self.scale, source, out_arcs)
            if target in distance:
                total += count * (self.scale - distance[target])
        return total // self.scale

    def bottlenecks(self, most: int) -> list[tuple[Label, Label, float]]:
        """The dearest arcs, with their price in requests."""
        dearest = sorted(self.prices, key=lambda entry: -entry[2])[:most]
        # Prices this small are a solver's rounding noise.
        return [(u, v, p / self.scale) for u, v, p in dearest if p * 1000 >= self.scale]

    def describe_bottlenecks(self) -> list[str]:
        """Lines for a summary."""
        return [
            f"  {'' if rank else 'bottlenecks':<12} {tail} -> {head} (price {price:.2f})"
            for rank, (tail, head, price) in enumerate(self.bottlenecks(5))
        ]

    def _price_by_arc(self, instance: Instance) -> dict[Pair, int]:
        if type(self.scale) is not int or self.scale < 1:
            raise InputError(f"the scale must be a whole number above 0, not {quoted(self.scale)}")
        nodes, arcs = LabelFinder(instance.nodes), set(instance.arcs)
        price: dict[Pair, int] = {}
        for tail, head, amount in self.prices:
            arc, name = (nodes.find(tail), nodes.find(head)), f"{quoted(tail)} -> {quoted(head)}"
            if type(amount) is not int or amount < 0:
                raise InputError(f"the price of {name} is {quoted(amount)}, not a whole number ≥ 0")
            if arc not in arcs:
                raise InputError(f"{name} has a price, but the network has no such arc")
            if arc in price:
                raise InputError(f"{name} has two prices")
            price[arc] = amount
        return price


def _distances_below(
    cutoff: int, source: Label, out_arcs: dict[Label, list[tuple[Label, int]]]
) -> dict[Label, int]:
    distance = {source: 0}
    pushed = 0  # breaks ties, as labels need not be comparable
    heap = [(0, pushed, source)]
    while heap:
        cost, _, node = heapq.heappop(heap)
        if cost > distance[node]:
            continue
        for head, price in out_arcs[node]:
            if cost + price < distance.get(head, cutoff):
                distance[head] = cost + price
                pushed += 1
                heapq.heappush(heap, (cost + price, pushed, head))
    return distance
