"""A biased random-key genetic algorithm (Gonçalves and Resende, 2011) over the paper's decoder."""

import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import Unpack

import numpy as np

from ...instances import InputError, Result
from ...instances.limits import check_positive, check_size, check_whole
from ...instances.sources.loading import InstanceLike, as_instance
from ..engine.jit import Array
from ..engine.network import narrowest
from ..engine.options import Options, Settings, takes_options
from ..engine.packed import PackedSolution
from ..engine.rehearsal import run_heuristic
from ..engine.run import Run
from .decoder import Decoder, decode, make_workspace
from .multistart import PAPER_STARTS, decoder_for
from .orders import channels_for_value


@takes_options
def brkga(
    instance: InstanceLike,
    wavelengths: int,
    *,
    population: int = 50,
    elite: float = 0.2,
    mutants: float = 0.1,
    inheritance: float = 0.7,
    **options: Unpack[Options],
) -> Result:
    """Evolve a `population` with a key for each request. Requests are placed by rising key.

    Each generation keeps its `elite` share, adds a share of random `mutants`, and fills up with
    children of an elite and a non-elite parent, taking each key from the elite one with
    probability `inheritance`. An iteration is one decoded chromosome; with no limit, 10,000.
    """
    instance = as_instance(instance)
    population = check_whole(population, "population", 3, 100_000)
    check_size(population * sum(instance.demands.values()), 200_000_000, "keys in the population")
    shares = {"elite": elite, "mutants": mutants, "inheritance": inheritance}
    for name, share in shares.items():
        if check_positive(share, name) >= 1:
            raise InputError(f"{name} must be between 0 and 1, not {share}")
    elites = max(1, round(elite * population))
    fresh = max(1, round(mutants * population))
    if elites + fresh >= population:
        raise InputError("elite and mutants leave no room for children in the population")

    def work(run: Run) -> None:
        decoder = decoder_for(run)
        run.max_hops = decoder.max_hops
        _Evolution(run, decoder, population, elites, fresh, inheritance).evolve()

    settings = Settings(**options).or_budget(iterations=PAPER_STARTS)
    parameters = {"population": population} | shares
    return run_heuristic("brkga", work, instance, wavelengths, settings, parameters)


class _Evolution:
    def __init__(
        self,
        run: Run,
        decoder: Decoder,
        population: int,
        elites: int,
        mutants: int,
        inheritance: float,
    ) -> None:
        self._run = run
        self._decoder = decoder
        self._elites = elites
        self._mutants = mutants
        self._inheritance = inheritance
        self._keys = np.zeros((population, len(decoder.queue)), np.float32)
        lengths = channels_for_value(narrowest(decoder.network))[decoder.queue]
        lengths *= decoder.network.mean_hops / lengths.mean() if len(lengths) else 1
        self._lengths = lengths.astype(np.float32)
        self._fitness = np.zeros(population, np.int64)
        self._random = np.random.default_rng(run.settings.seed)
        self._local = threading.local()
        self._decoded = 0
        run.iterations = 0

    def evolve(self) -> None:
        run = self._run
        first = 0
        budget = run.settings.iterations or 2**62
        with ThreadPoolExecutor(run.threads) as pool:
            while self._decoded < budget and not run.should_stop():
                self._breed(first)
                last = min(len(self._keys), first + budget - self._decoded)
                shares = np.array_split(np.arange(first, last), run.threads)
                deal = pool.map if run.threads > 1 else map
                # Taken in the members' order, so that the number of threads changes nothing.
                for solution in chain.from_iterable(deal(self._evaluate, shares)):
                    self._decoded += 1
                    run.iterations = self._decoded
                    if solution is not None:
                        run.offer(solution)
                        if solution.value(run.network) >= run.goal():
                            return
                ranking = np.argsort(-self._fitness, kind="stable")
                self._keys = self._keys[ranking]
                self._fitness = self._fitness[ranking]
                first = self._elites

    def _breed(self, first: int) -> None:
        """Replace the chromosomes from `first` on. The first generation is all mutants."""
        size, genes = self._keys.shape
        children = size - self._mutants - first if first else 0
        if children:
            elite = self._keys[self._random.integers(0, first, children)]
            other = self._keys[self._random.integers(first, size, children)]
            inherits = self._random.random((children, genes), np.float32) < self._inheritance
            self._keys[first : first + children] = np.where(inherits, elite, other)
        for keys in self._keys[first + children :]:
            if self._run.halt[0]:
                return
            # Those short for their value tend to go first, which pays when channels are scarce.
            # How strongly differs between mutants, so that selection finds what suits.
            bias = self._random.uniform(-0.25, 1) * self._lengths
            keys[:] = self._random.random(genes, np.float32) + bias - bias.min(initial=0)

    def _evaluate(self, members: Array) -> list[PackedSolution | None]:
        """Set each member's fitness. Lists its solution where that may be the best so far."""
        if not hasattr(self._local, "work"):
            self._local.work = make_workspace(self._decoder)
        work = self._local.work
        best = self._run.value
        solutions = []
        for member in members:
            if self._run.halt[0]:
                break
            work.order[:] = self._decoder.queue[_by_rising_key(self._keys[member])]
            value = decode(self._decoder, work, -1)
            self._fitness[member] = value
            solutions.append(work.found() if value > best else None)
            best = max(best, value)
        return solutions


def _by_rising_key(keys: Array) -> Array:
    """A stable argsort of keys from 0 up, made from a plain sort, which is several times faster."""
    tagged = keys.view(np.uint32).astype(np.int64) << 32 | np.arange(len(keys))
    return np.sort(tagged) & 0xFFFFFFFF
