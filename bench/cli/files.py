"""Commands that list, download, make and convert instances."""

from pathlib import Path
from typing import Annotated, Any

from ... import instances
from ...instances import InputError, Instance, save_instance
from ...instances.for_commands import (
    LoadOptions,
    Reading,
    cache_folder,
    catalogue_facts,
    describe_rules,
    facts_about,
    fetch_sets,
    format_instance,
)
from ..plain_text import aligned
from .checking import valid_result
from .loading import load, read, reads_instance
from .options import (
    AsJson,
    MaxHops,
    Source,
    argument,
    loading_option,
    option,
)
from .plans import BandStart, ChannelSpacing, ResultFile
from .terminal import complain, show, show_json, status_line


@reads_instance
def info(
    loading: LoadOptions,
    source: Annotated[str | None, argument("Leave out to list the catalogue.", "INSTANCE")] = None,
    as_json: AsJson = False,
) -> None:
    """Show how an instance was understood, or list the known ones.

    \b
    Examples:
      maxrwa info
      maxrwa info links.csv --demands demands.csv --unit 100
    """
    if source is None and as_json:
        show_json({"instances": catalogue_facts()})
    elif source is None:
        _show_catalogue()
    elif as_json:
        show_json(_document(read(source, loading)))
    else:
        _show_instance(read(source, loading))


def _document(reading: Reading) -> dict[str, Any]:
    return {
        "name": reading.instance.name,
        **facts_about(reading),
        "notes": reading.notes,
        "fingerprint": reading.instance.fingerprint,
    }


def _show_instance(reading: Reading) -> None:
    instance = reading.instance
    facts = facts_about(reading)
    names = ", ".join(map(str, instance.nodes[:6]))
    facts["nodes"] = f"{len(instance.nodes)} ({names}{', ...' if instance.nodes[6:] else ''})"
    facts["traffic"] = reading.traffic or "none: add --demands FILE or --traffic"
    if instance.rules:
        facts["rules"] = describe_rules(instance.rules)
    rows = [[name.replace("_", " "), str(value)] for name, value in facts.items()]
    rows += [["note", note] for note in reading.notes]
    show("\n  ".join([instance.name, *aligned([rows], left=(0, 1))]))


def _show_catalogue() -> None:
    header = ["name", "set", "nodes", "arcs", "requests", "W at least", "best known", ""]
    keys = ("name", "group", "nodes", "arcs", "requests", "lower_bound", "best_known")
    rows = [
        [*(str(entry.get(key, "")) for key in keys), _remark(entry)] for entry in catalogue_facts()
    ]
    show("\n".join(aligned([[header], rows], left=(0, 1, 7))))
    show("\nThe last two are published values of the fewest wavelengths that carry every request.")
    show("Any topohub key works too, such as topozoo/Abilene or sndlib/germany50.")


def _remark(entry: dict[str, Any]) -> str:
    remarks = []
    if entry["stand_in"]:
        remarks.append("stand-in: not the paper's traffic")
    if "version" in entry:
        remarks.append(f"{entry['version']} version")
    if not entry["available"]:
        remarks.append(f"needs `maxrwa fetch {entry['group']}`")
    return "; ".join(remarks)


def fetch(
    sets: Annotated[
        list[str] | None, argument("W, Y, Z, topologies, or one name (default: all).", "SET")
    ] = None,
    source: Annotated[
        str | None, option("A mirror with table1/ to table3/, and topologies/.", "URL")
    ] = None,
) -> None:
    """Download sets W, Y and Z and the named topologies into your cache.

    \b
    Examples:
      maxrwa fetch W
      maxrwa fetch topologies     NSFNET, COST239, USNET and JPN48
    """

    with status_line("starting") as update:
        downloaded, total = fetch_sets(
            sets, source, lambda done, total: update(f"{done} of {total} files")
        )
    show(f"{total} files are in {cache_folder()} ({downloaded} downloaded)")


