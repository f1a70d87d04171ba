"""What a certificate says is scarce, in a planner's words.

On a lit network it is not told. A link that lit channels fill has no price, though it may be the
very one to upgrade.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..errors import joined
from ..problem.instance import Instance
from ..problem.labels import Label, LabelFinder, Pair

if TYPE_CHECKING:
    from ..certificate import Certificate

_MOST_ARCS = 5
_MOST_BORDERS = 3
_MOST_NAMES = 6
_MOST_MARKED = 10
_NOISE = 0.001  # a solver's rounding, in a value of 1
_SMALL = 0.1  # where even the dearest price is below this, finer ones count


class Border(NamedTuple):
    sites: list[Label]
    links: list[Pair]  # each from a site inside. Empty where the network is not known


def dearest_arcs(certificate: "Certificate") -> list[tuple[Label, Label, float]]:
    """Each with the value of a channel, in which channel prices count as their mean."""
    price: dict[Pair, float] = defaultdict(float, {(u, v): p for u, v, p in certificate.prices})
    channels = certificate.channel_prices or ()
    wavelengths = len({wavelength for _, _, wavelength, _ in channels})
    for tail, head, _, amount in channels:
        price[tail, head] += amount / wavelengths
    dearest_length: dict[Pair, int] = {}
    for tail, head, _, amount in certificate.length_prices:
        dearest_length[tail, head] = max(amount, dearest_length.get((tail, head), 0))
    for arc, amount in dearest_length.items():
        price[arc] += amount
    ranked = sorted(price.items(), key=lambda entry: -entry[1])
    least = _NOISE * min(certificate.scale, ranked[0][1] / _SMALL if ranked else 0)
    return [(*arc, p / certificate.scale) for arc, p in ranked if p and p >= least]


def dearest_borders(certificate: "Certificate", instance: Instance | None) -> list[Border]:
    finder = LabelFinder(instance.nodes if instance else ())
    borders = []
    for nodes, price in sorted(certificate.odd_sets, key=lambda each: (-each[1], len(each[0]))):
        sites = list(map(finder.find, nodes) if instance else nodes)
        if instance and 2 * len(sites) > len(instance.nodes):
            larger_side = set(sites)
            sites = [node for node in instance.nodes if node not in larger_side]
        if sites and price >= _NOISE * certificate.scale:
            links = _leaving(set(sites), instance.arcs if instance else ())
            borders.append(Border(sites, links))
    return borders


def scarce_arcs(certificate: "Certificate | None", instance: Instance) -> list[Pair]:
    """The few that a plan marks: those of the dearest borders, and then the dearest arcs."""
    if certificate is None or instance.lit:
        return []
    borders = dearest_borders(certificate, instance)
    find = LabelFinder(instance.nodes).find
    arcs = [link for border in borders[:_MOST_BORDERS] for link in border.links]
    priced = dearest_arcs(certificate)
    least = priced[:_MOST_MARKED][-1][2] if priced else 0  # ties with the last are marked too
    return arcs + [(find(u), find(v)) for u, v, price in priced if price >= 0.999 * least]


def _leaving(sites: Collection[Label], arcs: Iterable[Pair]) -> list[Pair]:
    return list(dict.fromkeys((u, v) for u, v in arcs if u in sites and v not in sites))


def bottlenecks_in_words(
    certificate: "Certificate", joint: str, instance: Instance | None
) -> list[str]:
    """A line for each. `joint` stands between a fibre's two ends."""
    borders = dearest_borders(certificate, instance)
    lines = [_border_in_words(border, joint) for border in borders[:_MOST_BORDERS]]
    if len(borders) > _MOST_BORDERS:
        lines.append(f"and {len(borders) - _MOST_BORDERS} more borders")
    return lines + _arcs_in_words(dearest_arcs(certificate), joint)


def _arcs_in_words(priced: list[tuple[Label, Label, float]], joint: str) -> list[str]:
    if not priced:
        return []
    _, _, dearest = priced[0]
    places = 2 + max(0, math.ceil(math.log10(_SMALL / dearest)))
    arcs = [(u, v, f"{price:.{places}f}") for u, v, price in priced if 2 * price >= 10**-places]
    shown = arcs[:_MOST_ARCS]
    lines = [f"{u} {joint} {v} (price {price})" for u, v, price in shown]
    _, _, lowest = shown[-1]
    if ties := sum(price == lowest for _, _, price in arcs[_MOST_ARCS:]):
        lines.append(f"and {ties} more at price {lowest}")
    return lines


def _border_in_words(border: Border, joint: str) -> str:
    """An odd set limits what crosses its border twice, though one of its links may have room."""
    if len(border.sites) == 1:
        what = f"site {border.sites[0]}"
        links = f"its links to {_some_of([head for _, head in border.links])}"
    else:
        what = f"the border around {_some_of(border.sites)}"
        links = _some_of([f"{tail} {joint} {head}" for tail, head in border.links])
    line = f"{what} is exhausted for through traffic"
    return f"{line}, by {links}" if border.links else line


def _some_of(names: Sequence[object]) -> str:
    shown = list(map(str, names))
    if len(shown) > _MOST_NAMES:
        shown[_MOST_NAMES - 1 :] = [f"{len(shown) - _MOST_NAMES + 1} more"]
    return joined(shown) if shown else ""


def describe_bottlenecks(certificate: "Certificate | None", instance: Instance) -> list[str]:
    if certificate is None or instance.lit:
        return []
    return bottlenecks_in_words(certificate, joint_of(instance), instance)


def joint_of(instance: Instance) -> str:
    return "<->" if instance.bidirectional else "->"
