"""Values and flex-grid spectrum. The flex-grid instances are in spectrum/ under MAXRWA_DATA."""

import csv
import random
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import mean
from typing import Any

from ...heuristics import ksp_ff, local_search, ms_rpt
from ...instances import Demand, Instance, Mode, load_instance, verify
from ...instances.problem.graphs import both_ways
from ...models import exact, fewest, flow_bound
from .quality import comparable_cells, describe, gap
from .rules import data_folder

Row = dict[str, str]
_RESTORATION_SLOTS = 80


def csv_rows(path: Path) -> list[Row]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def values_by_request() -> Iterator[str]:
    """The paper's cells, with a value from 1 to 10 drawn for each request."""
    cells = comparable_cells()
    yield from _proofs((load_instance(i.name, values="1:10"), w) for i, w, _ in cells)


def values_by_pair() -> Iterator[str]:
    """The same with one value for all of a pair's requests."""

    def valued(instance: Instance) -> Instance:
        draw = random.Random(instance.name).randint
        demands = instance.demands.items()
        return instance.replace(demands=[Demand(s, t, n, draw(1, 10)) for (s, t), n in demands])

    yield from _proofs((valued(i), w) for i, w, _ in comparable_cells())


def _proofs(cells: Iterator[tuple[Instance, int]]) -> Iterator[str]:
    results = []
    for instance, wavelengths in cells:
        results.append(exact(instance, wavelengths, time_limit=30))
        yield describe(results[-1])
    proven = [result for result in results if result.status == "optimal"]
    by_solver = sum(result.value < (result.certified_bound or 0) for result in proven)
    worst = max((gap(result) for result in results if result.status != "optimal"), default=0)
    yield (
        f"{len(proven)} of {len(results)} proven, {by_solver} of them by HiGHS; the rest within "
        f"{worst:.2f}%; {sum(result.seconds for result in results):.0f} s in all"
    )


def wide_move_on_a_fixed_grid() -> Iterator[str]:
    """One demand with a reach of its own, longer than any route, makes the search use that move."""
    for name, wavelengths in (("giul39", 30), ("ATT2", 30), ("Y.4.60_seed=1", 30)):
        plain = load_instance(name)
        first, *others = plain.demand_list
        demands = [replace(first, modes=[Mode(1, len(plain.nodes))]), *others]
        own_reach = plain.replace(demands=demands, lengths=[1] * len(plain.arcs))
        bound = flow_bound(plain, wavelengths).upper_bound
        found = (local_search(i, wavelengths, time_limit=5).accepted for i in (plain, own_reach))
        yield f"{name}/{wavelengths}: " + " and ".join(f"{bound - n} below" for n in found)


def flexoptim_instances() -> Iterator[tuple[Row, Instance]]:
    folder = data_folder() / "spectrum" / "flexoptim"
    for row in csv_rows(folder / "fewest.csv"):
        links, demands = (folder / row["network"] / name for name in ("Link.csv", row["demands"]))
        options: dict[str, Any] = {"flex_grid": True, "bidirectional": True}
        if demands.read_text("utf-8").startswith("Var1"):
            options |= {"slots_column": "Var4", "reach_column": "Var5"}
        yield row, load_instance(links, demands=demands, **options)


def fewest_slots() -> Iterator[str]:
    for row, instance in flexoptim_instances():
        result = fewest(instance, time_limit=30)
        assert result.fewest
        yield (
            f"{row['network']}/{row['demands']}: {result.wavelengths} slots, {result.fewest}, "
            f"{result.seconds:.2f} s; bfd {fewest(instance, 'bfd').wavelengths}"
        )


def restoration_rows() -> list[Row]:
    return csv_rows(data_folder() / "spectrum" / "restoration" / "values.csv")


def restoration_case(row: Row) -> Instance:
    """The lightpaths on the cut link are the demands, and all others stay lit."""
    folder = data_folder() / "spectrum" / "restoration" / "Routings" / row["routing"]
    links = {link["id"]: link for link in csv_rows(folder / "links.csv")}
    paths = {path["path_id"]: path for path in csv_rows(folder / "demands.csv")}
    hops = csv_rows(folder / "routing.csv")
    cut = row["broken_link"]
    broken = dict.fromkeys(hop["path_id"] for hop in hops if hop["link_id"] == cut)

    def ends(entry: Row) -> tuple[int, int]:
        return int(entry["source_id"]), int(entry["destination_id"])

    whole = [link for name, link in links.items() if name != cut]
    return Instance(
        sorted({node for link in links.values() for node in ends(link)}),
        both_ways(map(ends, whole)),
        [Demand(*ends(paths[name]), modes=[Mode(int(paths[name]["width"]))]) for name in broken],
        name=f"{row['routing']} without link {cut}",
        lengths=[float(link["distance"]) for link in whole for _ in range(2)],
        bidirectional=True,
        reach=float((folder / "maxW.txt").read_text("utf-8").partition("=")[2]),
        lit=[
            (*ends(links[hop["link_id"]]), int(hop["first_color"]) + slot)
            for hop in hops
            if hop["path_id"] not in broken
            for slot in range(int(paths[hop["path_id"]]["width"]))
        ],
        flex_grid=True,
    )


