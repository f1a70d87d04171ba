"""Bidirectional lightpaths, reach and lit channels."""

import csv
import os
from collections.abc import Iterator
from pathlib import Path

from ...heuristics import local_search
from ...instances import InputError, load_instance
from ...models import exact
from .quality import describe

_NETWORKS = (
    "NSF.1",
    "NSF.12",
    "NSF2.3",
    "EON",
    "Finland",
    "brasil",
    "ATT",
    "nobel-germany",
    "nobel-eu",
    "sun",
    "norway",
)


def _data() -> Path:
    if "MAXRWA_DATA" not in os.environ:
        raise InputError("this benchmark reads other people's files; set MAXRWA_DATA")
    return Path(os.environ["MAXRWA_DATA"])


def bidirectional() -> Iterator[str]:
    results = []
    for name in _NETWORKS:
        instance = load_instance(name, bidirectional=True, opposite_demands="sum")
        for wavelengths in (10, 30):
            results.append(exact(instance, wavelengths))
            yield describe(results[-1])
    yield f"{sum(result.status == 'optimal' for result in results)} of {len(results)} proven"


def disjoint_paths() -> Iterator[str]:
    """Needs edp/ under MAXRWA_DATA, with peer.csv: a row of file and message_passing for each."""
    folder, pairs = _data() / "edp", []
    for row in csv.DictReader((folder / "peer.csv").read_text().splitlines()):
        instance = load_instance(folder / row["file"], bidirectional=True, opposite_demands="sum")
        ours = local_search(instance, 1, time_limit=20, jobs=1).accepted
        yield f"{row['file']}: {ours}, message passing {row['message_passing'] or 'none'}"
        pairs += [(ours, int(row["message_passing"]))] if row["message_passing"] else []
    yield (
        f"at least as good in {sum(ours >= theirs for ours, theirs in pairs)} of {len(pairs)}; "
        "in total {} against {}".format(*map(sum, zip(*pairs, strict=True)))
    )


def conus() -> Iterator[str]:
    """Needs GNPy's CORONET_CONUS_Topology.json in samples/gnpy/ beside MAXRWA_DATA."""
    file, lit = _data().parent / "samples" / "gnpy" / "CORONET_CONUS_Topology.json", ()
    for seed, requests in enumerate((3000, 1000)):
        instance = load_instance(
            file,
            traffic="gravity",
            requests=requests,
            traffic_seed=seed,
            bidirectional=True,
            reach=2500,
        )
        result = exact(instance.replace(lit=lit), 96)
        lit = result.lightpaths  # type: ignore[assignment]
        yield f"{requests} requests: {describe(result)}, upper bound {result.upper_bound}"
