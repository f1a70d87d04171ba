"""Public functions on an instance, which may be given by its name or its file."""

from collections.abc import Iterable

from .checker.claims import hop_limit_of
from .explanations.unserved import DemandShortfall, Shortfall, unserved_by, unserved_headings
from .formats.networks.saving import write_instance
from .formats.plans.saving import write_result
from .formats.text.atomic import check_spares, write_atomically
from .formats.text.csv_text import format_csv
from .keywords import checks_keywords
from .options import PathLike
from .problem.instance import Instance
from .problem.solution import Solution
from .result import Result
from .sources.loading import InstanceLike, as_instance

UNSERVED_SUFFIXES = (".csv",)


@checks_keywords
def save_instance(instance: InstanceLike, path: PathLike) -> None:
    """Write `instance` to `path`: as our JSON for .json, or as both files for .net or .trf."""
    write_instance(_read_sparing(instance, path), path)


@checks_keywords
def save_result(result: Result, path: PathLike, instance: InstanceLike | None = None) -> None:
    """Write `result` to `path` atomically: as JSON, its lightpaths as .csv, or a plan as .xlsx.

    A plan needs the `instance`, and so do the km in a .csv. A .csv holds no proof.
    """
    write_result(result, path, None if instance is None else _read_sparing(instance, path))


def _read_sparing(instance: InstanceLike, output: PathLike) -> Instance:
    loaded = as_instance(instance)
    if not isinstance(instance, Instance):
        check_spares([output], [instance])
    return loaded


@checks_keywords
def unserved(
    instance: InstanceLike,
    solution: Solution | Result,
    *,
    max_hops: int | None = None,
    wavelengths: int | None = None,
) -> list[Shortfall] | list[DemandShortfall]:
    """The demands of `instance` that `solution` does not serve in full.

    `max_hops` and `wavelengths` are those under which it was made. A `Result` brings its own.

    Returns:
        (source, target, requested, accepted, reason, shortest_km) for each, and where demands
        have values or modes also (demand, name, value). The reason is "no route", "no route
        within the reach", "wider than the band", "no route within the hop limit" or "lost to
        other lightpaths", lit ones among them. `shortest_km` is set where the reach is too short.
    """
    if isinstance(solution, Iterable):
        lightpaths = solution if isinstance(solution, Solution) else Solution(solution)
    else:
        lightpaths = solution.solution
        max_hops = max_hops or hop_limit_of(solution.parameters)
        wavelengths = wavelengths or solution.wavelengths
    return unserved_by(as_instance(instance), lightpaths, max_hops, wavelengths)


def save_unserved(result: Result, path: PathLike, instance: Instance) -> None:
    write_atomically(path, format_csv([unserved_headings(instance), *unserved(instance, result)]))
