"""The routes that a fractional routing knows for some demands, and the requests on each."""

import numpy as np

from .dijkstra import Tree, cheapest_routes
from .jit import Array
from .network import Network, with_modes
from .packed import Routes, joined_routes
from .prices import Prices
from .shifting import Flows

_LEAST_SAVING = 1e-4  # of a new route, as a share of the cost


class KnownRoutes:
    """Each demand also has a route with no arcs, for its requests that are not served."""

    def __init__(self, network: Network, modes: Array, is_limited: Array) -> None:
        """`is_limited` is by row of the market."""
        self._modes = modes.astype(np.uint32)
        self._network = with_modes(network, modes)
        self._is_node_limited = is_limited[network.resources :]
        _, self._first_mode, self._demand = np.unique(
            network.demand[modes], return_index=True, return_inverse=True
        )
        self.saving = 0.0  # what the last search found, in gains, had all requests taken it
        no_arcs = np.zeros(len(self._first_mode) + 1, np.int64), np.zeros(0, np.uint32)
        unserved = Routes(self._first_mode.astype(np.uint32), *no_arcs)
        self._keep(unserved, 1.0 * self._network.requests[self._first_mode], softness=0)

    def in_use(self) -> tuple[Routes, Array]:
        """They run from source to target, and their modes are the whole network's."""
        is_used = (self.flows.flow > 0) & (np.diff(self._routes.first_arc) > 0)
        routes = self._routes.select(is_used).turned()
        return routes._replace(mode=self._modes[routes.mode]), self.flows.flow[is_used]

    def add_cheaper(self, price: Array, softness: float, tree: Tree, halt: Array) -> None:
        """Search for better routes under these prices, by row. Routes out of use are forgotten."""
        new = self._cheaper_routes(price, tree, halt)
        routes = joined_routes(self._routes, new)
        flow = np.concatenate([self.flows.flow, np.zeros(len(new.mode))])
        is_kept = (flow > 0) | (np.diff(routes.first_arc) == 0)
        is_kept[len(self.flows.flow) :] = True
        kept = np.flatnonzero(is_kept)
        kept = kept[np.argsort(self._demand[routes.mode[kept]], kind="stable")]
        self._keep(routes.select(kept), flow[kept], softness)

    def _cheaper_routes(self, price: Array, tree: Tree, halt: Array) -> Routes:
        """Each demand's cheapest, if it beats those that are known. Its arcs run backwards."""
        network = self._network
        prices = Prices(*np.split(price, [network.resources]))
        rebates = prices.rebates(network)
        known = self._least_known(price)
        to_beat = (1 - _LEAST_SAVING) * known[self._demand]
        below = to_beat / network.width + rebates
        by_slot, found = cheapest_routes(network, prices.by_arc(network), below, halt, tree)
        cost = network.width * (by_slot - rebates)
        least = np.minimum.reduceat(cost, self._first_mode)
        self.saving = float(network.requests[self._first_mode] @ np.maximum(known - least, 0))
        is_best = cost <= least[self._demand]
        return found.select(is_best[found.mode])

    def _least_known(self, price: Array) -> Array:
        """By demand."""
        flows = self.flows
        so_far = np.concatenate([[0], np.cumsum(price[flows.rows])])
        of_rows = flows.width * np.diff(so_far[flows.first_row])
        cost = of_rows + flows.fixed_cost + flows.slope * flows.flow
        return np.minimum.reduceat(cost, flows.first_route[:-1])

    def _keep(self, routes: Routes, flow: Array, softness: float) -> None:
        """A request that is not served costs its gain, less or more by the share `softness`."""
        network = self._network
        lost_gain = network.gain[routes.mode] * (np.diff(routes.first_arc) == 0)
        demands = np.arange(len(self._first_mode) + 1)
        first_row, rows = self._rows_of(routes)
        self._routes = routes
        self.flows = Flows(
            first_route=np.searchsorted(self._demand[routes.mode], demands),
            first_row=first_row,
            rows=rows,
            width=1.0 * network.width[routes.mode],
            fixed_cost=(1 - softness) * lost_gain,
            slope=2 * softness * lost_gain / np.maximum(network.requests[routes.mode], 1),
            flow=flow,
        )

    def _rows_of(self, routes: Routes) -> tuple[Array, Array]:
        """Where each one's rows begin, and the rows: its resources and the nodes on its way."""
        network = self._network
        resources = network.resource[routes.arcs]
        if not self._is_node_limited.any():
            return routes.first_arc, resources
        head = network.head[routes.arcs]
        is_passed = self._is_node_limited[head]
        is_passed[routes.first_arc[:-1][np.diff(routes.first_arc) > 0]] = False  # the target
        rows = np.column_stack([resources, network.resources + head])
        is_row = np.column_stack([np.ones_like(is_passed), is_passed])
        before = np.concatenate([[0], np.cumsum(1 + is_passed)])
        return before[routes.first_arc], rows[is_row]
