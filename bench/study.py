"""Plans a study, runs what is missing from it, and stores each run as it ends."""

import json
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ..instances import InputError, Instance, load_instance
from ..instances.errors import quoted
from ..instances.formats.atomic import PathLike
from ..instances.formats.native import instance_document
from ..instances.limits import check_size, check_wavelengths, check_whole
from .methods import registry
from .methods.method import Method, MethodLike, MethodSpec, make_spec
from .running.cluster import run_on_cluster
from .running.local import run_locally
from .running.outcome import FAILURES, judge
from .running.sandbox import Order
from .storage.store import RunKey, Store, open_store

if TYPE_CHECKING:
    from .reporting.report import Report

MAX_RUNS = 1_000_000
REFERENCE_SECONDS = 60.0


class Trial(NamedTuple):
    """A run that the study should hold."""

    instance: Instance
    wavelengths: int
    spec: MethodSpec
    seed: int


@dataclass(frozen=True)
class Execution:
    reference_time_limit: float = REFERENCE_SECONDS
    jobs: int | None = None
    scheduler: str | None = None
    retry_failed: bool = False
    progress: Callable[[int, int], None] | None = None


def run_study(
    instances: Instance | PathLike | Iterable[Instance | PathLike],
    wavelengths: int | Iterable[int],
    methods: Iterable[MethodLike] = ("ms-rpt", "ms-lpt"),
    *,
    seeds: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    study: PathLike | None = None,
    reference_time_limit: float = REFERENCE_SECONDS,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> "Report":
    """Run each method on each instance and W with seeds 0 to `seeds` − 1, and report on those runs.

    `exact` gives each instance and W its reference. With a `study` file, runs that it holds
    already are not repeated. `progress` is called with the runs done and the runs to do.
    """
    from .reporting.report import Report

    specs = _specs(_listed(methods), time_limit, iterations)
    loaded = [i if isinstance(i, Instance) else load_instance(i) for i in _listed(instances)]
    cells = [(i, check_wavelengths(w, len(i.arcs))) for w in _listed(wavelengths) for i in loaded]
    seeds = check_whole(seeds, "the number of seeds", 1)
    if not cells or not specs:
        raise InputError("a study needs at least one instance, one W and one method")
    check_size(len(cells) * len(specs) * seeds, MAX_RUNS, "runs")
    trials = [Trial(*c, spec, seed) for c in cells for seed in range(seeds) for spec in specs]
    execution = Execution(reference_time_limit, jobs, scheduler, retry_failed, progress)
    check_execution(execution)
    with open_store(study, create=True) as store:
        return Report(store, only=complete(store, trials, execution))


def _listed(items: Any) -> list[Any]:
    is_one = isinstance(items, str | os.PathLike) or not isinstance(items, Iterable)
    return [items] if is_one else list(items)


def _specs(
    methods: list[MethodLike], time_limit: float | None, iterations: int | None
) -> list[MethodSpec]:
    specs: dict[str, MethodSpec] = {}
    for given in methods:
        method = given if isinstance(given, Method) else Method(given)
        is_proving = str(method.code).lower() in registry.PROVING
        budget = None if is_proving else iterations
        spec = make_spec(method, time_limit=time_limit, iterations=budget)
        if spec.is_builtin:
            check_parameters(spec)
        if specs.setdefault(spec.label, spec).digest != spec.digest:
            raise InputError(f"two methods are labelled {quoted(spec.label)}; give each its own")
    return list(specs.values())


def check_parameters(spec: MethodSpec) -> None:
    """A bad value is the user's to hear about now, not a failure to store for every run."""
    from ..heuristics.engine.run import Options, Settings, tiny_instance

    common = {k: v for k, v in spec.parameters.items() if k in Options.__annotations__}
    Settings(**common)
    if own := {k: v for k, v in spec.parameters.items() if k not in common}:
        registry.builtin(spec.identity["name"])(tiny_instance(), 1, iterations=1, **own)


def check_execution(execution: Execution) -> None:
    make_spec("exact", time_limit=execution.reference_time_limit)
    if execution.jobs is not None:
        check_whole(execution.jobs, "jobs", 1, 4096)


def complete(store: Store, trials: Sequence[Trial], execution: Execution) -> set[RunKey]:
    """Run the trials and references that the store lacks. Returns the keys of all the trials."""
    with store.transaction(writing=True):
        wanted, missing = _plan(store, trials, execution)
    instances = {key.instance: trial.instance for key, trial in missing}
    documents = {n: json.dumps(instance_document(i)).encode() for n, i in instances.items()}
    orders = [Order(t.spec, documents[key.instance], t.wavelengths, t.seed) for key, t in missing]
    report = execution.progress or (lambda done, total: None)
    report(0, len(orders))
    if not orders:
        return wanted
    scheduler, jobs = execution.scheduler, execution.jobs
    with closing(
        run_on_cluster(orders, scheduler) if scheduler else run_locally(orders, jobs)
    ) as ended:
        for done, (index, reply) in enumerate(ended, 1):
            key, trial = missing[index]
            store.add_run(key, judge(reply, orders[index], trial.instance))
            report(done, len(orders))
    return wanted


def _plan(
    store: Store, trials: Sequence[Trial], execution: Execution
) -> tuple[set[RunKey], list[tuple[RunKey, Trial]]]:
    reference = make_spec("exact", time_limit=execution.reference_time_limit)
    reference_id = store.add_method(reference, is_reference=True)
    instances = {id(trial.instance): trial.instance for trial in trials}
    specs = {id(trial.spec): trial.spec for trial in trials}
    number = {identity: store.add_instance(instance) for identity, instance in instances.items()}
    number |= {identity: store.add_method(spec) for identity, spec in specs.items()}
    statuses, settled = store.statuses(), _settled_cells(store, execution.reference_time_limit)
    wanted, missing = set(), []
    for trial in trials:
        instance, wavelengths, spec, seed = trial
        key = RunKey(number[id(instance)], wavelengths, number[id(spec)], seed)
        if (instance.fingerprint, wavelengths) not in settled:
            settled.add((instance.fingerprint, wavelengths))
            reference_key = key._replace(method=reference_id, seed=0)
            missing.append((reference_key, Trial(instance, wavelengths, reference, 0)))
        is_due = key not in statuses or (execution.retry_failed and statuses[key] in FAILURES)
        if is_due and key not in wanted:
            missing.append((key, trial))
        wanted.add(key)
    return wanted, missing


def _settled_cells(store: Store, seconds: float) -> set[tuple[str, int]]:
    """Those that have a reference that is proven, or that was given at least this long."""
    rows = store.rows(
        "SELECT fingerprint, wavelengths, status, identity FROM runs "
        "JOIN instances ON instances.id = instance JOIN methods ON methods.id = method "
        "WHERE is_reference AND accepted IS NOT NULL"
    )
    return {
        (row["fingerprint"], row["wavelengths"])
        for row in rows
        if row["status"] == "optimal"
        or json.loads(row["identity"])["parameters"]["time_limit"] >= seconds
    }
