"""MS-RPT beside the paper's algorithm in plain C++."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, median

from ...heuristics import ms_rpt
from ...instances import Instance, load_instance
from ...instances.formats.networks.net_trf import format_net_trf

CELLS = (
    ("NSF.12", 20),
    ("EON", 10),
    ("Finland", 30),
    ("brasil", 20),
    ("ATT", 20),
    ("ATT2", 30),
    ("norway", 20),
    ("giul39", 30),
    ("Y.4.60_seed=1", 30),
)
_ROUNDS = 5
_SECONDS = 0.5


def against_baseline() -> Iterator[str]:
    """Each round times the three in turn, so that they meet the same noise. Medians are shown."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        source = Path(__file__).with_name("multistart.cpp")
        flags = ["-O3", "-march=native", "-std=c++17"]
        subprocess.run(["c++", *flags, source, "-o", folder / "baseline"], check=True)
        yield f"{'cell':18} {'C++ us':>8} {'ours us':>8} {'ratio':>6} {'2 cores':>8}"
        ratios = []
        gains = []
        for name, wavelengths in CELLS:
            rounds = list(_rounds(load_instance(name), wavelengths, folder))
            ratios.append(median(theirs / ours for theirs, ours, _ in rounds))
            gains.append(median(ours / both for _, ours, both in rounds))
            theirs, ours, _ = (1e6 * median(times) for times in zip(*rounds, strict=True))
            cell = f"{name}/{wavelengths}"
            yield f"{cell:18} {theirs:8.0f} {ours:8.0f} {ratios[-1]:6.1f} {gains[-1]:8.2f}"
        yield f"{'geometric mean':36} {geometric_mean(ratios):6.1f} {geometric_mean(gains):8.2f}"


def _rounds(instance: Instance, wavelengths: int, folder: Path) -> Iterator[tuple[float, ...]]:
    """Seconds a start: the baseline's, ours on one core and ours on two. Ours include set-up."""
    files = folder / "cell.net", folder / "cell.trf"
    for file, text in zip(files, format_net_trf(instance), strict=True):
        file.write_text(text, "utf-8")

    def baseline(starts: int) -> float:
        command = [folder / "baseline", *files, "rpt", wavelengths, starts]
        return float(subprocess.check_output(list(map(str, command))).split()[3]) / starts

    def ours(jobs: int) -> float:
        result = ms_rpt(instance, wavelengths, time_limit=_SECONDS, jobs=jobs)
        return result.seconds / (result.iterations or 1)

    starts = max(2, round(_SECONDS / baseline(10)))
    for _ in range(_ROUNDS):
        yield baseline(starts), ours(1), ours(2)
