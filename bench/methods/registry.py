"""How the built-in methods of models/catalogue.py are found, tried out and called."""

import inspect
from collections.abc import Callable
from functools import partial

from ...instances import Instance, Result
from ...models.catalogue import FOR_FEWEST, FOR_MOST_ACCEPTED

METHODS = {"accepted": FOR_MOST_ACCEPTED, "fewest": FOR_FEWEST}  # by objective, and then by name
PROVING = tuple(name for name, method in FOR_MOST_ACCEPTED.items() if method.proves)

_SET_BY_RUNNER = ("warm_start", "seed", "jobs", "progress")


def builtin(name: str, objective: str) -> Callable[..., Result]:
    """It is called as a user's function for that objective is."""
    if objective == "fewest":
        from ...models.methods.fewest import fewest_to_compare

        return partial(fewest_to_compare, method=name)
    return FOR_MOST_ACCEPTED[name].function()


def try_out(name: str, objective: str, **parameters: object) -> None:
    """Run it on a tiny instance, which loads its kernels and checks the parameters."""
    from ...heuristics.building_blocks import tiny_instance

    problem = (tiny_instance(),) if objective == "fewest" else (tiny_instance(), 1)
    once = {"iterations": 1} if "iterations" in parameter_names(name, objective) else {}
    builtin(name, objective)(*problem, jobs=1, **once, **parameters)


def rehearse_for(name: str, objective: str, instance: Instance) -> None:
    """The search needs more kernels on a large instance than `try_out` loads."""
    from ...heuristics.building_blocks import rehearse_search

    if METHODS[objective][name].anneals:
        rehearse_search(instance)


def default_budget(name: str, objective: str) -> str:
    """A study of a later release may have methods that are not known here."""
    method = METHODS[objective].get(name)
    return method.budget if method else "its default"


def parameter_names(name: str, objective: str) -> list[str]:
    if objective == "fewest":
        from ...models.methods.fewest import parameters_of

        return ["time_limit", *parameters_of(FOR_FEWEST[name])]
    parameters = inspect.signature(builtin(name, objective)).parameters.values()
    return [p.name for p in parameters if p.kind is p.KEYWORD_ONLY and p.name not in _SET_BY_RUNNER]


def takes_budget_of_iterations(name: str, objective: str) -> bool:
    """Whether a study's --iterations is meant for it."""
    if objective == "fewest":
        return "iterations" in parameter_names(name, objective)
    return name not in PROVING
