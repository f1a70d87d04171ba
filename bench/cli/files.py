"""Commands that list, download, make and convert instances."""

from pathlib import Path
from typing import Annotated, Any

from ..plain_text import aligned
from .options import AsJson, Loading, MaxHops, Requests, Source, argument, option, reads_instance
from .single import valid_file
from .terminal import complain, counter, show, show_json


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
    from ...instances.sources.loading import read_instance

    if source is None:
        _list_catalogue(as_json)
        return
    reading = read_instance(source, **loading)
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


def _list_catalogue(as_json: bool) -> None:
    from ...instances.sources.catalogue import entries, local_files

    fields = ("name", "group", "nodes", "arcs", "requests", "stand_in")
    listed = [
        {name: getattr(entry, name) for name in fields}
        | {"available": not entry.files or local_files(entry) is not None}
        for entry in entries()
    ]
    if as_json:
        show_json({"instances": listed})
        return
    rows = [[str(entry[name]) for name in fields[:5]] + [_remark(entry)] for entry in listed]
    show("\n".join(aligned([[["name", "set", *fields[2:5], ""]], rows], left=(0, 1, 5))))
    show("\nAny topohub key works too, such as topozoo/Abilene or sndlib/germany50.")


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

    with counter("files") as progress:
        downloaded, total = fetch_sets(sets or REMOTE_FOLDERS, source or SOURCE, progress)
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
) -> None:
    """Make a ring, grid, torus or random network with traffic.

    \b
    Examples:
      maxrwa generate ring 8 --out ring.json
      maxrwa generate random 30 --traffic gravity --requests 500 --seed 1 --out random.json
    """
    from ...instances import save_instance
    from ...instances.formats.json_text import format_json
    from ...instances.formats.native import instance_document
    from ...instances.sources import generators

    made = generators.generate(
        kind, size, degree=degree, traffic=traffic, requests=requests, seed=seed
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
    result: Annotated[Path | None, option("The result whose lightpaths to write.", "FILE")] = None,
) -> None:
    """Write an instance, its ILP, or a solution's lightpaths.

    \b
    Examples:
      maxrwa export sun --out sun.json        our format, which loses nothing
      maxrwa export sun --out sun.trf         sun.net and sun.trf
      maxrwa export sun -w 10 --out sun.lp    the ILP, as .lp or .mps
      maxrwa export sun --result result.json --out lightpaths.csv
    """
    from ...instances import InputError, load_instance, save_instance
    from ...instances.formats.atomic import write_atomically
    from ...instances.formats.saving import format_lightpaths

    suffix = out.suffix.lower()
    if suffix not in (".json", ".net", ".trf", ".lp", ".mps", ".csv"):
        raise InputError("the suffix must be .json, .net, .trf, .lp, .mps or .csv", out)
    if (suffix == ".csv") != (result is not None):
        raise InputError("lightpaths need both --result FILE and an --out that ends in .csv")
    instance = load_instance(source, **loading)
    if result is not None:
        file, _ = valid_file(instance, result, wavelengths, loading)
        write_atomically(out, format_lightpaths(file.solution))
    elif suffix in (".lp", ".mps"):
        from ...models import export_ilp

        if wavelengths is None:
            raise InputError("a model needs the number of wavelengths: add -w W")
        export_ilp(instance, wavelengths, out, max_hops=max_hops)
    else:
        save_instance(instance, out)
    pair = f"{out.with_suffix('.net')} and {out.with_suffix('.trf')}"
    complain(f"wrote {pair if suffix in ('.net', '.trf') else out}")
