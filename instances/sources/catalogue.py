"""Instances known by name: the paper's, sets W, Y and Z, four topologies, and topohub's."""

import csv
import glob
import hashlib
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from importlib import resources
from pathlib import Path

from ..errors import InputError, nearest, quoted, warn
from ..formats.networks.net_trf import parse_net, parse_trf
from ..formats.networks.node_link import parse_node_link
from ..formats.parsed.network import ParsedNetwork
from ..formats.parsed.traffic import DemandLine
from ..formats.text.decoding import read_text
from ..formats.text.json_text import parse_json_object
from ..problem.instance import Instance
from ..problem.labels import Label


@dataclass(frozen=True)
class Entry:
    """`group` is W, Y, Z, SNDlib or topologies. Those of the last have no requests.

    A stand-in has the paper's network but not its traffic.
    """

    name: str
    group: str
    nodes: int
    arcs: int
    requests: int
    stand_in: bool = False
    unit: int = 1
    mirrored: bool = False
    files: tuple[tuple[str, str], ...] = ()  # (path, SHA-256) of the .net and the .trf, or the JSON
    version: str | None = None  # whose it is, where papers use several under one name
    # The least W that carries every request, as published. None of this was computed here.
    lower_bound: int | None = None
    best_known: int | None = None
    best_known_source: str | None = None


LOWER_BOUND_SOURCE = "a list in DNILS-RWA's source"
OTHER_TRAFFIC = " (other traffic)"  # after an entry's name
TOPOLOGIES = "topologies"
_SOURCES = {
    "solutions": "DNILS-RWA's solution files",
    "leaderboard": "the npbenchmark leaderboard",
    "list": "a list in DNILS-RWA's source",
}
_SNDLIB = (
    Entry("dfn-gwin", "SNDlib", 11, 94, 3771),
    Entry("giul39", "SNDlib", 39, 172, 14732, mirrored=True),
    Entry("nobel-eu", "SNDlib", 28, 82, 1898),
    Entry("nobel-germany", "SNDlib", 17, 52, 660),
    Entry("norway", "SNDlib", 27, 102, 5348),
    Entry("sun", "SNDlib", 27, 102, 952, mirrored=True),
    Entry("cost266", "SNDlib", 37, 114, 7432, stand_in=True, unit=100),
    Entry("dfn-bwin", "SNDlib", 10, 90, 5531, stand_in=True, unit=100),
    Entry("france", "SNDlib", 25, 90, 10116, stand_in=True, unit=10),
    Entry("janos-us", "SNDlib", 26, 84, 3518, stand_in=True, unit=25),
    Entry("nobel-us", "SNDlib", 14, 42, 585, stand_in=True, unit=10),
)


@cache
def entries() -> tuple[Entry, ...]:
    return _SNDLIB + _standard_sets() + _topologies()


def _rows_of(listing: str) -> Iterable[dict[str, str]]:
    text = Path(__file__).with_name(listing).read_text(encoding="utf-8")
    return csv.DictReader(text.splitlines())


def _standard_sets() -> tuple[Entry, ...]:
    return tuple(
        Entry(
            row["name"],
            row["net"][0],
            int(row["nodes"]),
            int(row["arcs"]),
            int(row["requests"]),
            files=((row["net"], row["net_sha256"]), (row["trf"], row["trf_sha256"])),
            lower_bound=int(row["lower_bound"]),
            best_known=int(row["best_known"]),
            best_known_source=_SOURCES[row["best_known_source"]],
        )
        for row in _rows_of("sets.csv")
    )


def _topologies() -> tuple[Entry, ...]:
    return tuple(
        Entry(
            row["name"],
            TOPOLOGIES,
            int(row["nodes"]),
            int(row["arcs"]),
            requests=0,
            files=((row["file"], row["sha256"]),),
            version=row["version"],
        )
        for row in _rows_of("topologies.csv")
    )


@cache
def _by_spelling() -> dict[str, Entry]:
    names = {entry.name.casefold(): entry for entry in entries()}
    # The paper writes NSF2.12 as NSF212, and giul39 as giul.
    undotted = {name.replace(".", ""): e for name, e in names.items() if e.group == "W"}
    return names | undotted | {"giul": names["giul39"]}


def find_entry(name: str) -> Entry | None:
    return _by_spelling().get(name.casefold())


def entry_of(instance: Instance) -> Entry | None:
    """The entry that this is, unchanged."""
    entry = find_entry(instance.name)
    if entry is None or instance.rules or instance.origin:
        return None
    sizes = len(instance.nodes), len(instance.arcs), sum(instance.demands.values())
    return entry if (entry.nodes, entry.arcs, entry.requests) == sizes else None


def expand(name: str) -> list[str]:
    """The instances that a set's name or a pattern stands for. Any other name stands for itself."""
    if os.path.isfile(name):  # noqa: PTH113 (never raises)
        return [name]
    groups = ("w", "sndlib") if name.casefold() == "paper" else (name.casefold(),)
    if members := [entry.name for entry in entries() if entry.group.casefold() in groups]:
        return members
    if not re.search(r"[*?[]", name):
        return [name]
    with_requests = [entry.name for entry in entries() if entry.requests]  # NSF* means set W's
    known = sorted(_topohub_keys().values()) if "/" in name else with_requests
    matches = [each for each in known if fnmatchcase(each.casefold(), name.casefold())]
    if matches := matches or sorted(glob.glob(name)):  # noqa: PTH207 (it may be absolute)
        return matches
    raise InputError(f"no instance or file matches {quoted(name)}")


