"""The built-in methods, each with one record. Their code is imported only when it is used."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any


@dataclass(frozen=True)
class Builtin:
    name: str
    code: str  # module:function
    budget: str  # in words: how long it runs if it is given no limit
    proves: bool = False  # it gives a bound, and takes a warm start
    anneals: bool = False  # it needs the search's kernels

    def function(self) -> Callable[..., Any]:
        function: Callable[..., Any] = resolve_name(f"maxrwa.{self.code}")
        return function


@dataclass(frozen=True)
class Baseline(Builtin):
    """A greedy method of `fewest`, each pass of which carries every request.

    Its function takes (run, wavelengths, halt, **parameters), and yields the passes' solutions.
    """

    passes: int = 1  # with no limit. Only more than 1 go on until a time limit
    takes_iterations: bool = True


def _by_name(*methods: Builtin) -> dict[str, Builtin]:
    return {method.name: method for method in methods}


_GREEDY = "heuristics.greedy"
_STARTS = "10,000 iterations"

FOR_MOST_ACCEPTED = _by_name(
    Builtin("exact", "models:exact", "60 s", proves=True, anneals=True),
    Builtin("ilp", "models:ilp", "60 s", proves=True, anneals=True),
    Builtin("column-generation", "models:column_generation", "60 s", proves=True, anneals=True),
    Builtin("ms-rpt", "heuristics:ms_rpt", _STARTS),
    Builtin("ms-lpt", "heuristics:ms_lpt", _STARTS),
    Builtin("ms-spt", "heuristics:ms_spt", _STARTS),
    Builtin("brkga", "heuristics:brkga", _STARTS),
    Builtin("local-search", "heuristics:local_search", "5 s", anneals=True),
    Builtin("ksp-ff", "heuristics:ksp_ff", "one pass"),
    Builtin("ff-ksp", "heuristics:ff_ksp", "one pass"),
)

FOR_FEWEST = _by_name(
    Builtin("exact", "models:fewest", "60 s"),
    Builtin("local-search", "models:fewest", "60 s"),
    Baseline("bfd", f"{_GREEDY}.best_fit:best_fit_passes", "one pass", takes_iterations=False),
    Baseline("ms-bfd", f"{_GREEDY}.best_fit:best_fit_passes", "1,000 iterations", passes=1000),
    Baseline("ksp-ff", f"{_GREEDY}.first_fit:ksp_ff_passes", "one pass"),
    Baseline("ff-ksp", f"{_GREEDY}.first_fit:ff_ksp_passes", "one pass"),
)
