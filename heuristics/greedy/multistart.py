"""MS-RPT and MS-LPT (Brandão, Noronha and Ribeiro), and MS-SPT: many starts of one decoder."""

import threading
import time
from typing import Unpack

import numpy as np

from ...instances import Instance, Result
from ...instances.sources.loading import InstanceLike, as_instance
from ..engine.jit import Array, random_state
from ..engine.network import paper_hop_limit
from ..engine.options import Options, Settings, takes_options
from ..engine.packed import PackedSolution
from ..engine.rehearsal import run_heuristic
from ..engine.run import Run
from .decoder import Decoder, make_decoder, make_workspace, run_starts
from .orders import check_order, ranks

PAPER_STARTS = 10_000
_BATCH_SECONDS = 0.004
_OWN_ORDER = {"ms-rpt": "random", "ms-lpt": "longest", "ms-spt": "shortest"}


@takes_options
def ms_rpt(
    instance: InstanceLike,
    wavelengths: int,
    *,
    order: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """The best of many random orders. An iteration is one start; with no limit, 10,000.

    One start is the paper's RPT-RWA. `max_hops` defaults to max(diameter, √links). With an
    `order` of `ksp_ff`, such as "widest" or "value", only its ties are random.
    """
    instance = as_instance(instance)
    return _multistart("ms-rpt", instance, wavelengths, order, Settings(**options))


@takes_options
def ms_lpt(
    instance: InstanceLike,
    wavelengths: int,
    *,
    order: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """Longest requests first, ties at random. An iteration is one start; with no limit, 10,000.

    One start is the paper's LPT-RWA. `max_hops` defaults to max(diameter, √links). An `order` of
    `ksp_ff`, such as "widest" or "value", goes before the length.
    """
    instance = as_instance(instance)
    return _multistart("ms-lpt", instance, wavelengths, order, Settings(**options))


@takes_options
def ms_spt(
    instance: InstanceLike,
    wavelengths: int,
    *,
    order: str | None = None,
    **options: Unpack[Options],
) -> Result:
    """Shortest requests first, ties at random. An iteration is one start; with no limit, 10,000.

    `max_hops` defaults to max(diameter, √links). An `order` of `ksp_ff`, such as "widest" or
    "value", goes before the length.
    """
    instance = as_instance(instance)
    return _multistart("ms-spt", instance, wavelengths, order, Settings(**options))


def _multistart(
    method: str, instance: Instance, wavelengths: int, order: str | None, settings: Settings
) -> Result:
    first = "random" if order is None else order
    check_order(first)

    def work(run: Run) -> None:
        decoder = decoder_for(run)
        run.max_hops = decoder.max_hops
        decoder, group_ends = grouped(decoder, first, _OWN_ORDER[method])
        starts = Starts(run, decoder, group_ends)
        run.in_parallel([starts.work] * min(run.threads, starts.limit))

    settings = settings.or_budget(iterations=PAPER_STARTS)
    return run_heuristic(method, work, instance, wavelengths, settings, {"order": order})


def decoder_for(run: Run) -> Decoder:
    max_hops = run.settings.max_hops or paper_hop_limit(run.network)
    return make_decoder(run.network, run.wavelengths, max_hops, run.halt)


def grouped(decoder: Decoder, *orders: str) -> tuple[Decoder, Array]:
    """The decoder with its requests in these orders, and where each run of ties ends."""
    rank = ranks(decoder.network, *orders)[decoder.queue]
    order = np.argsort(rank, kind="stable")
    group_ends = np.cumsum(np.unique(rank, return_counts=True)[1])
    return decoder._replace(queue=decoder.queue[order]), group_ends


def start_greedily(run: Run) -> None:
    """Give the run a fair solution at once, for a stronger method to begin with.

    Densest first is better where wavelengths are scarce, largest first where nearly all fits.
    """
    unordered = decoder_for(run)
    work = make_workspace(unordered)
    random = random_state(run.settings.seed)
    for order in ("density", "largest"):
        run.checkpoint()
        decoder, group_ends = grouped(unordered, order)
        if run_starts(decoder, work, group_ends, random, np.array([0, 1]), run.value) > 0:
            run.offer(work.found())
    run.checkpoint()


class Starts:
    """Deals numbered starts to threads, so that the outcome is that of running them in order.

    The winner is the first start with the best value, or the first that reaches the goal.
    """

    def __init__(self, run: Run, decoder: Decoder, group_ends: Array) -> None:
        self.limit = run.settings.iterations or 2**62
        self._run = run
        self._decoder = decoder
        self._group_ends = group_ends
        self._lock = threading.Lock()
        self._dealt = 0
        self._done = 0
        self._best_start = -1
        self._best_value = -1
        run.iterations = 0

    def work(self) -> None:
        work = make_workspace(self._decoder)
        random = random_state(self._run.settings.seed)
        size = 1
        while (batch := self._deal(size)) is not None:
            began = time.perf_counter()
            while batch[0] < min(batch[1], self.limit) and not self._run.halt[0]:
                first = int(batch[0])
                beat = self._value_to_beat(int(batch[0]))
                value = run_starts(self._decoder, work, self._group_ends, random, batch, beat)
                self._report(first, int(batch[0]), work.found() if value >= 0 else None)
            if time.perf_counter() - began < _BATCH_SECONDS:
                size *= 2

    def _deal(self, size: int) -> Array | None:
        with self._lock:
            if self._dealt >= self.limit or self._run.halt[0]:
                return None
            first = self._dealt
            self._dealt = min(self._dealt + size, self.limit)
            return np.array([first, self._dealt])

    def _value_to_beat(self, start: int) -> int:
        with self._lock:
            wins_a_tie = start < self._best_start
            return self._best_value - 1 if wins_a_tie else self._best_value

    def _report(self, first: int, end: int, solution: PackedSolution | None) -> None:
        """Starts `first` to `end` are done, and `solution` is from the last of them."""
        with self._lock:
            self._done += end - first
            if solution is not None:
                value = min(solution.value(self._run.network), self._run.goal())
                start = end - 1
                if (value, -start) > (self._best_value, -self._best_start):
                    self._best_start = start
                    self._best_value = value
                    self._run.replace_best(solution)
                    if value == self._run.goal():
                        self.limit = end
            self._run.iterations = min(self._done, self.limit)
