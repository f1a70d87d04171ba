"""What a report calls instances and methods, and which of them it shows."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

from ...instances import InputError
from ...instances.errors import counted, nearest, quoted
from ...instances.sources.catalogue import OTHER_TRAFFIC, find_entry
from .conditions import Condition, Row, direction_of

_SWEPT = ("requests", "traffic_seed")  # among the options in an instance's origin
_MIXES = ("rates", "widths", "values")


class Selection(NamedTuple):
    """Empty means all. `rename` is by old name, or is texts OLD=NEW."""

    methods: Sequence[str] = ()
    instances: Sequence[str] = ()
    wavelengths: Sequence[int | str] = ()
    rename: Mapping[str, str] | Sequence[str] = ()


def method_names(rows: list[Row]) -> dict[int, str]:
    """The version asked for last keeps the label. Others get the start of their digest."""
    latest = {row["label"]: row for row in sorted(rows, key=lambda row: row["last_asked"])}
    names = {}
    for row in rows:
        label = row["label"]
        names[row["id"]] = label if latest[label] is row else f"{label} @{row['digest'][:6]}"
    return names


class Draw(NamedTuple):
    """How an instance's requests were drawn."""

    model: str
    load: int
    seed: int


def traffic_of(row: Row) -> Draw | None:
    origin = row.get("origin", {})
    if origin.get("traffic", "all-pairs") == "all-pairs" and origin.keys().isdisjoint(_MIXES):
        return None
    load, seed = (origin.get(key, "0").split()[-1] for key in _SWEPT)
    return Draw(origin.get("traffic", "own"), int(load) or row["requests"], int(seed))


def families(rows: list[Row]) -> dict[int, int]:
    """For each instance, the first that differs from it in load and traffic seed alone."""
    first: dict[str, int] = {}

    def key(row: Row) -> str:
        facts = row["name"], row.get("network"), row.get("sizes"), _tags(row), _without_sweep(row)
        return repr(facts if traffic_of(row) else row["id"])

    return {row["id"]: first.setdefault(key(row), row["id"]) for row in rows}


def _without_sweep(row: Row) -> dict[str, str]:
    return {key: words for key, words in row.get("origin", {}).items() if key not in _SWEPT}


def instance_names(rows: list[Row], unsaid: Collection[str] = ()) -> dict[int, str]:
    """Each with its rules, and where names are equal, with what differs."""
    namesakes = defaultdict(list)
    for row in rows:
        tags = ", ".join(tag for tag in _tags(row) if tag not in unsaid)
        namesakes[f"{row['name']} [{tags}]" if tags else row["name"]].append(row)
    return {
        row["id"]: _qualified(name, words)
        for name, group in namesakes.items()
        for row, words in zip(group, _differences(group), strict=True)
    }


def short_names(rows: list[Row]) -> dict[int, str]:
    """Without what the notes say of all, and what a sweep's own columns say of each."""
    family = families(rows)
    tags = [set(_tags(row)) for row in rows]
    heads = [
        row | {"origin": _without_sweep(row)} for row in rows if family[row["id"]] == row["id"]
    ]
    if len(heads) == len(rows):
        heads = rows
    elif all(map(traffic_of, rows)):
        heads = [row | {"name": row["name"].removesuffix(OTHER_TRAFFIC)} for row in heads]
    names = instance_names(heads, set.intersection(*tags) if tags else ())
    return {number: names[head] for number, head in family.items()}


def network_name(row: Row) -> str:
    """Without what the catalogue adds to say that the traffic or the links were changed."""
    name: str = row["name"].removesuffix(f" ({direction_of(row)})")
    return name.removesuffix(OTHER_TRAFFIC)


def row_names(
    rows: list[Row], networks: Mapping[int, str], conditions: Mapping[int, tuple[Condition, ...]]
) -> dict[int, str]:
    """Each one's network, and what else it takes where a table's columns do not tell it apart."""
    family = families(rows)
    namesakes: dict[object, dict[int, Row]] = defaultdict(dict)
    for row in rows:
        number = row["id"]
        shown = networks[number], tuple(each.brief for each in conditions[number])
        namesakes[shown].setdefault(family[number], row | {"origin": _without_sweep(row)})
    differences = {
        (networks[head["id"]], first): words
        for heads in namesakes.values()
        for (first, head), words in zip(heads.items(), _differences([*heads.values()]), strict=True)
    }
    return {n: _qualified(networks[n], differences[networks[n], family[n]]) for n in family}


def _qualified(name: str, words: list[str]) -> str:
    return f"{name} ({', '.join(words)})" if words else name


def _tags(row: Row) -> list[str]:
    rules = row.get("rules", {})
    words = []
    if rules.get("bidirectional"):
        words.append("bidirectional")
    if "reach" in rules:
        words.append(f"{rules['reach']:.10g} km")
    tags = {
        "lit_channels": "lit",
        "flex_grid": "flex-grid",
        "own_reach": "reach",
        "values": "values",
    }
    return words + [tag for rule, tag in tags.items() if rule in rules]


def _differences(group: list[Row]) -> list[list[str]]:
    """For each, the fewest facts that tell it from the others."""
    facts = [
        row.get("origin", {})
        | {"merged": row.get("rules", {}).get("opposite_demands", "")}
        | {what: f"{count} {what}" for what, count in row.get("sizes", {}).items()}
        | {"size": counted(row["requests"], "request"), "hash": f"@{row['fingerprint'][:6]}"}
        for row in group
    ]
    last = ("merged", "file", "demands file", "size", "nodes", "fibres", "hash")
    keys = [*dict.fromkeys(key for own in facts for key in own if key not in last), *last]
    chosen: list[list[str]] = [[] for _ in group]
    for key in keys:
        longer = [[*words, own.get(key, "")] for words, own in zip(chosen, facts, strict=True)]
        if len(set(map(tuple, longer))) > len(set(map(tuple, chosen))):
            chosen = longer
    return [list(filter(None, words)) for words in chosen]


