"""What a report calls instances and methods, and which of them it shows."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from ...instances import InputError
from ...instances.errors import counted, nearest, quoted
from ...instances.sources.catalogue import find_entry

Row = dict[str, Any]


class Selection(NamedTuple):
    """Empty means all. `rename` is by old name, or is texts OLD=NEW."""

    methods: Sequence[str] = ()
    instances: Sequence[str] = ()
    wavelengths: Sequence[int | str] = ()
    rename: Mapping[str, str] | Sequence[str] = ()


def method_names(rows: list[Row]) -> dict[int, str]:
    """The version asked for last keeps the label. Others get the start of their digest."""
    latest = {row["label"]: row for row in sorted(rows, key=lambda row: row["last_asked"])}
    return {
        row["id"]: row["label"] + ("" if latest[row["label"]] is row else f" @{row['digest'][:6]}")
        for row in rows
    }


def instance_names(rows: list[Row]) -> dict[int, str]:
    """Each with its rules, and where names are equal, with what differs."""
    namesakes = defaultdict(list)
    for row in rows:
        namesakes[row["name"] + _tag(row.get("rules", {}))].append(row)
    return {
        row["id"]: f"{name} ({', '.join(words)})" if words else name
        for name, group in namesakes.items()
        for row, words in zip(group, _differences(group), strict=True)
    }


def _tag(rules: Mapping[str, Any]) -> str:
    words = ["bidirectional"] * bool(rules.get("bidirectional"))
    words += [f"{rules['reach']:.10g} km"] if "reach" in rules else []
    words += ["lit"] * ("lit_channels" in rules)
    return f" [{', '.join(words)}]" if words else ""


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
    """A label may hold `=` itself, so OLD=NEW is split after the longest name that fits."""
    names = sorted(known, key=len, reverse=True)
    pairs = dict(rename) if isinstance(rename, Mapping) else {}
    for text in () if isinstance(rename, Mapping) else rename:
        old = next((name for name in names if text.startswith(f"{name}=")), text.rpartition("=")[0])
        if not old or not text[len(old) + 1 :]:
            raise InputError(f"--rename takes OLD=NEW, not {quoted(text)}")
        pairs[old] = text[len(old) + 1 :]
    for old in pairs.keys() - set(names):
        raise InputError(f"the study has no method or instance {quoted(old)}{nearest(old, names)}")
    return pairs


def select(
    names: dict[int, str], wanted: Sequence[str], rename: Mapping[str, str], what: str
) -> dict[int, str]:
    """The new names of those wanted, in the order asked for by name, old name or pattern."""
    shown = {number: rename.get(name, name) for number, name in names.items()}
    chosen = {} if wanted else shown
    for text in wanted:
        spelled = entry.name if what == "instance" and (entry := find_entry(text)) else text
        found = [n for n in names if {text, spelled} & {names[n], shown[n]}]
        found = found or [
            n for n in names if fnmatchcase(names[n], text) or fnmatchcase(shown[n], text)
        ]
        if not found:
            raise InputError(
                f"the study has no {what} {quoted(text)}{nearest(text, names.values())}"
            )
        chosen |= {number: shown[number] for number in found}
    if len(set(chosen.values())) < len(chosen):
        raise InputError(f"after renaming, two {what}s would have the same name")
    return chosen
