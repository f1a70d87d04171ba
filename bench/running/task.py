"""One run, as any machine can carry it out."""

import math
from typing import Any, NamedTuple

from ...instances import InputError, Instance
from ...instances.rules import describe_rules
from ..methods.method import MethodSpec

Reply = dict[str, Any]


class Task(NamedTuple):
    instance: Instance
    wavelengths: int
    spec: MethodSpec
    seed: int

    @property
    def time_limit(self) -> float:
        return self.spec.parameters.get("time_limit") or math.inf

    def seconds_allowed(self) -> float:
        # Ours keep their limit themselves, and then still have to verify a large solution.
        return 1.1 * self.time_limit + (60 if self.spec.is_builtin else 2)

    def __str__(self) -> str:
        return (
            f"{self.spec.label} on {self.instance.name}, W = {self.wavelengths}, seed {self.seed}"
        )


def check_knows_rules(spec: MethodSpec, instance: Instance) -> None:
    """A .net file has no place for rules, so its reader would solve another problem."""
    is_blind = "arguments" in spec.identity and "{instance}" not in str(spec.identity["arguments"])
    if instance.rules and is_blind:
        raise InputError(
            f"{spec.label} would not learn that {instance.name} has rules "
            f"({describe_rules(instance.rules)}); pass it {{instance}}, a JSON file that has them"
        )
