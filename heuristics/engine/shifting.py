"""Shifts each demand's flow to its cheapest route, while prices follow the load.

This is gradient projection (Jayakrishnan, Tsai, Prashker and Rajadhyaksha, 1994).
"""

from typing import Any, NamedTuple

import numpy as np

from .jit import Array, kernel, span, step
from .records import record


@record
class Market(NamedTuple):
    """By row: a resource, or a node's room for lightpaths that pass through it."""

    price: Array
    load: Array
    response: Array  # the share by which one more slot of load raises the price
    change: Array  # scratch: of the load, for each request that is shifted


@record
class Flows(NamedTuple):
    """The routes of some demands. One on no row stands for the requests that are not served."""

    first_route: Array  # by demand
    first_row: Array  # by route, as are the last four
    rows: Array
    width: Array
    fixed_cost: Array
    slope: Array  # what each request on it adds to its cost
    flow: Array  # in requests


@kernel
def shift_to_cheapest(flows: Flows, market: Market) -> None:
    for demand in range(len(flows.first_route) - 1):
        routes = span(flows.first_route[demand], flows.first_route[demand + 1])
        least = np.inf
        cheapest = np.uint64(0)
        for route in routes:
            cost = flows.fixed_cost[route] + flows.slope[route] * flows.flow[route]
            for place in span(flows.first_row[route], flows.first_row[route + 1]):
                cost += flows.width[route] * market.price[flows.rows[place]]
            if cost < least:
                least = cost
                cheapest = route
        for route in routes:
            if route != cheapest and flows.flow[route] > 0:
                _shift(flows, market, route, cheapest)


@step
def _shift(flows: Flows, market: Market, old: Any, new: Any) -> None:
    """As many requests as make the two routes cost the same, by one step of Newton's method."""
    ends = (old, -1.0), (new, 1.0)
    saving = 0.0
    slope = 0.0
    for route, sign in ends:
        saving -= sign * (flows.fixed_cost[route] + flows.slope[route] * flows.flow[route])
        slope += flows.slope[route]
        for place in span(flows.first_row[route], flows.first_row[route + 1]):
            market.change[flows.rows[place]] += sign * flows.width[route]
    for route, sign in ends:
        for place in span(flows.first_row[route], flows.first_row[route + 1]):
            row = flows.rows[place]
            cost = sign * flows.width[route] * market.price[row]
            saving -= cost
            slope += cost * market.response[row] * market.change[row]
    requests = min(saving / slope, flows.flow[old]) if saving > 0 else 0.0
    for route, sign in ends:
        flows.flow[route] += sign * requests
        for place in span(flows.first_row[route], flows.first_row[route + 1]):
            row = flows.rows[place]
            added = requests * market.change[row]
            factor = 1 + market.response[row] * abs(added)
            market.price[row] *= factor if added > 0 else 1 / factor
            market.load[row] += added
            market.change[row] = 0
