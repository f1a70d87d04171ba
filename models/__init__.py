"""Optima and bounds with HiGHS."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .formulations.arc_flow import build_ilp
    from .formulations.export import export_ilp
    from .formulations.flows import extract_solution
    from .methods.column_generation import column_generation
    from .methods.exact import exact
    from .methods.fewest import fewest
    from .methods.flow_bound import Bound, flow_bound
    from .methods.ilp import ilp
    from .methods.upgrades import upgrades

_MODULES = {
    "Bound": "methods.flow_bound",
    "build_ilp": "formulations.arc_flow",
    "column_generation": "methods.column_generation",
    "exact": "methods.exact",
    "export_ilp": "formulations.export",
    "extract_solution": "formulations.flows",
    "fewest": "methods.fewest",
    "flow_bound": "methods.flow_bound",
    "ilp": "methods.ilp",
    "upgrades": "methods.upgrades",
}
__all__ = [
    "Bound",
    "build_ilp",
    "column_generation",
    "exact",
    "export_ilp",
    "extract_solution",
    "fewest",
    "flow_bound",
    "ilp",
    "upgrades",
]


if not TYPE_CHECKING:  # which would take any misspelt name for one of these

    def __getattr__(name: str) -> Any:
        # On demand, so that the solver's child process does not wait for Numba to load.
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
