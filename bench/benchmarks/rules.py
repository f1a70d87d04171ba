"""Bidirectional lightpaths, reach and lit channels."""

import csv
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...heuristics import local_search
from ...instances import InputError, Instance, load_instance
from ...models import exact, flow_bound, upgrades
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


def data_folder() -> Path:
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
    folder = data_folder() / "edp"
    pairs = []
    for row in csv.DictReader((folder / "peer.csv").read_text("utf-8").splitlines()):
        instance = load_instance(folder / row["file"], bidirectional=True, opposite_demands="sum")
        ours = local_search(instance, 1, time_limit=20, jobs=1).accepted
        yield f"{row['file']}: {ours}, message passing {row['message_passing'] or 'none'}"
        pairs += [(ours, int(row["message_passing"]))] if row["message_passing"] else []
    yield (
        f"at least as good in {sum(ours >= theirs for ours, theirs in pairs)} of {len(pairs)}; "
        "in total {} against {}".format(*map(sum, zip(*pairs, strict=True)))
    )


def _conus(requests: int, seed: int) -> Instance:
    """Needs GNPy's CORONET_CONUS_Topology.json in samples/gnpy/ beside MAXRWA_DATA."""
    file = data_folder().parent / "samples" / "gnpy" / "CORONET_CONUS_Topology.json"
    rules: dict[str, Any] = {"bidirectional": True, "reach": 2500}
    return load_instance(file, traffic="gravity", requests=requests, traffic_seed=seed, **rules)


def conus() -> Iterator[str]:
    first = exact(_conus(3000, 0), 96)
    second = exact(_conus(1000, 1).replace(lit=[first]), 96)
    yield from map(describe, (first, second))


def conus_upgrades() -> Iterator[str]:
    instance = _conus(3000, 0)
    began = time.perf_counter()
    found = upgrades(instance, 96)
    yield f"{found.base.accepted} with none; {found.tried} of {found.links} links tried"
    yield from (f"{u.link}: {u.accepted}, at most {u.upper_bound}" for u in found.upgrades)
    yield f"the others at most {found.others_upper_bound}; {time.perf_counter() - began:.0f} s"


def lit_bounds() -> Iterator[str]:
    """A second year of twice the first's requests, on networks of 50 and 100 nodes."""
    for name, requests, wavelengths in (("sndlib/germany50", 800, 40), ("Y.4.60_seed=1", 4000, 80)):
        first, second = (
            load_instance(name, traffic="uniform", requests=year * requests, traffic_seed=year)
            for year in (1, 2)
        )
        second = second.replace(lit=[local_search(first, wavelengths, iterations=20)])
        bound = flow_bound(second, wavelengths)
        yield (
            f"{name}/{wavelengths}, {len(second.lit)} lit channels: flow LP {bound.lp_value}, "
            f"certificate {bound.upper_bound} in {bound.seconds:.1f} s"
        )
