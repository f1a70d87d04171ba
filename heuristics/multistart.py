"""MS-RPT and MS-LPT (Brandão, Noronha and Ribeiro), and MS-SPT: many starts of one decoder."""

import threading
import time
from dataclasses import replace
from functools import cache
from typing import Unpack

import numpy as np

from ..instances import Instance, Result
from .decoder import Decoder, copy_plan, make_decoder, make_workspace, run_starts
from .jit import Array, random_state
from .network import Plan, empty_plan, paper_hop_limit
from .search import Options, Search, Settings, tiny_instance

PAPER_STARTS = 10_000
_BATCH_SECONDS = 0.004
# What a request's shortest distance is multiplied by to rank it. Equal ranks are shuffled.
_RANKING = {"ms-rpt": 0, "ms-lpt": -1, "ms-spt": 1}


def ms_rpt(instance: Instance, wavelengths: int, **options: Unpack[Options]) -> Result:
    """The best of many random orders. With `iterations=1` this is the paper's RPT-RWA."""
    return _multistart("ms-rpt", instance, wavelengths, Settings(**options))


def ms_lpt(instance: Instance, wavelengths: int, **options: Unpack[Options]) -> Result:
    """Longest requests first, ties at random. With `iterations=1` this is LPT-RWA."""
    return _multistart("ms-lpt", instance, wavelengths, Settings(**options))


def ms_spt(instance: Instance, wavelengths: int, **options: Unpack[Options]) -> Result:
    """Shortest requests first, ties at random."""
    return _multistart("ms-spt", instance, wavelengths, Settings(**options))


def _multistart(method: str, instance: Instance, wavelengths: int, settings: Settings) -> Result:
    warm_up()
    search = Search(instance, wavelengths, with_default_budget(settings))
    decoder = decoder_for(search)
    starts = Starts(search, decoder, method)
    search.run(lambda: search.in_parallel([starts.work] * min(search.threads, starts.limit)))
    return search.result(method, {"max_hops": decoder.max_hops})


def with_default_budget(settings: Settings) -> Settings:
    if settings.iterations is None and settings.time_limit is None:
        return replace(settings, iterations=PAPER_STARTS)
    return settings


def decoder_for(search: Search) -> Decoder:
    max_hops = search.settings.max_hops or paper_hop_limit(search.network)
    return make_decoder(search.network, search.wavelengths, max_hops, search.halt)


def grouped(decoder: Decoder, method: str) -> tuple[Decoder, Array]:
    """The decoder with its requests in the method's order, and where each run of ties ends."""
    rank = _RANKING[method] * decoder.shortest[decoder.requests]
    order = np.argsort(rank, kind="stable")
    group_ends = np.cumsum(np.unique(rank, return_counts=True)[1])
    return decoder._replace(requests=decoder.requests[order]), group_ends


def greedy_plan(search: Search) -> Plan:
    """A fair solution at once, for the stronger methods to begin with.

    Shortest first is better where wavelengths are scarce, longest first where nearly all fits.
    """
    unordered, best = decoder_for(search), empty_plan()
    work, random = make_workspace(unordered), random_state(search.settings.seed)
    for method in ("ms-spt", "ms-lpt"):
        decoder, group_ends = grouped(unordered, method)
        accepted = run_starts(decoder, work, group_ends, random, np.array([0, 1]), best.accepted)
        if accepted > best.accepted:
            best = copy_plan(work, accepted)
    return best


class Starts:
    """Deals numbered starts to threads, so that the outcome is that of running them in order.

    The winner is the first start with the best value, or the first that reaches the goal.
    """

    def __init__(self, search: Search, decoder: Decoder, method: str) -> None:
        self.limit = search.settings.iterations or 2**62
        self._search = search
        self._decoder, self._group_ends = grouped(decoder, method)
        self._lock = threading.Lock()
        self._dealt = self._done = 0
        self._best_start, self._best_value = -1, -1
        search.iterations = 0

    def work(self) -> None:
        work, random = make_workspace(self._decoder), random_state(self._search.settings.seed)
        size = 1
        while (batch := self._deal(size)) is not None:
            began = time.perf_counter()
            while batch[0] < min(batch[1], self.limit) and not self._search.halt[0]:
                first, beat = int(batch[0]), self._value_to_beat(int(batch[0]))
                accepted = run_starts(self._decoder, work, self._group_ends, random, batch, beat)
                plan = copy_plan(work, accepted) if accepted >= 0 else None
                self._report(first, int(batch[0]), plan)
            if time.perf_counter() - began < _BATCH_SECONDS:
                size *= 2

    def _deal(self, size: int) -> Array | None:
        with self._lock:
            if self._dealt >= self.limit or self._search.halt[0]:
                return None
            first, self._dealt = self._dealt, min(self._dealt + size, self.limit)
            return np.array([first, self._dealt])

    def _value_to_beat(self, start: int) -> int:
        with self._lock:
            return self._best_value - (start < self._best_start)

    def _report(self, first: int, end: int, plan: Plan | None) -> None:
        """Starts `first` to `end` are done, and `plan` is from the last of them."""
        with self._lock:
            self._done += end - first
            if plan is not None:
                value = min(plan.accepted, self._search.goal())
                if (value, -end + 1) > (self._best_value, -self._best_start):
                    self._best_start, self._best_value = end - 1, value
                    self._search.replace_best(plan)
                    if value == self._search.goal():
                        self.limit = end
            self._search.iterations = min(self._done, self.limit)


@cache
def warm_up() -> None:
    greedy_plan(Search(tiny_instance(), 1, Settings()))
