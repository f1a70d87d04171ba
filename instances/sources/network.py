"""The network that a source names: a file, an entry of the catalogue, or one of topohub's."""

import os
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..formats.columns.read_options import ReadOptions
from ..formats.networks.detect import read_network
from ..formats.parsed.direction import apply_direction
from ..formats.parsed.network import ParsedNetwork
from ..options import PathLike
from . import catalogue


@dataclass(frozen=True)
class FoundNetwork:
    source: PathLike
    parsed: ParsedNetwork
    is_file: bool
    entry: catalogue.Entry | None
    is_turned: bool  # the user made it directed, or undirected

    def rename(self, has_other_traffic: bool) -> None:
        """Say in its name what was changed, so that no table takes it for the paper's instance."""
        parsed = self.parsed
        if self.entry and self.entry.requests and has_other_traffic:
            parsed.name = self.entry.name + catalogue.OTHER_TRAFFIC
            parsed.notes = []
        if self.is_turned and not self.is_file:
            parsed.name += " (directed)" if parsed.directed else " (undirected)"


def find_network(source: PathLike, options: ReadOptions) -> FoundNetwork:
    # Unlike Path's, these two never raise.
    is_file = os.path.exists(source) and not os.path.isdir(source)  # noqa: PTH110, PTH112
    entry = None if is_file else catalogue.find_entry(str(source))
    if is_file:
        parsed = read_network(Path(source), options)
    elif entry:
        parsed = catalogue.read_entry(entry)
    else:
        parsed = catalogue.read_topohub(str(source))
    if not parsed.nodes:
        raise InputError("the network has no nodes", source)
    is_turned = apply_direction(parsed, options.directed)
    if (options.ends or options.lines) and not is_file:
        raise InputError("--ends and --lines are for a table in a file", source)
    return FoundNetwork(source, parsed, is_file, entry, is_turned)
