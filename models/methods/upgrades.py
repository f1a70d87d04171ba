"""Where one more fibre pair gains most. Each trial is `exact` on the network with that pair."""

import math
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from ...heuristics.building_blocks import Settings, rehearse_search
from ...instances import Certificate, InputWarning, Instance, Result
from ...instances.checker.pricing import Pricing
from ...instances.keywords import checks_keywords
from ...instances.limits import check_whole
from ...instances.problem.instance import reach_of, routable_demands
from ...instances.problem.labels import Pair
from ...instances.problem.totals import routable_units, to_units, to_value
from ...instances.problem.values import Value
from ...instances.sources.loading import InstanceLike, as_instance
from ..stages.running import DEFAULT_SECONDS, run_stages
from .exact import stages_to_reach

_BASE_SHARE = 0.25  # of the time limit
_FIRST_TRIALS = 0.02  # of it, each. A link that stays open gets twice as long each time


@dataclass(frozen=True)
class Upgrade:
    """One more fibre in each direction that `link` has, as long as the longest there.

    Parameters:
        link: Its two ends.
        accepted: The requests of a verified solution with that upgrade.
        upper_bound: No solution with it has more value.
        instance, result: The upgraded network, and that solution.
    """

    link: Pair
    accepted: int
    upper_bound: Value
    instance: Instance = field(repr=False)
    result: Result = field(repr=False)

    @property
    def value(self) -> Value:
        """The value of that solution."""
        return self.result.value


@dataclass(frozen=True)
class Upgrades:
    """What `upgrades` found.

    Parameters:
        base: The result with no upgrade.
        upgrades: The best, in order.
        others_upper_bound: No link that is not listed reaches more. None if all are listed.
        links, tried: How many there are, and how many were solved for.
        interrupted: Whether Ctrl-C ended it.
    """

    base: Result
    upgrades: tuple[Upgrade, ...]
    others_upper_bound: Value | None
    links: int
    tried: int
    interrupted: bool = field(default=False, repr=False)


@checks_keywords
def upgrades(
    instance: InstanceLike,
    wavelengths: int,
    *,
    top: int = 5,
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Callable[[float, int, int], None] | None = None,
) -> Upgrades:
    """The links at which one more fibre pair lets most requests, or most value, be accepted.

    Parameters:
        instance: An `Instance`, or its name or file.
        wavelengths: W.
        top: How many links to list. A link is skipped only if a bound keeps it off that list.
        time_limit: Seconds for all trials together; by default 60.
        seed: The random seed.
        jobs: Cores to use. Default: all.
        progress: A function that gets (seconds, links tried, links still open) now and then.

    Returns:
        The `base` result, and the `upgrades`, each with its `link`, `value` and `upper_bound`.
    """
    instance = as_instance(instance)
    top = check_whole(top, "the number of links to list", 1)
    settings = Settings(seed=seed, time_limit=time_limit, jobs=jobs).or_seconds(DEFAULT_SECONDS)
    limit = settings.time_limit or math.inf
    ranking = _Ranking(instance, wavelengths, top)
    rehearse_search(instance)
    began = time.perf_counter()

    def seconds() -> float:
        return time.perf_counter() - began

    def solved(problem: Instance, allowed: float, start: Result | None, needed: int) -> Result:
        tried = len(ranking.found)
        still_open = len(ranking.still_open())
        own = replace(
            settings,
            time_limit=min(allowed, max(limit - seconds(), 0.01)),
            seed=seed + sum(ranking.tries.values()),
            progress=progress and (lambda _: progress(seconds(), tried, still_open)),
        )
        return run_stages(
            "exact", partial(stages_to_reach, needed), problem, wavelengths, own, start
        )

    base = solved(instance, _BASE_SHARE * limit, None, 0)
    last = base
    first = _FIRST_TRIALS * limit
    if base.status == "optimal":
        first = max(first, 2 * base.seconds)
    try:
        ranking.begin(base)
        while last.stopped_by != "interrupt" and seconds() < limit and ranking.still_open():
            link = ranking.still_open()[0]
            before = ranking.found.get(link)
            allowed = first * 2 ** ranking.tries[link]
            upgraded = before.instance if before else with_one_more(instance, link)
            start = before.result if before else base
            last = solved(upgraded, allowed, start, needed=ranking.to_beat() + 1)
            ranking.add(link, upgraded, last)
    except KeyboardInterrupt:
        return ranking.outcome(base, interrupted=True)
    return ranking.outcome(base, interrupted=last.stopped_by == "interrupt")


