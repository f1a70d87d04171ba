"""Plans a study, runs what is missing from it, and stores each run as it ends."""

import json
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ..instances import InputError, Instance
from ..instances.errors import counted, warn
from ..instances.explanations.hopeless import warn_of_too_wide
from ..instances.keywords import checks_keywords
from ..instances.limits import check_size, check_whole
from ..instances.options import PathLike
from ..instances.problem.wavelengths import wavelengths_for
from ..instances.sources.catalogue import expand
from ..instances.sources.loading import InstanceLike, as_instance
from .methods.method import MethodLike, MethodSpec, make_spec
from .methods.selection import make_specs
from .objectives import NO_W, Objective, objective_named
from .running.cluster import run_on_cluster
from .running.cores import usable_cores
from .running.local import run_locally
from .running.outcome import FAILURES, judge
from .running.progress import StudyProgress, shown_in_notebook
from .running.sandbox import check_signature
from .running.task import Task, cell_in_words, check_knows_rules
from .storage.store import RunKey, Store
from .storage.study_file import open_store
from .wavelengths import FEWEST, fewest_for, parse_wavelengths

if TYPE_CHECKING:
    from .reporting.report import Report

MAX_RUNS = 1_000_000
REFERENCE_SECONDS = 60.0


@dataclass(frozen=True)
class Execution:
    """How runs are carried out. None of this makes a run a new run."""

    reference_time_limit: float = REFERENCE_SECONDS
    jobs: int | None = None
    scheduler: str | None = None
    retry_failed: bool = False
    on_run: Callable[[int, int], None] | None = None
    on_output: Callable[[Task, str], None] | None = None
    progress: StudyProgress = field(default_factory=StudyProgress)

    def __post_init__(self) -> None:
        make_spec("exact", time_limit=self.reference_time_limit)
        if self.jobs is not None:
            cores = len(usable_cores())
            if check_whole(self.jobs, "jobs", 1, 4096) > cores and not self.scheduler:
                warn(f"{self.jobs} jobs share {counted(cores, 'core')}, so timed runs do less")


