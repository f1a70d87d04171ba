"""Public functions on an instance, which may be given by its name or its file."""

from collections.abc import Iterable
from typing import Any

from .checker.claims import hop_limit_of
from .explanations.unserved import DemandShortfall, Shortfall, unserved_by, unserved_headings
from .formats.images import image_bytes
from .formats.networks.saving import write_instance
from .formats.plans.demand_ids import verify_plan
from .formats.plans.frequencies import band_of
from .formats.plans.saving import write_result
from .formats.text.atomic import check_spares, write_atomically
from .formats.text.csv_text import format_csv
from .keywords import checks_keywords
from .options import PathLike
from .problem.instance import Instance
from .problem.solution import Solution
from .result import Result
from .sources.loading import InstanceLike, as_instance
from .verifier import as_a_plan

UNSERVED_SUFFIXES = (".csv",)


@checks_keywords
def save_instance(instance: InstanceLike, path: PathLike) -> None:
    """Write `instance` to `path`: as our JSON for .json, or as both files for .net or .trf."""
    write_instance(_read_sparing(instance, path), path)


@checks_keywords
def save_result(
    result: Result,
    path: PathLike,
    instance: InstanceLike | None = None,
    *,
    band_start: float | None = None,
    channel_spacing: float | None = None,
    figure: Any = None,
) -> None:
    """Write `result` to `path` atomically: as JSON, its lightpaths as .csv, or a plan as .xlsx.

    A plan needs the `instance`, and so do the km in a .csv. A .csv holds no proof.

    Parameters:
        band_start: For a plan's frequencies: the THz at the lower edge of slot 0. Default: 191.3.
        channel_spacing: On a fixed grid, the GHz of a wavelength. Default: 50. There, a plan has
            frequencies only if one of these two is given.
        figure: For a plan's summary: a Matplotlib figure, such as `plot_solution` makes.
    """
    loaded = None if instance is None else _read_sparing(instance, path)
    band = None if loaded is None else band_of(loaded, band_start, channel_spacing)
    png = None if figure is None else image_bytes(figure, "png", dpi=150)
    write_result(result, path, loaded, band, png)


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
        within the reach", "no transceiver carries its rate", "wider than the band", "no route
        within the hop limit", "shut out by lit channels on" some links, or else "lost to other
        lightpaths". Lit channels are told apart only if W is known. `shortest_km` is set where
        the reach is too short.
    """
    instance = as_instance(instance)
    if isinstance(solution, Iterable):
        lightpaths = solution if isinstance(solution, Solution) else Solution(solution)
    else:
        lightpaths = solution.solution
        if solution.fingerprint != instance.fingerprint:  # its demands may have been sorted since
            lightpaths, _ = verify_plan(instance, as_a_plan(solution), solution.wavelengths)
        max_hops = max_hops or hop_limit_of(solution.parameters)
        wavelengths = wavelengths or solution.wavelengths
    return unserved_by(instance, lightpaths, max_hops, wavelengths)


def save_unserved(result: Result, path: PathLike, instance: Instance) -> None:
    write_atomically(path, format_csv([unserved_headings(instance), *unserved(instance, result)]))
