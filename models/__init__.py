"""Optima and bounds with HiGHS."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .formulations.arc_flow import build_ilp, export_ilp
    from .methods.exact import exact, ilp
    from .methods.flow_bound import Bound, flow_bound

__all__ = ["Bound", "build_ilp", "exact", "export_ilp", "flow_bound", "ilp"]

_MODULES = {
    "Bound": "methods.flow_bound",
    "build_ilp": "formulations.arc_flow",
    "exact": "methods.exact",
    "export_ilp": "formulations.arc_flow",
    "flow_bound": "methods.flow_bound",
    "ilp": "methods.exact",
}


def __getattr__(name: str) -> Any:
    # On demand, so that the solver's child process does not wait for Numba to load.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
