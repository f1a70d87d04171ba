"""Networks of an operator's size, with the rules of real ones. Whole commands are timed."""

import json
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import mean, median

from ...instances import save_instance
from .command import measure_command
from .limits import thousand_nodes
from .rules import data_folder
from .spectrum import Row, csv_rows

_SIX_MODULATIONS = """name,reach,spectral efficiency
64QAM,150,6
32QAM,300,5
16QAM,625,4
8QAM,1250,3
QPSK,2500,2
BPSK,100000,1
"""


def _flex_grid(modulations: Path) -> list[object]:
    return ["--modulations", modulations, "--guard", 1, "--rates", "100,200,400"]


def _cells() -> list[Row]:
    return csv_rows(data_folder() / "operator-cells.csv")


def operator_cells(seconds: int) -> Iterator[str]:
    return _gaps(_cells(), seconds)


def unseen_cells() -> Iterator[str]:
    """The same rules on other Gabriel graphs and other traffic. These played no part in tuning."""
    rows = _cells()
    for row in rows:
        row["network"] = re.sub(r"/\d$", "/5", row["network"])
        row["options"] += " --traffic-seed 5"
    return _gaps(rows, 10)


def _gaps(rows: list[Row], seconds: int) -> Iterator[str]:
    """The gap is a share of the bound."""
    flex = _flex_grid(data_folder() / "spectrum" / "modulations" / "modulations.csv")
    gaps = []
    for row in rows:
        words = row["options"].split()
        options = [each for word in words for each in (flex if word == "FLEX" else [word])]
        line = row["command"], row["network"], *options, "--json", "--time-limit"
        measure_command(*line, 0.01)  # compiles
        ran = measure_command(*line, seconds)
        found, bound = _found_and_bound(ran.output)
        gaps.append(100 * abs(found - bound) / bound)
        yield (
            f"{row['command']} {row['network']}: {found}, bound {bound}, gap {gaps[-1]:.2f}%, "
            f"{ran.seconds:.1f} s, {ran.megabytes:.0f} MB"
        )
    yield f"mean certified gap {mean(gaps):.2f}%"


def _found_and_bound(output: str) -> tuple[int, int]:
    result = json.loads(output)
    if result.get("fewest"):
        return result["wavelengths"], result["fewest"]["lower_bound"]
    return result.get("value", result["accepted"]), result["upper_bound"]


def six_modes() -> Iterator[str]:
    """A planar mesh of 1,000 nodes with 100,000 requests."""
    planar = next(instance for name, instance, _ in thousand_nodes() if name == "planar")
    with tempfile.TemporaryDirectory() as scratch:
        network = Path(scratch) / "network.json"
        modulations = Path(scratch) / "modulations.csv"
        save_instance(planar.replace(demands=[planar.arcs[0]]), network)
        modulations.write_text(_SIX_MODULATIONS, "utf-8")
        given = network, "--traffic", "uniform", "--requests", 100_000, *_flex_grid(modulations)
        loading = median(measure_command("info", *given).seconds for _ in range(3))
        yield f"info: {loading:.1f} s"
        ran = measure_command("solve", *given, "-w", 384, "--json")
        found, bound = _found_and_bound(ran.output)
        yield f"solve: {found}, bound {bound}, {ran.seconds:.1f} s, {ran.megabytes:.0f} MB"
