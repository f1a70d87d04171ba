"""The greedy methods of `fewest`, each of which carries every request in one pass."""

import inspect
from collections.abc import Callable, Iterator
from typing import NamedTuple

from ...heuristics.building_blocks import (
    PackedSolution,
    best_fit_passes,
    first_fit_passes,
    warm_up_best_fit,
    warm_up_first_fit,
)


class Baseline(NamedTuple):
    passes: Callable[..., Iterator[PackedSolution]]  # of (run, wavelengths, halt, **parameters)
    warm_up: Callable[[], None]
    starts: int  # with no budget. Only more than 1 go on until a time limit

    @property
    def defaults(self) -> dict[str, object]:
        parameters = inspect.signature(self.passes).parameters.values()
        return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}


BASELINES = {
    "bfd": Baseline(best_fit_passes, warm_up_best_fit, 1),
    "ms-bfd": Baseline(best_fit_passes, warm_up_best_fit, 1000),
    "ff-ksp": Baseline(first_fit_passes, warm_up_first_fit, 1),
}
