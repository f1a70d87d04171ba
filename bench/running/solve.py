"""One entry point for any method, ours or a user's."""

import sys
from collections.abc import Callable
from contextlib import closing
from typing import Any

from ...instances import InputError, Instance, Result
from ...instances.formats.plans.result_json import result_from_document
from ...instances.keywords import check_keywords
from ...instances.limits import check_whole
from ...instances.problem.wavelengths import wavelengths_for
from ...instances.sources.loading import InstanceLike, as_instance
from ..methods import registry
from ..methods.method import MethodLike, MethodSpec, make_spec
from ..objectives import NO_W, objective_named
from ..plain_text import visible_lines
from .outcome import judge
from .sandbox import Sandboxes, check_signature
from .task import Task, check_knows_rules

_LEAST_SECONDS_FOR_A_BOUND = 2.0
_OPTIONS = ("seed", "iterations", "target", "max_hops", "jobs", "progress", "warm_start", "compact")


class MethodError(RuntimeError):
    """A user's method failed, ran out of time or returned an invalid solution."""


def solve(
    instance: InstanceLike,
    wavelengths: int | None = None,
    method: MethodLike = "exact",
    *,
    objective: str = "accepted",
    **options: Any,
) -> Result:
    """Run one method once.

    Parameters:
        instance: An `Instance`, or its name or file.
        wavelengths: W.
        method: A built-in name, a `Method`, or what `Method` takes.
        objective: Or "fewest", which takes no W; see `help(fewest)` in `maxrwa.models`.
        seed: The random seed. Default: 0.
        time_limit: Seconds. Default: the method's own; for yours, 60.
        iterations, target, max_hops, jobs, progress: For built-in methods; see `help(exact)`.
        warm_start: For exact, ilp and column-generation: a `Result` or `Solution` to begin with.
        compact: Spend what is left of the time limit (60 s) on the lowest band for the same value.

    Returns:
        A verified `Result`. If your method fails, a `MethodError` is raised. What it prints
        goes to stderr.
    """
    spec = make_spec(method, objective_named(objective), time_limit=options.pop("time_limit", None))
    given = [name for name, value in options.items() if value is not None]
    hint = "" if spec.is_builtin else "give your method its own as in Method(f, k=3)"
    check_keywords("solve", given, _keywords_for(spec), hint)
    return solve_with(spec, as_instance(instance), wavelengths, **options)


def _keywords_for(spec: MethodSpec) -> list[str]:
    known = ["instance", "wavelengths", "method", "objective", "time_limit", *_OPTIONS]
    if spec.is_builtin:
        known += registry.parameter_names(spec.identity["name"], spec.objective.name)
    return list(dict.fromkeys(known))


def solve_with(
    spec: MethodSpec, instance: Instance, wavelengths: int | None, **options: Any
) -> Result:
    options = {name: value for name, value in options.items() if value is not None}
    if not options.pop("compact", False):
        return _solve_once(spec, instance, wavelengths, options)
    if not spec.objective.takes_w:
        raise InputError(f"compact is for a given W; {spec.objective.name} is compact by itself")
    return compact(spec, instance, _solve_once(spec, instance, wavelengths, options), options)


def compact(
    spec: MethodSpec,
    instance: Instance,
    result: Result,
    options: dict[str, Any],
    progress: Callable[[float, int], None] | None = None,
) -> Result:
    from ...heuristics.building_blocks import Settings
    from ...models.methods.compaction import compacted

    limit = spec.parameters.get("time_limit")
    settings = Settings(seed=result.seed, time_limit=limit, jobs=options.get("jobs"))
    return compacted(instance, result, settings, progress)


def _solve_once(
    spec: MethodSpec, instance: Instance, wavelengths: int | None, options: dict[str, Any]
) -> Result:
    takes_w = spec.objective.takes_w
    if wavelengths is not None and not takes_w:
        raise InputError(f"the objective {spec.objective.name} takes no W: it finds one")
    wavelengths = wavelengths_for(instance, wavelengths) if takes_w else NO_W
    if not spec.is_builtin:
        task = Task(instance, wavelengths, spec, _seed_alone(options))
        result = _solve_in_sandbox(task)
        return result if takes_w else _with_lower_bound(task, result)
    name = spec.identity["name"]
    options = options | spec.parameters
    if not takes_w:
        from ...models import fewest

        return fewest(instance, name, **options)
    if "warm_start" in options and name not in registry.PROVING:
        raise InputError(f"only {', '.join(registry.PROVING)} take a warm start, not {name}")
    return registry.builtin(name, spec.objective.name)(instance, wavelengths, **options)


def _seed_alone(options: dict[str, Any]) -> int:
    """The one option that a user's method is given."""
    for name in options:
        if name not in ("seed", "progress", "jobs"):
            raise InputError(f"{name} is for built-in methods; give yours parameters, as in f,k=3")
    return check_whole(options.get("seed", 0), "the seed", 0)


def _with_lower_bound(task: Task, result: Result) -> Result:
    from ...models.methods.fewest import with_first_bound

    seconds = max(task.time_limit - result.seconds, _LEAST_SECONDS_FOR_A_BOUND)
    return with_first_bound(task.instance, result, seconds)


def _solve_in_sandbox(task: Task) -> Result:
    check_knows_rules(task.spec, task.instance)
    check_signature(task)
    with closing(Sandboxes()) as sandboxes:
        reply = sandboxes.run(task)
    outcome = judge(reply, task)
    if outcome.score is None or outcome.result is None:
        raise MethodError(f"{task.spec.label}: {outcome.status}: {outcome.detail}")
    for text in filter(None, (reply["output"], outcome.detail)):
        print(visible_lines(text), file=sys.stderr)
    return result_from_document(outcome.result, task.instance)
