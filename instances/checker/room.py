"""Whether one more lightpath fits. That refutes a solver's proof, which cannot be replayed."""

from collections import Counter, defaultdict

from ..problem.distances import by_source, least_costs
from ..problem.instance import routable_demands
from ..problem.labels import Pair
from .tracing import Tracing


def room_left(tracing: Tracing, wavelengths: int) -> tuple[Pair, int] | None:
    """A pair and a first slot at which a valid solution has room for one more lightpath."""
    nodes = tracing.instance.nodes
    bundles = tracing.bundles
    number = bundles.number
    by_slot = tracing.by_slot(wavelengths)
    full = [_full_bundles(tracing, slot, by_slot[slot]) for slot in range(wavelengths)]
    for (slots, reach), pairs in _waiting_by_mode(tracing).items():
        wanted = by_source(pairs, number)
        # Of the first slots that close the same bundles, only the lowest is tried.
        firsts = reversed(range(wavelengths - slots + 1))
        lowest = {frozenset().union(*full[first : first + slots]): first for first in firsts}
        for closed, first in lowest.items():
            arcs = [
                (number[u], number[v], bundles.metres[bundle], 0)
                for (u, v), bundle in bundles.of_arc.items()
                if bundle not in closed
            ]
            for source, found in least_costs(arcs, wanted, reach + 1):
                for target, _ in found:
                    return (nodes[source], nodes[target]), first
    return None


def _waiting_by_mode(tracing: Tracing) -> dict[tuple[int, int], list[Pair]]:
    """The pairs of the demands that are not served in full, by (slots, metres)."""
    served = tracing.service.served()
    waiting: dict[tuple[int, int], list[Pair]] = defaultdict(list)
    for demand, pair, count, terms in routable_demands(tracing.instance):
        if served[demand] < count:
            for mode in terms.modes:
                waiting[mode].append(pair)
    return waiting


def _full_bundles(tracing: Tracing, slot: int, users: list[int]) -> set[int]:
    bundles = tracing.bundles
    if not (users or bundles.lit):
        return set()
    used = Counter(bundle for number in users for bundle in tracing.route(number))
    full = {b for b in range(len(bundles.ends)) if used[b] >= bundles.room(b, slot)}
    # Where fibres differ, the one that is left may be of no use.
    return full | {b for b in bundles.kinds if used[b] or bundles.lit[b, slot]}