def restores_all(instance: Instance) -> tuple[bool | None, bool]:
    """(what the verifier confirms, or None for neither; whether the optimum is proven too)."""
    result = exact(instance, _RESTORATION_SLOTS)
    verdict = verify(instance, result)
    is_refuted = verdict.upper_bound is not None and verdict.upper_bound < result.requests
    answer = True if result.accepted == result.requests else False if is_refuted else None
    return answer if verdict.valid else None, result.status == "optimal"


def restoration() -> Iterator[str]:
    agreed = 0
    refuted = 0
    optima = 0
    times = []
    for row in restoration_rows():
        instance = restoration_case(row)
        began = time.perf_counter()
        answer, is_optimal = restores_all(instance)
        times.append(time.perf_counter() - began)
        agreed += str(answer) == row["all_restorable"]
        refuted += answer is False
        optima += is_optimal
        if str(answer) != row["all_restorable"] or times[-1] > 5:
            yield f"{instance.name}: {answer}, published {row['all_restorable']}, {times[-1]:.1f} s"
    yield (
        f"{agreed} of {len(times)} as published, {refuted} refuted by a certificate, {optima} "
        f"optima proven; {sum(times):.0f} s in all, at most {max(times):.1f} s"
    )


def modulation_cells() -> Iterator[tuple[Instance, int]]:
    folder = data_folder() / "spectrum" / "modulations"
    for row in csv_rows(folder / "cells.csv"):
        instance = load_instance(
            folder / f"{row['network']}-links.csv",
            demands=folder / f"{row['network']}-demands.csv",
            modulations=folder / "modulations.csv",
            guard=1,
            bidirectional=row["bidirectional"] == "yes",
            value_column=None if row["maximise"] == "requests" else row["maximise"],
        )
        yield instance, int(row["slots"])


def overloaded() -> Iterator[str]:
    gaps = []
    for instance, slots in modulation_cells():
        result = exact(instance, slots, time_limit=60)
        greedy = ksp_ff(instance, slots), ms_rpt(instance, slots, order="density", time_limit=1)
        gaps.append(gap(result))
        yield describe(result) + "".join(f"; {each.method} {each.value}" for each in greedy)
    yield f"mean certified gap {mean(gaps):.2f}%"


def tight_cells() -> Iterator[str]:
    """Small flex grids with values, on which the LP is loose."""
    folder = data_folder() / "spectrum" / "tight"
    gaps = []
    for row in csv_rows(folder / "cells.csv"):
        instance = load_instance(
            folder / row["links"],
            demands=folder / row["demands"],
            flex_grid=True,
            value_column="value",
            bidirectional=row["bidirectional"] == "true",
        )
        result = exact(instance, int(row["slots"]), time_limit=10)
        gaps.append(100 - 100 * result.value / (result.upper_bound or 1))
        yield f"{row['demands']}: {result.value} of {result.upper_bound}, {result.seconds:.1f} s"
    yield f"{gaps.count(0)} of {len(gaps)} proven, mean gap {mean(gaps):.2f}%"


def narrow_bands() -> Iterator[str]:
    """Small overloaded networks, on which only a few lightpaths fit side by side."""
    mixes: tuple[dict[str, Any], ...] = (
        {"widths": "2,3,5,6", "values": "1:10"},
        {"rates": "50,100,200", "value_column": "Gb/s", "guard": 1},
    )
    mixes[1]["modulations"] = data_folder() / "spectrum" / "modulations" / "modulations.csv"
    for slots, requests in ((8, 40), (20, 70), (48, 160)):
        traffic: dict[str, Any] = {"traffic": "uniform", "requests": requests}
        results = [
            exact(load_instance(name, bidirectional=True, **traffic, **mix), slots, time_limit=10)
            for name in ("sndlib/polska", "sndlib/nobel-germany")
            for mix in mixes
        ]
        gaps = [100 - 100 * each.value / (each.upper_bound or 1) for each in results]
        yield f"{slots} slots: {gaps.count(0)} of {len(gaps)} proven, mean gap {mean(gaps):.2f}%"
