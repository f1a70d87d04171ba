"""One entry point for any method, ours or a user's."""

import sys
from contextlib import closing
from typing import Any

from ...instances import InputError, Instance, Result, load_instance
from ...instances.formats.atomic import PathLike
from ...instances.formats.result_file import result_from_document
from ...instances.limits import check_whole
from ...instances.wavelengths import wavelengths_for
from ..methods import registry
from ..methods.method import MethodLike, MethodSpec, make_spec
from ..plain_text import visible_lines
from .outcome import judge
from .sandbox import Sandboxes, check_signature
from .task import Task, check_knows_rules


class MethodError(RuntimeError):
    """A user's method failed, ran out of time or returned an invalid solution."""


def solve(
    instance: Instance | PathLike, wavelengths: int, method: MethodLike = "exact", **options: Any
) -> Result:
    """Run one method once.

    Parameters:
        instance: An `Instance`, or what `load_instance` takes.
        wavelengths: W.
        method: A built-in name, a `Method`, or what `Method` takes.
        seed: The random seed. Default: 0.
        time_limit: Seconds. Default: the method's own; for yours, 60.
        iterations, target, max_hops, jobs, progress: For built-in methods; see `help(exact)`.
        warm_start: For exact, ilp and column-generation: a `Result` or `Solution` to begin with.

    Returns:
        A verified `Result`. If your method fails, a `MethodError` is raised. What it prints
        goes to stderr.
    """
    spec = make_spec(method, time_limit=options.pop("time_limit", None))
    instance = instance if isinstance(instance, Instance) else load_instance(instance)
    return solve_with(spec, instance, wavelengths, **options)


def solve_with(spec: MethodSpec, instance: Instance, wavelengths: int, **options: Any) -> Result:
    options = {name: value for name, value in options.items() if value is not None}
    wavelengths = wavelengths_for(instance, wavelengths)
    if not spec.is_builtin:
        for name in options.keys() - {"seed", "progress", "jobs"}:
            raise InputError(f"{name} is for built-in methods; give yours parameters, as in f,k=3")
        seed = check_whole(options.get("seed", 0), "the seed", 0)
        return _solve_in_sandbox(Task(instance, wavelengths, spec, seed))
    name = spec.identity["name"]
    if "warm_start" in options and name not in registry.PROVING:
        raise InputError(f"only {', '.join(registry.PROVING)} take a warm start, not {name}")
    return registry.builtin(name)(instance, wavelengths, **options | spec.parameters)


def _solve_in_sandbox(task: Task) -> Result:
    check_knows_rules(task.spec, task.instance)
    check_signature(task)
    with closing(Sandboxes()) as sandboxes:
        reply = sandboxes.run(task)
    outcome = judge(reply, task)
    if outcome.accepted is None or outcome.result is None:
        raise MethodError(f"{task.spec.label}: {outcome.status}: {outcome.detail}")
    for text in filter(None, (reply["output"], outcome.detail)):
        print(visible_lines(text), file=sys.stderr)
    return result_from_document(outcome.result, task.instance)
