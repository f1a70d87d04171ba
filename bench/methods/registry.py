"""The built-in methods by name."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ...instances import Instance, Result

# By objective, and then each method's budget when it is given none.
_BUDGETS = {
    "accepted": {
        "exact": "60 s",
        "ilp": "60 s",
        "column-generation": "60 s",
        "ms-rpt": "10,000 iterations",
        "ms-lpt": "10,000 iterations",
        "ms-spt": "10,000 iterations",
        "brkga": "10,000 iterations",
        "local-search": "5 s",
        "ksp-ff": "one pass",
        "ff-ksp": "one pass",
    },
    "fewest": {
        "exact": "60 s",
        "local-search": "60 s",
        "bfd": "one pass",
        "ms-bfd": "1,000 iterations",
        "ff-ksp": "one pass",
    },
}
NAMES = {objective: tuple(budgets) for objective, budgets in _BUDGETS.items()}
PROVING = ("exact", "ilp", "column-generation")
_SET_BY_RUNNER = ("warm_start", "seed", "jobs", "progress")


def builtin(name: str, objective: str) -> Callable[..., "Result"]:
    """It is called as a user's function for that objective is."""
    if objective == "fewest":
        from ...models.methods.fewest import fewest_to_compare

        return partial(fewest_to_compare, method=name)
    package = import_module("...models" if name in PROVING else "...heuristics", __package__)
    function: Callable[..., Result] = getattr(package, name.replace("-", "_"))
    return function


def try_out(name: str, objective: str, **parameters: object) -> None:
    """Run it on a tiny instance, which loads its kernels and checks the parameters."""
    from ...heuristics.engine.run import tiny_instance

    problem = (tiny_instance(),) if objective == "fewest" else (tiny_instance(), 1)
    once = {"iterations": 1} if "iterations" in parameter_names(name, objective) else {}
    builtin(name, objective)(*problem, jobs=1, **once, **parameters)


def warm_up_for(name: str, objective: str, instance: "Instance") -> None:
    """The search needs more kernels on a large instance than `try_out` loads."""
    if objective == "accepted" and name in (*PROVING, "local-search"):
        from ...heuristics.annealing.local_search import warm_up

        warm_up(instance)


def default_budget(name: str, objective: str) -> str:
    return _BUDGETS[objective].get(name, "its default")


def parameter_names(name: str, objective: str) -> list[str]:
    import inspect

    if objective == "fewest":
        from ...models.methods.fewest import parameters_of

        return ["time_limit", *parameters_of(name)]
    parameters = inspect.signature(builtin(name, objective)).parameters.values()
    return [p.name for p in parameters if p.kind is p.KEYWORD_ONLY and p.name not in _SET_BY_RUNNER]


def takes_budget_of_iterations(name: str, objective: str) -> bool:
    """Whether a study's --iterations is meant for it."""
    if objective == "fewest":
        return "iterations" in parameter_names(name, objective)
    return name not in PROVING
