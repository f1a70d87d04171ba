"""Optima and bounds with HiGHS."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .arc_flow import build_ilp, export_ilp
    from .bounds import Bound, flow_bound
    from .methods import exact, ilp

__all__ = ["Bound", "build_ilp", "exact", "export_ilp", "flow_bound", "ilp"]

_MODULES = {
    "Bound": "bounds",
    "build_ilp": "arc_flow",
    "exact": "methods",
    "export_ilp": "arc_flow",
    "flow_bound": "bounds",
    "ilp": "methods",
}


def __getattr__(name: str) -> Any:
    # On demand, so that the solver's child process does not wait for Numba to load.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
