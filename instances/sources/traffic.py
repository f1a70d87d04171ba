"""Made-up traffic for a bare topology."""

import math
import random
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, permutations

from ..errors import InputError, nearest, quoted
from ..limits import MAX_REQUESTS, check_size, check_whole
from ..problem.labels import Label, Pair

MODELS = ("all-pairs", "uniform", "gravity")


def make_traffic(
    model: str, nodes: Sequence[Label], links: Sequence[Pair], requests: int | None, seed: int
) -> dict[Pair, int]:
    """`requests` defaults to the number of ordered pairs."""
    if model not in MODELS:
        raise InputError(f"unknown traffic {quoted(model)}{nearest(model, MODELS)}")
    if model == "all-pairs" and requests is not None:
        raise InputError("--requests goes with uniform or gravity traffic, not all-pairs")
    if requests is None:
        requests = len(nodes) * (len(nodes) - 1)
        check_size(requests, MAX_REQUESTS, "requests (try --traffic uniform --requests N)")
    requests = check_whole(requests, "the number of requests", 0, MAX_REQUESTS)
    if model == "all-pairs":
        return dict.fromkeys(permutations(nodes, 2), 1)
    if requests and len(nodes) < 2:
        raise InputError("traffic needs at least two nodes")
    # Only random() and choices(), whose sequences Python keeps the same between versions.
    generator = random.Random(check_whole(seed, "the traffic seed", 0))
    masses = [1.0] * len(nodes)
    if model == "gravity":
        degree = Counter(node for link in links for node in link)
        masses = [(1 + degree[node]) * (0.1 - math.log(1 - generator.random())) for node in nodes]
    cumulative = list(accumulate(masses))
    counts: Counter[Pair] = Counter()
    while missing := requests - counts.total():
        ends = generator.choices(nodes, cum_weights=cumulative, k=2 * missing)
        counts.update((s, t) for s, t in zip(ends[::2], ends[1::2], strict=True) if s != t)
    return counts
