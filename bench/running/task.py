"""One run, as any machine can carry it out."""

import math
from typing import Any, NamedTuple

from ...instances import InputError, Instance
from ...instances.problem.rules import describe_rules
from ..methods.method import MethodSpec
from ..objectives import NO_W

Reply = dict[str, Any]


class Task(NamedTuple):
    instance: Instance
    wavelengths: int  # NO_W where the objective takes none
    spec: MethodSpec
    seed: int

    @property
    def time_limit(self) -> float:
        return self.spec.parameters.get("time_limit") or math.inf

    def seconds_allowed(self) -> float:
        # Ours keep their limit themselves, and then still have to verify a large solution.
        return 1.1 * self.time_limit + (60 if self.spec.is_builtin else 2)

    def __str__(self) -> str:
        cell = cell_in_words(self.instance.name, self.wavelengths)
        return f"{self.spec.label} on {cell}, seed {self.seed}"


def cell_in_words(instance: str, wavelengths: int) -> str:
    return instance if wavelengths == NO_W else f"{instance}, W = {wavelengths}"


def arguments_for(instance: Instance, wavelengths: int) -> tuple[Any, ...]:
    """What a method is called with, before its keywords."""
    return (instance,) if wavelengths == NO_W else (instance, wavelengths)


def check_knows_rules(spec: MethodSpec, instance: Instance) -> None:
    """A .net file has no place for rules, so its reader would solve another problem."""
    is_blind = "arguments" in spec.identity and "{instance}" not in str(spec.identity["arguments"])
    if instance.rules and is_blind:
        raise InputError(
            f"{spec.label} would not learn that {instance.name} has rules "
            f"({describe_rules(instance.rules)}); pass it {{instance}}, a JSON file that has them"
        )
