"""Prices without a solver: those under which the requests, split over routes at will, just fit.

This is the exponential method of multipliers (Tseng and Bertsekas, 1993). Routes are remembered,
so a few searches of the network suffice, and the work can go on at any time.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from .dijkstra import make_tree, search_seconds
from .jit import Array, check
from .known_routes import KnownRoutes
from .network import Network
from .packed import Routes, blank_routes, in_narrowest_modes, joined_routes
from .prices import Prices, all_room, best_even_price, for_pricing, on_resources
from .run import Run
from .shifting import Market, shift_to_cheapest

SETTLING_ROUNDS = 6  # with fewer, prices are rough
_SHARP = 0.002  # the least softness, which damps the swings between serving all and none
_RESPONSE = 3.0  # a full load multiplies a price by e to this power
# A price responds to each slot as if there were at least so many, for each hop of a mean route.
# Otherwise a few long routes on a few wavelengths keep the prices swinging.
_LEAST_ROOM = 2.5
_SWEEPS = 4  # over the known routes, after each search
_MODES_A_BATCH = 2_000
_MOST_BATCHES = 32
_SMALL_SAVING = 0.003  # for each request, in gains
_FLOOR = 0.03  # of the mean price, at first: a price that has sunk far is slow to come back


class FractionalRouting:
    """Sources take turns in batches, so that each sees the prices that the others have caused."""

    def __init__(self, network: Network, wavelengths: int, halt: Array) -> None:
        self._whole_network = network
        network = self._network = for_pricing(network)
        self._halt = halt
        self._tree = make_tree(network)
        self._rounds = 0
        self._floor = 0.0  # a price that rests on it stands for 0
        self._even_price = best_even_price(network, wavelengths)
        self._highest = 1.05 * (network.gain / network.width).max(initial=1e-30)
        self._least_room = _LEAST_ROOM * max(network.mean_hops, 1)
        self.set_wavelengths(wavelengths)
        is_limited = np.isfinite(self._room)
        self._market = Market(*np.zeros((4, len(self._room))))
        half_full = min(wavelengths / self._least_room, 1) / 2
        when_empty = self._even_price * math.exp(-self._response * half_full)
        self._market.price[is_limited] = when_empty / 10
        self._market.price[: network.resources] = when_empty
        self._batches = [KnownRoutes(network, modes, is_limited) for modes in _batches_of(network)]

    def set_wavelengths(self, wavelengths: int) -> None:
        """The routes and the prices carry over."""
        self._room = all_room(self._network, wavelengths)

    @property
    def prices(self) -> Prices:
        network = self._network
        if not self._rounds:
            return on_resources(network, np.full(network.resources, self._even_price))
        price = self._market.price
        return Prices(*np.split(np.where(price > 2 * self._floor, price, 0), [network.resources]))

    def routes(self) -> tuple[Routes, Array]:
        """Those in use that keep to the reach, in the narrowest mode; and the requests on each."""
        network = self._whole_network
        parts = [batch.in_use() for batch in self._batches]
        routes = joined_routes(blank_routes(0, 0), *(routes for routes, _ in parts))
        flow = np.concatenate([[], *(flow for _, flow in parts)])
        farthest = network.first_mode[1:][self._network.demand[routes.mode]] - 1
        is_near = routes.sums(network.metres) <= network.reach[farthest]
        routes = routes._replace(mode=farthest).select(is_near)
        return in_narrowest_modes(network, routes), flow[is_near]

    def improve(self, rounds: int = 1, softness: float = _SHARP, crowding: float = 0.0) -> None:
        """By default the prices come near the flow LP's.

        Otherwise a price settles at `crowding` × its load / its idle channels, and a demand whose
        cost is within the share `softness` of its gain is served in part.
        """
        market = self._market
        for _ in range(rounds if self._batches else 0):
            market.response[:] = self._response / np.maximum(self._room, self._least_room)
            for batch in self._batches:
                batch.add_cheaper(market.price, softness, self._tree, self._halt)
                shift_to_cheapest(batch.flows, market)
            self._rounds += 1
            for _ in range(_SWEEPS):
                self._correct_prices(crowding)
                for batch in self._batches:
                    shift_to_cheapest(batch.flows, market)
                    check(self._halt)

    def spread(self, most_rounds: int, softness: float, crowding: float) -> Prices:
        """Improve until no routes lack. Returns the mean of the later prices, which swing."""
        prices = [self.prices]
        while self._lacks_routes() and len(prices) <= most_rounds:
            self.improve(1, softness, crowding)
            prices.append(self.prices)
        later = prices[len(prices) // 2 :]
        return Prices(*(np.mean(parts, axis=0) for parts in zip(*later, strict=True)))

    def stretches(
        self, seconds: float, most_rounds: int, stop: Callable[[], bool]
    ) -> Iterator[Prices]:
        """The prices after a small part of these seconds, and then at ever longer intervals."""
        rounds = max(rounds_within(self._network, seconds / 12, SETTLING_ROUNDS), 1)
        while True:
            for _ in range(rounds):
                self.improve()
                if stop():
                    break
            yield self.prices
            rounds *= 2
            if rounds > most_rounds or stop():
                return

    def _lacks_routes(self) -> bool:
        """Whether the last search still found much cheaper ones than were known."""
        saving = sum(batch.saving for batch in self._batches)
        return saving > _SMALL_SAVING * int(self._network.requests.sum())

    @property
    def _response(self) -> float:
        """It is gentler at first, while few routes are known."""
        return min(0.5 + self._rounds / 6, 1) * _RESPONSE

    def _correct_prices(self, crowding: float) -> None:
        """What is loaded beyond its room gets dearer, and the rest cheaper."""
        market = self._market
        rows = np.flatnonzero(np.isfinite(self._room))
        price = market.price[rows]
        wanted = self._room[rows] * price / (price + crowding)
        price *= np.exp(np.clip(market.response[rows] * (market.load[rows] - wanted), -1, 1))
        self._floor = _FLOOR * price.mean() / self._rounds**2 + 1e-9 * self._highest
        market.price[rows] = np.clip(price, self._floor, self._highest)


def _batches_of(network: Network) -> list[Array]:
    """The modes of each. Its sources are spread over the network."""
    count = min(1 + len(network.demand) // _MODES_A_BATCH, _MOST_BATCHES)
    batch_of = np.unique(network.source, return_inverse=True)[1] % count
    return [np.flatnonzero(batch_of == number) for number in np.unique(batch_of)]


def rounds_within(network: Network, seconds: float, most: int) -> int:
    """How many rounds fit in that time. It goes by sizes, so no result depends on the clock."""
    shifting = 8e-8 * len(network.requests) * network.mean_hops + 5e-4
    return int(min(max(seconds, 0) / (search_seconds(for_pricing(network)) + shifting), most))


def price_and_route_once(run: Run) -> None:
    """For a rehearsal."""
    FractionalRouting(run.network, 1, run.halt).improve()
