"""Channels in use. Each earlier plan lights what it took, under its own rules."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from ..errors import InputError, arrow, blaming, counted, quoted, warn
from ..limits import MAX_WAVELENGTHS, check_whole
from .earlier_plans import Channel, Plan, needs_converting, on_the_other_grid
from .labels import Label, LabelFinder, Pair, as_label
from .solution import Solution, has_a_width, items_of


class _Taken(NamedTuple):
    plan: Plan
    fibres: Counter[Channel]  # for certain
    links: Counter[Channel]  # as bidirectional lightpaths see it, under both directions


class Lighting:
    """What some plans take of a network. Plans that cannot all be in use are refused."""

    def __init__(
        self, nodes: Sequence[Label], arcs: Iterable[Pair], bidirectional: bool, flex_grid: bool
    ) -> None:
        self._finder = LabelFinder(nodes)
        self._fibres = Counter(arcs)
        self._number = {node: index for index, node in enumerate(nodes)}
        self._bidirectional = bidirectional
        self._flex_grid = flex_grid

    def channels(self, lit: Any) -> tuple[Channel, ...]:
        """An entry for each lit fibre or, for bidirectional lightpaths, each lit link."""
        taken = self._checked(_plans(lit, self._flex_grid))
        for own in taken:
            self._warn_of_missing_plans(own.plan, [other for other in taken if other is not own])
        in_use = self._in_use(taken, self._bidirectional)
        number = self._number
        return tuple(sorted(in_use.elements(), key=lambda c: (number[c[0]], number[c[1]], c[2])))

    def count(self, plan: Plan) -> int:
        return self._in_use(self._checked([plan]), self._bidirectional).total()

    def _checked(self, plans: list[Plan]) -> list[_Taken]:
        taken: list[_Taken] = []
        fibres: Counter[Channel] = Counter()
        links: Counter[Channel] = Counter()
        for plan in plans:
            with blaming(plan.file):
                own = self._taken_by(plan)
                fibres.update(own.fibres)
                if self._bidirectional and self._may_go_both_ways(own.plan):
                    links.update(own.links)
                if overfull := self._overfull(fibres) or self._overfull(links):
                    channel = overfull[0]
                    raise self._clash(channel, max(fibres[channel], links[channel]), taken)
            taken.append(own)
        return taken

    def _taken_by(self, plan: Plan) -> _Taken:
        items = list(plan.lightpaths)
        single = Counter(self._channel(*item) for item in items if _is_channel(item))
        routed = self._channels_along(Solution(item for item in items if not _is_channel(item)))
        if (routed or single) and needs_converting(plan, self._flex_grid, has_routes=bool(routed)):
            single = on_the_other_grid(single, plan, self._flex_grid)
            routed = on_the_other_grid(routed, plan, self._flex_grid)
        # A table may list a link's channel once for each direction.
        links = (single | _turned(single)) + routed + _turned(routed)
        if plan.rules is None:
            plan = self._with_its_direction(plan, links, has_routes=bool(routed))
        if plan.rules and plan.rules.get("bidirectional"):
            return _Taken(plan, links, links)
        return _Taken(plan, single + routed, links)

    def _channels_along(self, lightpaths: Solution) -> Counter[Channel]:
        for path, _ in lightpaths:
            if len(path) < 2:
                raise InputError(f"the lit route {quoted(list(path))} has fewer than two nodes")
        return Counter(
            self._channel(*hop, each.wavelength + slot)
            for each in lightpaths
            for slot in range(check_whole(each.slots, "a lit width", 1, MAX_WAVELENGTHS))
            for hop in pairwise(each.path)
        )

    def _with_its_direction(self, plan: Plan, links: Counter[Channel], has_routes: bool) -> Plan:
        """A plan that states no rules follows the instance's, unless its channels forbid that."""
        opposed = self._overfull(links)
        if self._bidirectional and opposed:
            tail, head, wavelength = opposed[0]
            warn(
                f"wavelength {wavelength} is lit in opposite directions on "
                f"{arrow(tail, head)}, so these lightpaths were taken to go one way",
                plan.file,
            )
            return replace(plan, rules={})
        if plan.file and has_routes and not (self._bidirectional or opposed):
            warn(
                "it does not say whether its lightpaths are bidirectional, so each lights one "
                "direction; if they are, pass --bidirectional or give their result as JSON",
                plan.file,
            )
        return plan

    @staticmethod
    def _may_go_both_ways(plan: Plan) -> bool:
        return plan.rules is None or bool(plan.rules.get("bidirectional"))

    def _channel(self, tail: object, head: object, wavelength: object) -> Channel:
        arc = self._finder.find(as_label(tail)), self._finder.find(as_label(head))
        if arc not in self._fibres:
            raise InputError(f"a channel is lit on {arrow(tail, head)}, which is no fibre here")
        return *arc, check_whole(wavelength, "a lit wavelength", 0, MAX_WAVELENGTHS - 1)

    def _overfull(self, uses: Counter[Channel]) -> list[Channel]:
        return [channel for channel, count in uses.items() if count > self._fibres[channel[:2]]]

    def _clash(self, channel: Channel, uses: int, earlier: list[_Taken]) -> InputError:
        others = [str(t.plan.file) for t in earlier if t.plan.file and t.links[channel]]
        return InputError(
            f"wavelength {channel[2]} is lit {counted(uses, 'time')} on {arrow(*channel[:2])}, "
            f"which has {counted(self._fibres[channel[:2]], 'fibre')}"
            + (f"; it clashes with {' and '.join(others)}" if others else "")
        )

    def _in_use(self, taken: list[_Taken], bidirectional: bool) -> Counter[Channel]:
        """A route names no fibre, so opposite one-way lightpaths may take two parallel links."""
        uses: Counter[Channel] = Counter()
        for each in taken:
            uses.update(each.links if bidirectional else each.fibres)
        return Counter(
            {
                (tail, head, wavelength): min(count, self._fibres[tail, head])
                for (tail, head, wavelength), count in uses.items()
                if not bidirectional or self._number[tail] < self._number[head]
            }
        )

    def _warn_of_missing_plans(self, plan: Plan, others: list[_Taken]) -> None:
        rules = plan.rules or {}
        if type(stood_on := rules.get("lit_channels")) is not int:
            return
        given = self._in_use(others, bool(rules.get("bidirectional"))).total()
        if given < stood_on:
            warn(
                f"this plan was made around {counted(stood_on, 'lit channel')}"
                + (f" from {plan.lit_from}" if plan.lit_from else "")
                + f", of which at least {stood_on - given:,} are missing here and count as free; "
                "give each earlier plan with --lit too",
                plan.file,
            )