def renaming(rename: Mapping[str, str] | Sequence[str], known: Iterable[str]) -> dict[str, str]:
    """The new names by the old, which must be known."""
    names = sorted(known, key=len, reverse=True)
    if isinstance(rename, Mapping):
        pairs = dict(rename)
    else:
        pairs = dict(_old_and_new(text, names) for text in rename)
    return {_as_known(old, names): new for old, new in pairs.items()}


def _as_known(name: str, known: list[str]) -> str:
    if name in known:
        return name
    if (entry := find_entry(name)) and entry.name in known:
        return entry.name
    raise InputError(f"the study has no method or instance {quoted(name)}{nearest(name, known)}")


def _old_and_new(text: str, longest_first: list[str]) -> tuple[str, str]:
    """A label may hold `=` itself, so OLD=NEW is split after the longest name that fits."""
    fitting = (name for name in longest_first if text.startswith(f"{name}="))
    old = next(fitting, text.rpartition("=")[0])
    new = text[len(old) + 1 :]
    if not old or not new:
        raise InputError(f"--rename takes OLD=NEW, not {quoted(text)}")
    return old, new


def select(names: Mapping[int, Sequence[str]], wanted: Sequence[str], what: str) -> list[int]:
    """Those wanted, in the order asked for. Each has several names, the most exact first."""
    if not wanted:
        return list(names)
    chosen = []
    for text in wanted:
        entry = find_entry(text) if what == "instance" else None
        spellings = {text, entry.name} if entry else {text}
        found = _named_most_exactly(names, spellings) or _matching(names, text)
        if not found:
            known = [own[0] for own in names.values()]
            raise InputError(f"the study has no {what} {quoted(text)}{nearest(text, known)}")
        chosen += found
    return list(dict.fromkeys(chosen))


def _named_most_exactly(names: Mapping[int, Sequence[str]], spellings: set[str]) -> list[int]:
    by_rank = defaultdict(list)
    for number, own in names.items():
        for rank, name in enumerate(own):
            if name in spellings:
                by_rank[rank].append(number)
    return by_rank[min(by_rank)] if by_rank else []


def _matching(names: Mapping[int, Sequence[str]], pattern: str) -> list[int]:
    return [n for n, own in names.items() if any(fnmatchcase(name, pattern) for name in own)]


def superseded_methods(
    rows: list[Row], wanted: Sequence[str], rename: Mapping[str, str]
) -> set[int]:
    """The older versions, except those that the user named."""
    labels = method_names(rows)
    older = {row["id"] for row in rows if labels[row["id"]] != row["label"]}
    by_version = [text for text in wanted if "@" in text]
    return {
        number
        for number in older
        if labels[number] not in rename
        and not any(_is_meant(labels[number], text) for text in by_version)
    }


def _is_meant(name: str, text: str) -> bool:
    return name == text or fnmatchcase(name, text)


def chosen_methods(
    labels: dict[int, str], wanted: Sequence[str], rename: Mapping[str, str]
) -> dict[int, str]:
    known = {number: (label, rename.get(label, label)) for number, label in labels.items()}
    return _distinct({n: known[n][1] for n in select(known, wanted, "method")}, "method")


class InstanceNames(NamedTuple):
    """Each by instance, after renaming."""

    full: dict[int, str]  # in data frames
    short: dict[int, str]  # in the data frame of loads
    networks: dict[int, str]  # in tables for people


def chosen_instances(
    rows: list[Row], wanted: Sequence[str], rename: Mapping[str, str]
) -> InstanceNames:
    """The names of those wanted. Any of the three can be asked for, and renamed."""
    by_id = {row["id"]: row for row in rows}
    full = instance_names(rows)
    short = short_names(rows)
    network = {number: network_name(row) for number, row in by_id.items()}
    new = {n: rename.get(full[n]) or rename.get(short[n]) for n in full}
    new_network = {n: new[n] or rename.get(network[n], network[n]) for n in full}
    known = {
        n: (full[n], new[n] or full[n], short[n], by_id[n]["name"], network[n], new_network[n])
        for n in full
    }
    chosen = select(known, wanted, "instance")
    shown = short_names([by_id[n] for n in chosen])
    sizes = Counter(short.values())

    def renamed(number: int, name: str) -> str:
        return new[number] or name.replace(network[number], new_network[number], 1)

    def renamed_in_full(number: int) -> str:
        traffic = traffic_of(by_id[number])
        if traffic and new[number] and sizes[short[number]] > 1 and full[number] not in rename:
            return f"{new[number]} (requests {traffic.load}, traffic seed {traffic.seed})"
        return renamed(number, full[number])

    return InstanceNames(
        full=_distinct({number: renamed_in_full(number) for number in chosen}, "instance"),
        short={number: renamed(number, shown[number]) for number in chosen},
        networks={number: new_network[number] for number in chosen},
    )


def _distinct(names: dict[int, str], what: str) -> dict[int, str]:
    if len(set(names.values())) < len(names):
        raise InputError(f"after renaming, two {what}s would have the same name")
    return names
