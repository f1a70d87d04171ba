"""The built-in methods by name."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...instances import Result

# The package of each, and its budget when it is given none.
_METHODS = {
    "exact": ("models", "60 s"),
    "ilp": ("models", "60 s"),
    "column-generation": ("models", "60 s"),
    "ms-rpt": ("heuristics", "10,000 iterations"),
    "ms-lpt": ("heuristics", "10,000 iterations"),
    "ms-spt": ("heuristics", "10,000 iterations"),
    "brkga": ("heuristics", "10,000 iterations"),
    "local-search": ("heuristics", "5 s"),
    "ksp-ff": ("heuristics", "one pass"),
    "ff-ksp": ("heuristics", "one pass"),
}
NAMES = tuple(_METHODS)
PROVING = tuple(name for name, (package, _) in _METHODS.items() if package == "models")
_SET_BY_RUNNER = ("warm_start", "seed", "jobs", "progress")


def builtin(name: str) -> Callable[..., "Result"]:
    package = import_module(f"...{_METHODS[name][0]}", __package__)
    function: Callable[..., Result] = getattr(package, name.replace("-", "_"))
    return function


def default_budget(name: str) -> str:
    return _METHODS[name][1] if name in _METHODS else "its default"


def parameter_names(name: str) -> list[str]:
    import inspect

    parameters = inspect.signature(builtin(name)).parameters.values()
    return [p.name for p in parameters if p.kind is p.KEYWORD_ONLY and p.name not in _SET_BY_RUNNER]
