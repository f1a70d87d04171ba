"""min-RWA: the least W that carries every routable request, with a proof of a lower bound."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...heuristics.building_blocks import (
    Run,
    Settings,
    check_result,
    execute_and_shorten,
    warm_up_best_fit,
    warm_up_search,
)
from ...instances import InputError, InputWarning, Instance, Result
from ...instances.checker.bounds import Bounds
from ...instances.checker.claims import Fewest
from ...instances.errors import nearest, quoted
from ...instances.problem.instance import demand_table
from ...instances.problem.totals import result_fields, routable_units, to_value
from ...instances.problem.values import decimals_of
from ...instances.problem.wavelengths import least_wavelengths
from ..stages.baselines import BASELINES
from ..stages.descent import Descent
from ..stages.running import DEFAULT_SECONDS

METHODS = ("exact", "local-search", *BASELINES)


def fewest(
    instance: Instance,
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
        instance: The problem, with its rules.
        method: "exact"; "local-search", which is the same without HiGHS; or a baseline: "bfd",
            one pass of Skorin-Kapov's best-fit decreasing, "ms-bfd", the best of many, or "ff-ksp".
        seed: The random seed.
        time_limit: Seconds; by default 60. A quick first solution is finished whatever the limit.
        iterations: The passes of ms-bfd (1,000, or until a time limit) and ff-ksp (1).
        jobs: Cores to use. Default: all.
        progress: A function that gets (seconds, wavelengths, lower bound) now and then.
        parameters: `k` and `order` of ff-ksp.

    Returns:
        A verified `Result` at the W that was found. Its `fewest` has the `lower_bound`, the
        `certificate` for it, and whether W is `proven` to be the fewest.
    """
    settings = Settings(seed=seed, time_limit=time_limit, iterations=iterations, jobs=jobs)
    method, settings, parameters = _prepared(method, settings, parameters)
    warm_up_search(instance)
    warm_up_best_fit()

    def report(now: Any) -> None:
        if progress and descent.used:
            progress(now.seconds, descent.used, descent.bound.best)

    settings = replace(settings.or_seconds(DEFAULT_SECONDS), progress=report)
    with _run_for(instance, settings) as run:
        descent = Descent(run, method, parameters)
        if method not in BASELINES:
            return _with_values(instance, descent.result(execute_and_shorten(run, descent.descend)))
        run.execute(descent.descend)
        return _with_values(instance, descent.result({}))


def fewest_to_compare(instance: Instance, method: str, **options: Any) -> Result:
    """As `fewest`, but a baseline spends no time on a bound, and always ends its first pass."""
    if method not in BASELINES:
        return fewest(instance, method, **options)
    shared = {name: options.pop(name) for name in Settings.__annotations__ if name in options}
    method, settings, parameters = _prepared(method, Settings(**shared), options)
    with _run_for(instance, settings) as run:
        descent = Descent(run, method, parameters)
        run.execute(descent.passes_alone)
        return _with_values(instance, descent.result({}))


def with_first_bound(instance: Instance, result: Result, seconds: float) -> Result:
    """`result`, which carries everything, with the lower bound that a baseline would get."""
    warm_up_search(instance)
    warm_up_best_fit()
    with _run_for(instance, Settings(time_limit=seconds)) as run:
        descent = Descent(run, "local-search", {})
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


def parameters_of(method: str) -> list[str]:
    """Besides the seed, the time limit and the cores."""
    repeats = method in BASELINES and method != "bfd"
    return ["iterations", *BASELINES[method].defaults] if repeats else []


def _prepared(
    method: str, settings: Settings, given: dict[str, Any]
) -> tuple[str, Settings, dict[str, Any]]:
    """Checked, and with the method's defaults."""
    if (name := str(method).lower()) not in METHODS:
        raise InputError(f"unknown method {quoted(method)}{nearest(method, METHODS, 5)}")
    known = parameters_of(name)
    for parameter in {*given, *["iterations"] * bool(settings.iterations)} - {*known}:
        raise InputError(f"{name} has no parameter {quoted(parameter)}{nearest(parameter, known)}")
    if not (baseline := BASELINES.get(name)):
        return name, settings, given
    baseline.warm_up()
    if baseline.starts == 1 or not settings.time_limit:
        settings = replace(settings, iterations=settings.iterations or baseline.starts)
    return name, settings, baseline.defaults | given
