"""Why requests were not accepted."""

import math
from typing import NamedTuple

from .distances import shortest_metres
from .instance import BEYOND_REACH, Instance
from .labels import Label
from .resources import Resources
from .solution import Solution
from .violations import Inspection

LOST = "lost to other lightpaths"


class Shortfall(NamedTuple):
    source: Label
    target: Label
    requested: int
    accepted: int
    reason: str
    shortest_km: float | None


def unserved(instance: Instance, solution: Solution) -> list[Shortfall]:
    """The pairs of `instance` that `solution` does not serve in full.

    Returns:
        (source, target, requested, accepted, reason, shortest_km) for each. The reason is "no
        route", "no route within the reach" or "lost to other lightpaths", lit ones among them.
        `shortest_km` is set where the reach is too short.
    """
    serving, reasons = Inspection(instance, solution, 1).serving, instance.unroutable
    far = [pair for pair, reason in reasons.items() if reason == BEYOND_REACH]
    metres = far and shortest_metres(instance.nodes, Resources(instance).metres, far, math.inf)
    km = {pair: length / 1000 for pair, length in dict(metres or {}).items()}
    return [
        Shortfall(*pair, requested, accepted, reasons.get(pair, LOST), km.get(pair))
        for pair, requested in instance.demands.items()
        if (accepted := len(serving.get(pair, ()))) < requested
    ]
