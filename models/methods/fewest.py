"""min-RWA: the least W that carries every routable request, with a proof of a lower bound."""

import inspect
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...heuristics.building_blocks import (
    Run,
    Settings,
    check_result,
    execute_and_shorten,
    rehearse,
    rehearse_moves,
)
from ...instances import InputError, InputWarning, Instance, Result
from ...instances.checker.bounds import Bounds
from ...instances.checker.claims import Fewest
from ...instances.errors import nearest, quoted
from ...instances.keywords import check_keywords
from ...instances.problem.instance import demand_table
from ...instances.problem.totals import result_fields, routable_units, to_value
from ...instances.problem.values import decimals_of
from ...instances.problem.wavelengths import least_wavelengths
from ...instances.sources.loading import InstanceLike, as_instance
from ..catalogue import FOR_FEWEST, Baseline, Builtin
from ..stages.fewest.descent import Descent
from ..stages.running import DEFAULT_SECONDS


def fewest(
    instance: InstanceLike,
    method: str = "exact",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    jobs: int | None = None,
    progress: Callable[[float, int, int], None] | None = None,
    **parameters: Any,
) -> Result:
    """The fewest wavelengths, or on a flex grid slots, that carry every request that has a route.

    Parameters:
        instance: An `Instance`, or its name or file.
        method: "exact"; "local-search", which is the same without HiGHS; or a baseline: "bfd",
            one pass of Skorin-Kapov's best-fit decreasing, "ms-bfd", the best of many, "ksp-ff"
            or "ff-ksp".
        seed: The random seed.
        time_limit: Seconds; by default 60. A quick first solution is finished whatever the limit.
        iterations: The passes of ms-bfd (1,000, or until a time limit), and of first fit (1).
        jobs: Cores to use. Default: all.
        progress: A function that gets (seconds, wavelengths, lower bound) now and then.
        parameters: `k`, `order` and `by` of ksp-ff and ff-ksp.

    Returns:
        A verified `Result` at the W that was found. Its `fewest` has the `lower_bound`, the
        `certificate` for it, and whether W is `proven` to be the fewest.
    """
    instance = as_instance(instance)
    settings = Settings(seed=seed, time_limit=time_limit, iterations=iterations, jobs=jobs)
    chosen = _method_named(method)
    settings, parameters = _prepared(chosen, settings, parameters)
    rehearse_moves(instance)

    def report(now: Any) -> None:
        if progress and descent.used:
            progress(now.seconds, descent.used, descent.bound.best)

    settings = replace(settings.or_seconds(DEFAULT_SECONDS), progress=report)
    with _run_for(instance, settings) as run:
        descent = Descent(run, chosen, parameters)
        remarks = {}
        if isinstance(chosen, Baseline):
            run.execute(descent.descend)
        else:
            remarks = execute_and_shorten(run, descent.descend)
        return _with_values(instance, descent.result(remarks))


def fewest_to_compare(instance: Instance, method: str, **options: Any) -> Result:
    """As `fewest`, but a baseline spends no time on a bound, and always ends its first pass."""
    chosen = _method_named(method)
    if not isinstance(chosen, Baseline):
        return fewest(instance, method, **options)
    shared = {name: options.pop(name) for name in Settings.__annotations__ if name in options}
    settings, parameters = _prepared(chosen, Settings(**shared), options)
    with _run_for(instance, settings) as run:
        descent = Descent(run, chosen, parameters)
        run.execute(descent.passes_alone)
        return _with_values(instance, descent.result({}))


def with_first_bound(instance: Instance, result: Result, seconds: float) -> Result:
    """`result`, which carries everything, with the lower bound that a baseline would get."""
    rehearse_moves(instance)
    with _run_for(instance, Settings(time_limit=seconds)) as run:
        descent = Descent(run, FOR_FEWEST["local-search"], {})
        run.execute(descent.bound_alone)
    claim = descent.bound.claim(result.wavelengths)
    stopped_by = "interrupt" if run.stopped_by == "interrupt" else result.stopped_by
    result = replace(result, fewest=_for_values(instance, claim), stopped_by=stopped_by)
    check_result(result, run.bounds if run.instance is instance else Bounds(instance))
    return result


def _run_for(instance: Instance, settings: Settings) -> Run:
    """All requests must be carried, so their values play no part."""
    if "values" in instance.rules:
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # said already
            instance = instance.replace(demands=[replace(d, value=1) for d in instance.demand_list])
    return Run(instance, least_wavelengths(instance), settings)


def _with_values(instance: Instance, result: Result) -> Result:
    if "values" not in instance.rules:
        return result
    assert result.fewest
    value = to_value(instance, routable_units(instance))
    facts = {"accepted_value": value, "certified_bound": value, "trace": ((result.seconds, value),)}
    claim = _for_values(instance, result.fewest)
    result = replace(result, fewest=claim, **result_fields(instance) | facts)
    check_result(result, Bounds(instance))
    return result


def _for_values(instance: Instance, claim: Fewest) -> Fewest:
    """Prices that shut out a request still do if none is worth less than it was."""
    scale = claim.certificate.scale * 10 ** decimals_of(demand_table(instance).unit)
    return replace(claim, certificate=replace(claim.certificate, scale=scale))


def parameters_of(method: Builtin) -> list[str]:
    """The names of those that it takes besides the seed, the time limit and the cores."""
    if isinstance(method, Baseline) and method.takes_iterations:
        return ["iterations", *_defaults_of(method)]
    return []


def _defaults_of(baseline: Baseline) -> dict[str, object]:
    parameters = inspect.signature(baseline.function()).parameters.values()
    return {each.name: each.default for each in parameters if each.kind is each.KEYWORD_ONLY}


def _method_named(name: str) -> Builtin:
    if (method := FOR_FEWEST.get(str(name).lower())) is None:
        raise InputError(f"unknown method {quoted(name)}{nearest(name, FOR_FEWEST, 5)}")
    return method


def _prepared(
    method: Builtin, settings: Settings, given: dict[str, Any]
) -> tuple[Settings, dict[str, Any]]:
    """The settings and parameters, checked and with the method's defaults."""
    known = ["seed", "time_limit", "jobs", "progress", *parameters_of(method)]
    check_keywords(method.name, given, known)
    if settings.iterations:
        check_keywords(method.name, ["iterations"], known)
    if not isinstance(method, Baseline):
        return settings, given
    rehearse(lambda run: next(method.function()(run, range(1, 2), run.halt)), method.code)
    if method.passes == 1 or not settings.time_limit:
        settings = replace(settings, iterations=settings.iterations or method.passes)
    return settings, _defaults_of(method) | given
