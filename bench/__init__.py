"""Experiments: run any method, keep studies, and report on them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .methods.method import Method
    from .reporting.report import Report, open_report
    from .reporting.solution_plot import plot_solution
    from .running.solve import MethodError, solve
    from .study import run_study

__all__ = ["Method", "MethodError", "Report", "open_report", "plot_solution", "run_study", "solve"]

_MODULES = {
    "Method": "methods.method",
    "MethodError": "running.solve",
    "Report": "reporting.report",
    "open_report": "reporting.report",
    "plot_solution": "reporting.solution_plot",
    "run_study": "study",
    "solve": "running.solve",
}


if not TYPE_CHECKING:  # which would take any misspelt name for one of these

    def __getattr__(name: str) -> Any:
        # On demand, so that `maxrwa --help` does not wait for pandas and Matplotlib.
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
