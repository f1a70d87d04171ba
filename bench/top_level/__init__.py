"""Heuristics, proven optima and deviation tables for routing and wavelength assignment.

    result = maxrwa.solve("nobel-germany", 10)
    print(maxrwa.verify("nobel-germany", result))
    print(maxrwa.run_study("sun", [10, 20], [my_heuristic, "ms-rpt"]))

All else is in `maxrwa.instances`, `maxrwa.heuristics`, `maxrwa.models` and `maxrwa.bench`.
Nothing is loaded before its first use.
"""

# This folder is installed as `maxrwa` itself, so it imports by full names.

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["Instance", "__version__", "fewest", "load_instance", "run_study", "solve", "verify"]

_PACKAGES = ("instances", "heuristics", "models", "bench")
_HOMES = {
    "Instance": "instances",
    "fewest": "models",
    "load_instance": "instances",
    "run_study": "bench",
    "solve": "bench",
    "verify": "instances",
}

if TYPE_CHECKING:
    from maxrwa import bench as bench
    from maxrwa import heuristics as heuristics
    from maxrwa import instances as instances
    from maxrwa import models as models
    from maxrwa.bench import run_study, solve
    from maxrwa.instances import Instance, load_instance, verify
    from maxrwa.models import fewest

    __version__: str
else:  # a type checker would take any misspelt name for one of these

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name in _PACKAGES:
            return import_module(f"maxrwa.{name}")
        if name in _HOMES:
            return getattr(import_module(f"maxrwa.{_HOMES[name]}"), name)
        raise AttributeError(f"module 'maxrwa' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_PACKAGES]