def cache_folder() -> Path:
    import platformdirs

    return platformdirs.user_cache_path("maxrwa") / "data"


def local_files(entry: Entry) -> list[Path] | None:
    """The entry's files under $MAXRWA_DATA or in the cache, or None if they are in neither."""
    given = os.environ.get("MAXRWA_DATA")
    folders = [Path(given).expanduser(), cache_folder()] if given else [cache_folder()]
    for folder in folders:
        files = [folder / name for name, _ in entry.files]
        if all(file.is_file() for file in files):
            return files
    return None


def sha256_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_entry(entry: Entry) -> ParsedNetwork:
    if entry.group == "SNDlib":
        parsed = _read_sndlib(entry)
    elif entry.group == TOPOLOGIES:
        parsed = _read_topology(entry)
    else:
        net, trf = _fetched_files(entry)
        parsed = parse_net(read_text(net), net)
        parsed.files.append(trf)
        parsed.traffic = parse_trf(read_text(trf), trf, len(parsed.nodes))
    parsed.name = entry.name
    return parsed


def _fetched_files(entry: Entry) -> list[Path]:
    if files := local_files(entry):
        return files
    raise InputError(
        f"{entry.name} is in set {entry.group}, which is not on this machine; run "
        f"`maxrwa fetch {entry.group}`, or point MAXRWA_DATA at a folder that holds "
        f"{entry.files[-1][0]}"
    )


def _read_sndlib(entry: Entry) -> ParsedNetwork:
    parsed = _read_topohub(f"sndlib/{entry.name}")
    assert parsed.traffic is not None
    if entry.mirrored:
        forward = parsed.traffic.demands
        forward += [DemandLine(target, source, volume) for source, target, volume, _ in forward]
        parsed.notes.append("each demand is requested in both directions")
    if entry.stand_in:
        parsed.notes.append("stand-in: the paper's network, but not its traffic")
    return parsed


def _read_topology(entry: Entry) -> ParsedNetwork:
    (file,) = _fetched_files(entry)
    text = read_text(file)
    parsed = parse_node_link(parse_json_object(text, file), file, entry.name)
    ((_, checksum),) = entry.files
    if sha256_of(text.replace("\r\n", "\n").encode()) != checksum:
        warn(f"its SHA-256 is not that of {entry.version} {entry.name}", file)
        return parsed
    parsed.notes.append(f"{entry.version} version, as in XLRON; papers use several under this name")
    if entry.name == "JPN48":  # this file gives each city's place to the node after it
        parsed.positions = dict(zip(parsed.nodes, parsed.positions.values(), strict=False))
    return parsed


def _topohub_folder() -> Path:
    return Path(str(resources.files("topohub"))) / "data"


@cache
def _topohub_keys() -> dict[str, str]:
    folder = _topohub_folder()
    keys = (file.relative_to(folder).as_posix()[:-5] for file in folder.rglob("*.json"))
    return {key.casefold(): key for key in keys}


def _read_topohub(key: str) -> ParsedNetwork:
    # Not topohub.get, which decodes in the locale's encoding and leaves the file open.
    document = parse_json_object(read_text(_topohub_folder() / f"{key}.json"), key)
    parsed = parse_node_link(document, key, key)
    parsed.format = "topohub"
    names = {node["id"]: node["name"] for node in document["nodes"] if node.get("name")}
    if key.startswith("sndlib/"):
        parsed.notes.append("topohub merges parallel links, and repeated or opposite demands")
    if is_in_pixels(key, parsed.positions):
        parsed.length_doubt = "its nodes are placed in pixels, so topohub's lengths are not real km"
    parsed.use_names(names)
    return parsed


def is_in_pixels(name: str, positions: Mapping[Label, tuple[float, float]]) -> bool:
    """Whether topohub took this network's pixels for degrees, so that its lengths are no km."""
    key = name.partition(" (")[0].casefold()
    is_topohubs = key in _topohub_keys() or f"sndlib/{key}" in _topohub_keys()
    if not is_topohubs or key.startswith("gabriel/"):
        return False
    return any(abs(y) > 90 for _, y in positions.values())


def read_topohub(name: str) -> ParsedNetwork:
    """Any topohub network. This is the last place a name is sought, so it words the error."""
    if key := _topohub_keys().get(name.casefold()):
        return _read_topohub(key)
    if re.search(r"\.[A-Za-z]{3,7}$", name) or name.startswith((".", "/", "~")):
        path = Path(name)
        beside = [file.name for file in path.parent.iterdir()] if path.parent.is_dir() else []
        raise InputError(f"no such file{nearest(path.name, beside)}", name)
    known = [entry.name for entry in entries()]
    known += [key for key in _topohub_keys().values() if "/" in name or key.endswith(f"/{name}")]
    raise InputError(f"{quoted(name)} is no file or known instance{nearest(name, known)}")