def with_one_more(instance: Instance, link: Pair) -> Instance:
    """A fibre more in each direction that the link has. What is lit stays on the old ones."""
    lengths = instance.lengths or (None,) * len(instance.arcs)
    added: dict[Pair, float | None] = {}
    for arc, km in zip(instance.arcs, lengths, strict=True):
        if arc in (link, link[::-1]):
            added[arc] = max(km, added.get(arc) or 0) if km is not None else added.get(arc)
    arcs = [*instance.arcs, *added]
    dark = list(instance.dark_fibres)
    is_lit = any((tail, head) in added for tail, head, _ in instance.lit)
    # Otherwise it makes no difference on which fibre a lit channel lies.
    if is_lit and (instance.flex_grid or added.keys() & reach_of(instance).kinds.keys()):
        dark += range(len(instance.arcs), len(arcs))
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # said already
        return instance.replace(arcs=arcs, lengths=[*lengths, *added.values()], dark_fibres=dark)


class _Ranking:
    """What is known of each link: a ceiling for all, and a solution for those that were tried."""

    def __init__(self, instance: Instance, wavelengths: int, top: int) -> None:
        self._instance = instance
        self._wavelengths = wavelengths
        self._top = top
        self._arcs: dict[Pair, set[Pair]] = {}
        for arc in instance.arcs:
            self._arcs.setdefault(arc[::-1] if arc[::-1] in self._arcs else arc, set()).add(arc)
        self._ceiling = dict.fromkeys(self._arcs, routable_units(instance))  # in whole units
        self.tries = dict.fromkeys(self._arcs, 0)
        self.found: dict[Pair, Upgrade] = {}

    def _units(self, value: Value | None) -> int:
        return to_units(self._instance, value or 0)

    def begin(self, base: Result) -> None:
        dearest = max((terms.units for *_, terms in routable_demands(self._instance)), default=0)
        for link, arcs in self._arcs.items():  # each new channel carries one lightpath at most
            channels = self._wavelengths * (1 if self._instance.bidirectional else len(arcs))
            self._lower(link, channels * dearest + self._units(base.upper_bound))
        self._learn_from(base.certificate)

    def add(self, link: Pair, upgraded: Instance, result: Result) -> None:
        self.tries[link] += 1
        self._lower(link, self._units(result.upper_bound))
        self.found[link] = Upgrade(link, result.accepted, self._bound(link), upgraded, result)
        self._learn_from(result.certificate)

    def _learn_from(self, certificate: Certificate | None) -> None:
        """Prices hold on any network with these links, so each trial's bound the others too."""
        assert certificate
        pricing = Pricing(certificate, self._instance, self._wavelengths, lambda: None)
        total = pricing.total()
        for link, arcs in self._arcs.items():
            self._lower(link, int((total + pricing.rise_with_one_more(arcs)) // pricing.unit))

    def _lower(self, link: Pair, bound: int) -> None:
        self._ceiling[link] = min(self._ceiling[link], bound)

    def _bound(self, link: Pair) -> Value:
        return to_value(self._instance, self._ceiling[link])

    def _best(self) -> list[Upgrade]:
        known = (replace(u, upper_bound=self._bound(u.link)) for u in self.found.values())
        return sorted(known, key=lambda u: (-u.value, -u.upper_bound))[: self._top]

    def to_beat(self) -> int:
        """The least that the list holds, once it is full."""
        best = self._best()
        return self._units(best[-1].value) if len(best) == self._top else -1

    def still_open(self) -> list[Pair]:
        """The links that could change the list. The most promising come first, each in turn."""
        least = self.to_beat()
        reached = {link: self._units(upgrade.value) for link, upgrade in self.found.items()}
        links = [k for k, most in self._ceiling.items() if most > max(least, reached.get(k, -1))]
        return sorted(links, key=lambda link: (self.tries[link], -self._ceiling[link]))

    def outcome(self, base: Result, interrupted: bool) -> Upgrades:
        best = self._best()
        others = self._ceiling.keys() - {upgrade.link for upgrade in best}
        most = max(map(self._bound, others), default=None)
        return Upgrades(base, tuple(best), most, len(self._arcs), len(self.found), interrupted)
