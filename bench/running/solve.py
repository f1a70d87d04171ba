"""One entry point for any method, ours or a user's."""

import json
from contextlib import closing
from dataclasses import replace
from typing import Any

from ...instances import InputError, Instance, Result, load_instance
from ...instances.formats.atomic import PathLike
from ...instances.formats.native import instance_document
from ...instances.formats.result_file import parse_result
from ...instances.limits import check_wavelengths, check_whole
from ..methods import registry
from ..methods.method import MethodLike, MethodSpec, make_spec
from .outcome import judge
from .sandbox import Order, Sandboxes


class MethodError(RuntimeError):
    """A user's method failed, ran out of time or returned an invalid solution."""


def solve(
    instance: Instance | PathLike, wavelengths: int, method: MethodLike = "exact", **options: Any
) -> Result:
    """A verified result for an instance, a catalogue name or a file.

    The options are `seed` and `time_limit`; for built-in methods also `iterations`, `target`,
    `max_hops`, `jobs` and `progress`; and for `exact` and `ilp` also `warm_start`.
    """
    options = {name: value for name, value in options.items() if value is not None}
    spec = make_spec(method, time_limit=options.pop("time_limit", None))
    instance = instance if isinstance(instance, Instance) else load_instance(instance)
    wavelengths = check_wavelengths(wavelengths, len(instance.arcs))
    if not spec.is_builtin:
        for name in options.keys() - {"seed", "progress", "jobs"}:
            raise InputError(f"{name} is for built-in methods; give yours parameters, as in f,k=3")
        seed = check_whole(options.get("seed", 0), "the seed", 0)
        return _solve_in_sandbox(instance, wavelengths, spec, seed)
    name = spec.identity["name"]
    if "warm_start" in options and name not in registry.PROVING:
        raise InputError(f"only {' and '.join(registry.PROVING)} take a warm start, not {name}")
    return registry.builtin(name)(instance, wavelengths, **options | spec.parameters)


def _solve_in_sandbox(instance: Instance, wavelengths: int, spec: MethodSpec, seed: int) -> Result:
    order = Order(spec, json.dumps(instance_document(instance)).encode(), wavelengths, seed)
    with closing(Sandboxes()) as sandboxes:
        outcome = judge(sandboxes.run(order), order, instance)
    if outcome.accepted is None or outcome.result is None:
        raise MethodError(f"{spec.label}: {outcome.status}: {outcome.detail}")
    file, seconds = parse_result(outcome.result), outcome.seconds or 0.0
    result = Result(
        instance=instance.name,
        fingerprint=instance.fingerprint,
        requests=sum(instance.demands.values()),
        wavelengths=wavelengths,
        method=spec.label,
        seed=seed,
        solution=file.solution,
        seconds=seconds,
        parameters=spec.parameters,
        trace=((seconds, outcome.accepted),),
    )
    if certificate := file.claims.certificate:
        return replace(result, certificate=certificate, certified_bound=outcome.certified_bound)
    return result
