"""Commands that list, download, make and convert instances."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ...instances.problem.instance import is_plain
from ..plain_text import aligned
from .checking import valid_result
from .loading import Loading, load, read, reads_instance
from .options import AsJson, MaxHops, Requests, Source, Values, Widths, argument, option
from .terminal import complain, show, show_json, status_line

if TYPE_CHECKING:
    from ...instances import Instance


@reads_instance
def info(
    loading: Loading,
    source: Annotated[str | None, argument("Leave out to list the catalogue.", "INSTANCE")] = None,
    as_json: AsJson = False,
) -> None:
    """Show how an instance was understood, or list the known ones.

    \b
    Examples:
      maxrwa info
      maxrwa info links.csv --demands demands.csv --unit 100
    """
    from ...instances.problem.rules import describe_rules
    from ...instances.sources.catalogue import entry_of

    if source is None:
        _list_catalogue(as_json)
        return
    reading = read(source, loading)
    instance = reading.instance
    facts: dict[str, Any] = {
        "format": reading.format,
        "nodes": len(instance.nodes),
        "arcs": len(instance.arcs),
        "parallel_arcs": len(instance.arcs) - len(set(instance.arcs)),
        "requests": sum(instance.demands.values()),
        "pairs": len(instance.demands),
        "unreachable_requests": reading.unreachable,
        "traffic": reading.traffic,
    }
    if known := [km for km in instance.lengths if km is not None]:
        facts |= {"arcs_with_length": len(known), "total_km": round(sum(known), 3)}
    if instance.rules:
        facts["rules"] = instance.rules if as_json else describe_rules(instance.rules)
    facts |= _about_demands(instance) | _published_fewest(entry_of(instance))
    if as_json:
        more = {"notes": reading.notes, "fingerprint": instance.fingerprint}
        show_json({"name": instance.name} | facts | more)
        return
    names = ", ".join(map(str, instance.nodes[:6])) + (", ..." if len(instance.nodes) > 6 else "")
    facts["nodes"] = f"{facts['nodes']} ({names})"
    facts["traffic"] = reading.traffic or "none: add --demands FILE or --traffic"
    rows = [[name.replace("_", " "), str(value)] for name, value in facts.items()]
    rows += [["note", note] for note in reading.notes]
    show("\n  ".join([instance.name, *aligned([rows], left=(0, 1))]))


def _about_demands(instance: "Instance") -> dict[str, Any]:
    from ...instances.problem.totals import requested_value

    if is_plain(instance):
        return {}
    widths = sorted({mode.slots for demand in instance.demand_list for mode in demand.modes})
    facts = {"demands": len(instance.demand_list), "value": requested_value(instance)}
    return facts | ({"widths": widths} if instance.flex_grid else {})


def _published_fewest(entry: Any) -> dict[str, Any]:
    from ...instances.sources.catalogue import LOWER_BOUND_SOURCE

    if not entry or not entry.best_known:
        return {}
    bound = {"lower_bound": entry.lower_bound, "lower_bound_source": LOWER_BOUND_SOURCE}
    return bound | {"best_known": entry.best_known, "best_known_source": entry.best_known_source}


def _list_catalogue(as_json: bool) -> None:
    from ...instances.sources.catalogue import entries, local_files

    fields = ("name", "group", "nodes", "arcs", "requests", "stand_in")
    listed = [
        {name: getattr(entry, name) for name in fields}
        | {"available": not entry.files or local_files(entry) is not None}
        | _published_fewest(entry)
        for entry in entries()
    ]
    if as_json:
        show_json({"instances": listed})
        return
    rows = [
        [
            *(str(entry.get(name, "")) for name in (*fields[:5], "lower_bound", "best_known")),
            _remark(entry),
        ]
        for entry in listed
    ]
    show(
        "\n".join(
            aligned(
                [[["name", "set", *fields[2:5], "W at least", "best known", ""]], rows],
                left=(0, 1, 7),
            )
        )
    )
    show("\nThe last two are published values of the fewest wavelengths that carry every request.")
    show("Any topohub key works too, such as topozoo/Abilene or sndlib/germany50.")


def _remark(entry: dict[str, Any]) -> str:
    if not entry["available"]:
        return f"needs `maxrwa fetch {entry['group']}`"
    return "stand-in: not the paper's traffic" if entry["stand_in"] else ""


def fetch(
    sets: Annotated[list[str] | None, argument("W, Y or Z (default: all).", "SET")] = None,
    source: Annotated[str | None, option("A mirror with table1/ to table3/.", "URL")] = None,
) -> None:
    """Download the benchmark sets W, Y and Z into your cache.

    \b
    Example:
      maxrwa fetch W
    """
    from ...instances.sources.catalogue import cache_folder
    from ...instances.sources.fetch import REMOTE_FOLDERS, SOURCE, fetch_sets

    with status_line("starting") as update:
        downloaded, total = fetch_sets(
            sets or REMOTE_FOLDERS,
            source or SOURCE,
            lambda done, total: update(f"{done} of {total} files"),
        )
    show(f"{total} files are in {cache_folder()} ({downloaded} downloaded)")


def generate(
    kind: Annotated[str, argument("ring, grid, torus or random.", "KIND")],
    size: Annotated[str, argument("Nodes, or ROWSxCOLUMNS of a grid or torus.", "SIZE")],
    degree: Annotated[float, option("A random network's mean degree (default: 3).", "D")] = 3.0,
    traffic: Annotated[
        str, option("all-pairs (default), uniform or gravity.", "MODEL")
    ] = "all-pairs",
    requests: Requests = None,
    seed: Annotated[int, option("The seed of links and traffic (default: 0).", "N")] = 0,
    out: Annotated[Path | None, option("A .json, .net or .trf (default: stdout).", "FILE")] = None,
    widths: Widths = None,
    values: Values = None,
) -> None:
    """Make a ring, grid, torus or random network with traffic.

    \b
    Examples:
      maxrwa generate ring 8 --out ring.json
      maxrwa generate random 30 --traffic gravity --requests 500 --seed 1 --out random.json
    """
    from ...instances import save_instance
    from ...instances.formats.networks.native import instance_document
    from ...instances.formats.text.json_text import format_json
    from ...instances.sources import generators

    mixes = {"widths": widths, "values": values}
    made = generators.generate(
        kind, size, degree=degree, traffic=traffic, requests=requests, seed=seed, **mixes
    )
    if out:
        save_instance(made, out)
    else:
        print(format_json(instance_document(made)), end="")


@reads_instance
def export(
    loading: Loading,
    source: Source,
    out: Annotated[Path, option("Its suffix picks what is written.", "FILE")],
    wavelengths: Annotated[int | None, option("For a model.", "W", "-w", "--wavelengths")] = None,
    max_hops: MaxHops = None,
    minimise: Annotated[
        bool,
        option("Negate the model's objective, as CBC and GLPK need of MPS.", None, "--minimise"),
    ] = False,
    result: Annotated[Path | None, option("The result whose lightpaths to write.", "FILE")] = None,
) -> None:
    """Write an instance, its ILP, or a solution as a plan.

    \b
    Examples:
      maxrwa export sun --out sun.json        our format, which loses nothing
      maxrwa export sun --out sun.trf         sun.net and sun.trf
      maxrwa export sun -w 10 --out sun.lp    the ILP, as .lp or .mps
      maxrwa export sun --result result.json --out plan.xlsx     or its lightpaths as .csv
    """
    from ...instances import InputError, save_instance, save_result

    suffix = out.suffix.lower()
    if suffix not in (".json", ".net", ".trf", ".lp", ".mps", ".csv", ".xlsx"):
        raise InputError("the suffix must be .json, .net, .trf, .lp, .mps, .csv or .xlsx", out)
    if (suffix in (".csv", ".xlsx")) != (result is not None):
        raise InputError(
            "lightpaths need both --result FILE and an --out that ends in .csv or .xlsx"
        )
    written = (
        [out.with_suffix(".net"), out.with_suffix(".trf")] if suffix in (".net", ".trf") else [out]
    )
    instance = load(
        source, loading, writes=[(path, [path.suffix.lower()]) for path in written], reads=[result]
    )
    if result is not None:
        save_result(valid_result(instance, result, wavelengths, loading), out, instance)
    elif suffix in (".lp", ".mps"):
        from ...models.formulations.export import MINIMISED_NOTE, MPS_NOTE, export_ilp

        if wavelengths is None:
            raise InputError("a model needs the number of wavelengths: add -w W")
        export_ilp(instance, wavelengths, out, max_hops=max_hops, minimise=minimise)
        if minimise or suffix == ".mps":
            complain(f"note: {MINIMISED_NOTE if minimise else MPS_NOTE}")
    else:
        save_instance(instance, out)
    complain(f"wrote {' and '.join(map(str, written))}")
