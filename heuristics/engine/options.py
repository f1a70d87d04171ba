"""The options that every method takes."""

import inspect
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypedDict, TypeVar

from ...instances.keywords import checks_keywords
from ...instances.limits import check_positive, check_whole
from ...instances.problem.values import Value, check_value

_Method = TypeVar("_Method", bound=Callable[..., Any])


class Progress(NamedTuple):
    seconds: float
    accepted: Value  # their value
    upper_bound: Value | None
    iterations: int | None


class Options(TypedDict, total=False):
    seed: int
    time_limit: float | None
    iterations: int | None
    target: Value | None
    max_hops: int | None
    jobs: int | None
    progress: Callable[[Progress], None] | None


@dataclass(frozen=True)
class Settings:
    """Options of every method. A run ends at the first limit that it meets, or on Ctrl-C.

        instance: An `Instance`, or its name or file.
        wavelengths: W.
        seed: With `iterations`, it alone decides a heuristic's solution. Default: 0.
        time_limit: Seconds, without start-up and compilation.
        iterations: The most iterations.
        target: Stop at this value: by default, so many accepted requests.
        max_hops: The most arcs on a route.
        jobs: Cores to use. Default: all.
        progress: A function that gets (seconds, value, upper_bound, iterations) now and then.

    Returns:
        A verified `Result`.
    """

    seed: int = 0
    time_limit: float | None = None
    iterations: int | None = None
    target: Value | None = None
    max_hops: int | None = None
    jobs: int | None = None
    progress: Callable[[Progress], None] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", check_whole(self.seed, "the seed", 0))
        if self.time_limit is not None:
            limit = check_positive(self.time_limit, "the time limit")
            object.__setattr__(self, "time_limit", limit)
        if isinstance(self.target, float) and self.target > 0:
            object.__setattr__(self, "target", check_value(round(self.target, 9), "target"))
        elif self.target is not None:
            object.__setattr__(self, "target", check_whole(self.target, "target", 0))
        for name in ("iterations", "max_hops", "jobs"):
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, check_whole(value, name, 1))

    def or_budget(self, **budget: Any) -> "Settings":
        """With this budget, if there is neither a time limit nor one on iterations."""
        return self if self.time_limit or self.iterations else replace(self, **budget)

    def or_seconds(self, seconds: float) -> "Settings":
        return replace(self, time_limit=self.time_limit or seconds)


def takes_options(method: _Method) -> _Method:
    """Spell out `**options` in the method's signature and docstring, and refuse any other."""
    signature = inspect.signature(method)
    shared = inspect.signature(Settings).parameters.values()
    *own, _ = signature.parameters.values()
    parameters = own + [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in shared]
    vars(method)["__signature__"] = signature.replace(parameters=parameters)
    method.__doc__ = f"{inspect.getdoc(method)}\n\n{inspect.getdoc(Settings)}"
    return checks_keywords(method)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