@checks_keywords
def run_study(
    instances: InstanceLike | Iterable[InstanceLike],
    wavelengths: int | str | Iterable[int | str] = (),
    methods: Iterable[MethodLike] | None = None,
    *,
    objective: str = "accepted",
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
    """Run each method on each instance and W, and set it against a reference from `exact`.

    Parameters:
        instances: `Instance`s, names, files, sets ("W", "Y", "Z", "paper") or patterns ("NSF2.*").
        wavelengths: Numbers, ranges such as "10:30:10", or "fewest" for a W that carries all.
        methods: Built-in names, `Method`s, or what `Method` takes. Default: ms-rpt and ms-lpt.
        objective: Or "fewest", which takes no `wavelengths`: a run carries every request, and
            scores the wavelengths that it uses. Its default methods are bfd and ff-ksp.
        seeds: Each runs with seeds 0 to this − 1.
        time_limit: Seconds for each run. Default: the method's own; for yours, 60.
        iterations: For the built-in heuristics.
        study: A file that keeps the runs. Those that it holds already are not repeated.
        reference_time_limit: Seconds for each reference.
        jobs: Runs at a time, on one core each. Default: all cores.
        scheduler: The address of a Dask scheduler, whose workers then do the runs.
        retry_failed: Repeat the runs that failed.
        progress: A function that gets (runs done, runs to do). A notebook shows them by itself.

    Returns:
        The `Report` on these runs.
    """
    goal = objective_named(objective)
    chosen = _as_list(goal.default_methods if methods is None else methods)
    specs = make_specs(chosen, goal, time_limit=time_limit, iterations=iterations)
    loaded = _loaded(_as_list(instances))
    counts = counts_for(goal, [] if wavelengths is None else _as_list(wavelengths))
    execution = Execution(reference_time_limit, jobs, scheduler, retry_failed, on_run=progress)
    with shown_in_notebook(execution.progress):
        return carry_out(loaded, counts, specs, seeds, study, execution)


def _loaded(instances: list[InstanceLike]) -> list[Instance]:
    """A text may be a set's name or a pattern, which stands for several."""
    named: list[InstanceLike] = []
    for each in instances:
        named += expand(each) if isinstance(each, str) else [each]
    return list(map(as_instance, named))


def counts_for(objective: Objective, wavelengths: Sequence[int | str]) -> list[int | str]:
    if wavelengths and not objective.takes_w:
        raise InputError(f"--objective {objective.name} takes no -w: each run finds its own W")
    if objective.takes_w and not wavelengths:
        raise InputError("a study needs at least one W (-w), unless it has --objective fewest")
    return parse_wavelengths(wavelengths) or [NO_W]


def carry_out(
    instances: list[Instance],
    counts: Sequence[int | str],
    specs: list[MethodSpec],
    seeds: int,
    study: PathLike | None,
    execution: Execution,
) -> "Report":
    from .reporting.report import Report

    instances = _distinct(instances)
    seeds = check_whole(seeds, "the number of seeds", 1)
    if not instances or not specs:
        raise InputError("a study needs at least one instance and one method")
    check_size(len(instances) * len(counts) * len(specs) * seeds, MAX_RUNS, "runs")
    for instance in instances:
        for count in set(counts) - {FEWEST, NO_W}:
            warn_of_too_wide(instance, wavelengths_for(instance, count))
        for spec in specs:
            check_knows_rules(spec, instance)
    for spec in specs:
        check_signature(Task(instances[0], 1, spec, 0))

    def resolved(count: int | str, instance: Instance) -> int:
        if isinstance(count, int):
            return count
        execution.progress.current[-1] = f"the fewest wavelengths of {instance.name}"
        found = fewest_for(instance, store, execution.reference_time_limit)
        del execution.progress.current[-1]
        return found

    with open_store(study, create=True) as store:
        store.set_objective(specs[0].objective)
        cells = [
            (instance, resolved(count, instance)) for count in counts for instance in instances
        ]
        tasks = [
            Task(instance, wavelengths, spec, seed)
            for instance, wavelengths in cells
            for seed in range(seeds)
            for spec in specs
        ]
        return Report(store, only=complete(store, tasks, execution))


def _as_list(items: Any) -> list[Any]:
    is_one = isinstance(items, str | os.PathLike) or not isinstance(items, Iterable)
    return [items] if is_one else list(items)


def _distinct(instances: list[Instance]) -> list[Instance]:
    first: dict[str, Instance] = {}
    for instance in instances:
        if (kept := first.setdefault(instance.fingerprint, instance)).name != instance.name:
            warn(f"{instance.name} is the same instance as {kept.name}, and is run only as that")
    return list(first.values())


def complete(store: Store, tasks: Sequence[Task], execution: Execution) -> set[RunKey]:
    """Run the tasks and references that the store lacks. Returns the keys of all the tasks."""
    with store.transaction(writing=True):
        wanted, missing = _plan(store, tasks, execution)
    due = [task for _, task, _ in missing]
    progress = execution.progress
    on_run = execution.on_run or (lambda done, total: None)
    progress.total = len(due)
    on_run(0, len(due))
    if not due:
        return wanted

    def on_phase(index: int, phase: str) -> None:
        _, task, is_reference = missing[index]
        cell = f"the reference of {cell_in_words(task.instance.name, task.wavelengths)}"
        progress.enter_phase(index, cell if is_reference else task, phase)

    scheduler = execution.scheduler
    if scheduler:
        running = run_on_cluster(due, scheduler)
    else:
        running = run_locally(due, execution.jobs, on_phase)
    with closing(running) as ended:
        for index, reply in ended:
            key, task, _ = missing[index]
            outcome = judge(reply, task)
            store.add_run(key, outcome)
            progress.finish(index, outcome.status in FAILURES)
            if execution.on_output and reply.get("output"):
                execution.on_output(task, reply["output"])
            on_run(progress.done, len(due))
    return wanted


def _plan(
    store: Store, tasks: Sequence[Task], execution: Execution
) -> tuple[set[RunKey], list[tuple[RunKey, Task, bool]]]:
    """All the tasks' keys, and (key, task, whether it is a reference) for what is missing."""
    reference = make_spec("exact", store.objective, time_limit=execution.reference_time_limit)
    reference_id = store.add_method(reference, is_reference=True)
    instances = {id(task.instance): task.instance for task in tasks}
    specs = {id(task.spec): task.spec for task in tasks}
    number = {identity: store.add_instance(instance) for identity, instance in instances.items()}
    number |= {identity: store.add_method(spec) for identity, spec in specs.items()}
    statuses = store.statuses()
    settled = _settled_cells(store, execution.reference_time_limit)
    wanted = set()
    missing = []
    for task in tasks:
        instance, wavelengths, spec, seed = task
        key = RunKey(number[id(instance)], wavelengths, number[id(spec)], seed)
        if (instance.fingerprint, wavelengths) not in settled:
            settled.add((instance.fingerprint, wavelengths))
            reference_key = key._replace(method=reference_id, seed=0)
            missing.append((reference_key, Task(instance, wavelengths, reference, 0), True))
        is_due = key not in statuses or (execution.retry_failed and statuses[key] in FAILURES)
        if is_due and key not in wanted:
            missing.append((key, task, False))
        wanted.add(key)
    return wanted, missing


def _settled_cells(store: Store, seconds: float) -> set[tuple[str, int]]:
    """Those that have a reference that is proven, or that was given at least this long."""
    rows = store.rows(
        "SELECT fingerprint, wavelengths, status, identity FROM runs "
        "JOIN instances ON instances.id = instance JOIN methods ON methods.id = method "
        f"WHERE is_reference AND {store.score} IS NOT NULL"
    )
    return {
        (row["fingerprint"], row["wavelengths"])
        for row in rows
        if row["status"] == "optimal"
        or json.loads(row["identity"])["parameters"]["time_limit"] >= seconds
    }
