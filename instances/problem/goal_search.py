"""Dijkstra's search in whole numbers, for all reaches at once.

A dearer way to a node is followed too if it is shorter. On large networks Numba compiles the very
function that Python runs on small ones.
"""

import heapq
from collections.abc import Callable, Collection
from functools import cache
from typing import Any, cast

Arc = tuple[int, int, int, int]  # tail, head, cost, metres
Goal = tuple[int, int]  # a target, and the most metres to it
_Way = tuple[int, int, int]  # cost, metres, node

_STEPS_BETWEEN_CHECKPOINTS = 50_000
_NOT_FOUND = -1


class GoalSearch:
    """Costs of `below` or more are left out. If it `is_compiled`, each sum must fit in 63 bits."""

    def __init__(self, arcs: Collection[Arc], nodes: int, below: int, is_compiled: bool) -> None:
        self._nodes = nodes
        self._below = below
        self._go_on = _compiled() if is_compiled else _go_on
        self._as_sequence: Callable[[list[Any]], Any] = _as_array if is_compiled else list
        by_tail = sorted(arc for arc in arcs if arc[2] < below)
        tails, heads, costs, metres = ([arc[field] for arc in by_tail] for field in range(4))
        columns = _first_places(tails, nodes), tails, heads, costs, metres
        self._arcs = tuple(map(self._as_sequence, columns))

    def least_costs(
        self, source: int, wanted: Collection[Goal], checkpoint: Callable[[], None]
    ) -> dict[Goal, int]:
        goals = sorted(set(wanted), reverse=True)  # a target's longest reach is met first
        targets = [target for target, _ in goals]
        reaches = [reach for _, reach in goals]
        columns = _first_places(targets, self._nodes), targets, reaches
        open_goals = tuple(map(self._as_sequence, columns))
        least = self._as_sequence([_NOT_FOUND] * len(goals))
        shortest = self._as_sequence([max(reaches, default=0) + 1] * self._nodes)
        ways = [(0, 0, source)]
        while ways:
            checkpoint()
            ways = self._go_on(
                self._as_sequence(ways), self._arcs, open_goals, shortest, least, self._below
            )
        found = zip(goals, map(int, least), strict=True)
        return {goal: cost for goal, cost in found if cost != _NOT_FOUND}


def _first_places(grouped: list[int], nodes: int) -> list[int]:
    """By node: where it first stands in this list, or the list's end."""
    first = [len(grouped)] * nodes
    for place in reversed(range(len(grouped))):
        first[grouped[place]] = place
    return first


def _go_on(ways: Any, arcs: Any, goals: Any, shortest: Any, least: Any, below: int) -> list[_Way]:
    """Follows the cheapest of this heap of ways for a while, and returns the heap.

    `shortest` has the metres of the last way that was followed from each node.
    """
    first_arc, tails, heads, prices, lengths = arcs
    next_goal, targets, reaches = goals
    heap = [(way[0], way[1], way[2]) for way in ways]
    met = 0
    for _ in range(_STEPS_BETWEEN_CHECKPOINTS):
        if not heap or met == len(targets):
            return heap[:0]
        cost, metres, node = heapq.heappop(heap)
        if metres >= shortest[node]:
            continue
        shortest[node] = metres
        goal = next_goal[node]
        while goal < len(targets) and targets[goal] == node and metres <= reaches[goal]:
            least[goal] = cost
            goal += 1
            met += 1
        next_goal[node] = goal
        arc = first_arc[node]
        while arc < len(tails) and tails[arc] == node:
            if cost + prices[arc] < below and metres + lengths[arc] < shortest[heads[arc]]:
                heapq.heappush(heap, (cost + prices[arc], metres + lengths[arc], heads[arc]))
            arc += 1
    return heap


@cache
def _compiled() -> Callable[..., list[_Way]]:
    import numba

    try:
        return cast(Callable[..., list[_Way]], numba.njit(cache=True, nogil=True)(_go_on))
    except RuntimeError:  # no cache folder is writable
        return cast(Callable[..., list[_Way]], numba.njit(nogil=True)(_go_on))


def _as_array(numbers: list[Any]) -> Any:
    import numpy as np

    return np.array(numbers, np.int64)
