"""The built-in methods by name."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...instances import Result

_PACKAGES = {
    "exact": "models",
    "ilp": "models",
    "ms-rpt": "heuristics",
    "ms-lpt": "heuristics",
    "ms-spt": "heuristics",
    "brkga": "heuristics",
    "local-search": "heuristics",
}
NAMES = tuple(_PACKAGES)
PROVING = tuple(name for name, package in _PACKAGES.items() if package == "models")


def builtin(name: str) -> Callable[..., "Result"]:
    package = import_module(f"...{_PACKAGES[name]}", __package__)
    function: Callable[..., Result] = getattr(package, name.replace("-", "_"))
    return function


def parameter_names(name: str) -> list[str]:
    import inspect

    parameters = inspect.signature(builtin(name)).parameters.values()
    own = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY and p.name != "warm_start"]
    return ["iterations", "time_limit", "target", "max_hops", *own]