def in_both_directions(channels: Iterable[Channel]) -> list[Channel]:
    return [entry for u, v, w in channels for entry in ((u, v, w), (v, u, w))]


def _plans(lit: Any, flex_grid: bool) -> list[Plan]:
    """Loose channels and lightpaths make one plan together."""
    plans = []
    loose = []
    is_one_plan = hasattr(lit, "lightpaths") or hasattr(lit, "columns")
    items = [lit] if is_one_plan else lit
    for item in items:
        if isinstance(item, Plan):
            plans.append(item)
        elif hasattr(item, "rules"):
            is_flex = bool(item.rules.get("flex_grid"))
            plans.append(Plan(item.lightpaths, item.rules, item.lit_from, is_flex=is_flex))
        elif hasattr(item, "lightpaths") or hasattr(item, "columns"):
            loose += items_of(item)
        else:
            loose.append(item)
    return [_loose_plan(loose, flex_grid), *plans]


def _loose_plan(items: list[Any], flex_grid: bool) -> Plan:
    lightpaths = [item for item in items if not _is_channel(item)]
    if flex_grid and not all(map(has_a_width, lightpaths)):
        raise InputError(
            "a (path, wavelength) pair has no width, so it cannot be lit on a flex grid; give the "
            "result, its `to_frame()`, or `Lightpath`s with their `slots`"
        )
    is_wide = any(each.slots > 1 for each in Solution(lightpaths))
    return Plan(items, is_flex=is_wide or None)


def _is_channel(item: object) -> bool:
    return isinstance(item, tuple | list) and len(item) == 3


def _turned(uses: Counter[Channel]) -> Counter[Channel]:
    return Counter({(head, tail, w): count for (tail, head, w), count in uses.items()})