def generate(
    kind: Annotated[str, argument("ring, grid, torus or random.", "KIND")],
    size: Annotated[str, argument("Nodes, or ROWSxCOLUMNS of a grid or torus.", "SIZE")],
    degree: Annotated[float, option("A random network's mean degree (default: 3).", "D")] = 3.0,
    traffic: Annotated[
        str, option("all-pairs (default), uniform or gravity.", "MODEL")
    ] = "all-pairs",
    requests: Annotated[int | None, loading_option("requests")] = None,
    seed: Annotated[int, option("The seed of links and traffic (default: 0).", "N")] = 0,
    out: Annotated[Path | None, option("A .json, .net or .trf (default: stdout).", "FILE")] = None,
    widths: Annotated[str | None, loading_option("widths")] = None,
    values: Annotated[str | None, loading_option("values")] = None,
) -> None:
    """Make a ring, grid, torus or random network with traffic.

    \b
    Examples:
      maxrwa generate ring 8 --out ring.json
      maxrwa generate random 30 --traffic gravity --requests 500 --seed 1 --out random.json
    """

    made = instances.generate(
        kind,
        size,
        degree=degree,
        traffic=traffic,
        requests=requests,
        seed=seed,
        widths=widths,
        values=values,
    )
    if out:
        save_instance(made, out)
    else:
        print(format_instance(made), end="")


@reads_instance
def export(
    loading: LoadOptions,
    source: Source,
    out: Annotated[Path, option("Its suffix picks what is written.", "FILE")],
    wavelengths: Annotated[int | None, option("For a model.", "W", "-w", "--wavelengths")] = None,
    max_hops: MaxHops = None,
    minimise: Annotated[
        bool,
        option("Negate the model's objective, as CBC and GLPK need of MPS.", None, "--minimise"),
    ] = False,
    result: Annotated[Path | None, option("The result whose lightpaths to write.", "FILE")] = None,
    band_start: BandStart = None,
    channel_spacing: ChannelSpacing = None,
) -> None:
    """Write an instance, its ILP, or a solution as a plan.

    \b
    Examples:
      maxrwa export sun --out sun.json        our format, which loses nothing
      maxrwa export sun --out sun.trf         sun.net and sun.trf
      maxrwa export sun -w 10 --out sun.lp    the ILP, as .lp or .mps
      maxrwa export sun --result result.json --out plan.xlsx     or its lightpaths as .csv
    """

    suffix = out.suffix.lower()
    if suffix not in (".json", ".net", ".trf", ".lp", ".mps", ".csv", ".xlsx"):
        raise InputError("the suffix must be .json, .net, .trf, .lp, .mps, .csv or .xlsx", out)
    if (suffix in (".csv", ".xlsx")) != (result is not None):
        raise InputError(
            "lightpaths need both --result FILE and an --out that ends in .csv or .xlsx"
        )
    written = [out]
    if suffix in (".net", ".trf"):
        written = [out.with_suffix(".net"), out.with_suffix(".trf")]
    writes = [(path, [path.suffix.lower()]) for path in written]
    instance = load(source, loading, writes=writes, reads=[result])
    file = ResultFile(out, band_start, channel_spacing)
    file.check(instance)
    if result is not None:
        file.save(valid_result(instance, result, wavelengths, loading), instance)
    elif suffix in (".lp", ".mps"):
        _export_model(instance, wavelengths, out, max_hops, minimise)
    else:
        save_instance(instance, out)
    complain(f"wrote {' and '.join(map(str, written))}")


def _export_model(
    instance: Instance, wavelengths: int | None, out: Path, max_hops: int | None, minimise: bool
) -> None:
    from ...models.formulations.export import MINIMISED_NOTE, MPS_NOTE, export_ilp

    if wavelengths is None:
        raise InputError("a model needs the number of wavelengths: add -w W")
    export_ilp(instance, wavelengths, out, max_hops=max_hops, minimise=minimise)
    if minimise:
        complain(f"note: {MINIMISED_NOTE}")
    elif out.suffix.lower() == ".mps":
        complain(f"note: {MPS_NOTE}")
