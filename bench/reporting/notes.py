"""What stands below a table: its marks, and all that a reader needs so as not to be misled."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import PurePath

import pandas as pd

from ...instances.errors import counted
from ..objectives import NO_W
from .findings import CELL, LATE_FACTOR, LATE_SECONDS, OPTIMUM, Findings, weakest_kind
from .sheet import BOUND, BY_SOLVER, FAILED, LATE, STAND_IN

STAND_IN_NOTE = (
    f"{STAND_IN} Stand-in: the paper's network with other traffic. Not comparable with the paper."
)
_MOST_NAMED = 8


def named_cells(cells: pd.DataFrame) -> str:
    names = [
        f"{c.instance} at W = {c.wavelengths}" if c.wavelengths != NO_W else c.instance
        for c in cells.drop_duplicates(CELL).itertuples()
    ]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED:] = [f"and {len(names) - _MOST_NAMED} more"]
    return ", ".join(names)


def reference_notes(cells: pd.DataFrame, has_marks: bool = True) -> Iterator[str]:
    if (kind := weakest_kind(cells)) != OPTIMUM:
        bound = f"{'an' if kind[0] in 'aeiou' else 'a'} {kind}"
        lead = f"{BOUND} {bound.capitalize()}, not a proven optimum. " if has_marks else ""
        yield f"{lead}≤ means at most: the deviation is from {bound}."
    if len(own := cells[cells.reference_proof == "solver"]):
        lead = f"{BY_SOLVER} " if has_marks else ""
        yield f"{lead}Bound by HiGHS, not by a certificate: {named_cells(own)}."
    yield from failed_reference_notes(cells)


def failed_reference_notes(cells: pd.DataFrame) -> Iterator[str]:
    for fault, group in cells[cells.reference_fault != ""].groupby("reference_fault"):
        yield (
            f"The reference failed for {named_cells(group)} ({gist(fault)}), so its bound may be "
            "far too weak. Running the study again repeats it."
        )


def study_notes(findings: Findings) -> Iterator[str]:
    """Those of every table. Failures come last."""
    runs = findings.runs
    cells = findings.cells
    if len(runs):
        yield f"{_seeds(runs)} {_budgets(findings)}"
    for rules, group in cells[cells.rules != ""].groupby("rules", sort=False):
        whose = "" if len(group) == len(cells) else f" for {_named_instances(group, cells)}"
        yield f"Rules{whose}: {rules}."
    if findings.is_sweep:
        for model, group in cells[cells.traffic != ""].groupby("traffic"):
            whose = "" if len(group) == len(cells) else f" for {', '.join(group.network.unique())}"
            yield f"Traffic{whose}: {model}, drawn at random."
    for source, group in cells[cells.fewest != ""].groupby("fewest", sort=False):
        subject = "Each W" if len(group) == len(cells) else f"For {named_cells(group)}, W"
        yield f"{subject} is one that carries every request: {source}."
    if cells.stand_in.any():
        yield STAND_IN_NOTE
    if cells.is_repeat.any():
        repeats = ", ".join(cells.instance[cells.is_repeat].unique())
        yield f"Means and tests leave out {repeats}: the same instance is here under another name."
    if any("@" in name for name in (*findings.methods, *cells.instance.unique())):
        yield "@ marks another version of that name, with other code, settings or content."
    yield from _late_notes(runs[runs.late & ~runs.failed])
    yield from _failure_notes(runs, findings.objective.worst_in_words)


def _named_instances(some: pd.DataFrame, cells: pd.DataFrame) -> str:
    """As in the table's rows, unless others go by those names too."""
    is_clear = cells.network.isin(some.network).sum() == len(some)
    return ", ".join((some.network if is_clear else some.instance).unique())


def _seeds(runs: pd.DataFrame) -> str:
    seeds = runs.groupby([*CELL, "method"]).seed.size()
    if seeds.min() < seeds.max():
        return f"Seeds: {seeds.min()} to {seeds.max()} for each method and instance."
    if seeds.max() == 1:
        return f"Seed {runs.seed.min()}."
    return f"Seeds {runs.seed.min()} to {runs.seed.max()}."


def _budgets(findings: Findings) -> str:
    methods = defaultdict(list)
    for method, budget in findings.budgets.items():
        methods[budget].append(method)
    if len(methods) == 1:
        return f"Budget: {next(iter(methods))} a run, on one core."
    named = "; ".join(f"{budget} for {', '.join(names)}" for budget, names in methods.items())
    return f"Budget a run, on one core: {named}."


def _late_notes(late: pd.DataFrame) -> Iterator[str]:
    if len(late):
        named = "; ".join(
            f"{method}, {counted(len(own), 'run')} of up to {own.seconds.max():.2f} s"
            for method, own in late.groupby("method", sort=False)
        )
        yield (
            f"{LATE} Late: over {LATE_FACTOR} × the time limit + {LATE_SECONDS} s ({named}). "
            "A late run counts as it ended; a killed one, with what it reported within the limit."
        )


def _failure_notes(runs: pd.DataFrame, worst: str) -> Iterator[str]:
    if runs.failed.any():
        yield f"{FAILED} With failed runs, which count as {worst}."
    hopeless = hopeless_methods(runs)
    some = runs[runs.failed & ~runs.method.isin(hopeless)]
    for (method, status), own in some.groupby(["method", "status"], sort=False):
        yield f"{method}: {len(own)} {status}, the first with: {gist(own.detail.iloc[0])}"
    yield from hopeless.values()


def hopeless_methods(runs: pd.DataFrame) -> dict[str, str]:
    """A sentence for each method whose runs all failed."""
    return {
        method: f"Every run of {method} failed, the first with: {gist(own.detail.iloc[0])}"
        for method, own in runs.groupby("method", sort=False)
        if own.failed.all()
    }


def gist(detail: str) -> str:
    """The line of a failure that says most: a traceback's last and its place, or else the first."""
    lines = detail.partition("\nIts last output:")[0].splitlines() or [""]
    if not lines[0].startswith("Traceback"):
        return lines[0][:160]
    places = re.findall(r'(?m)^  File "(.*)", line (\d+)', detail)
    if not places:
        return lines[-1][:160]
    own = [place for place in places if not re.search(r"-packages|/lib/python|^<", place[0])]
    file, line = (own or places)[-1]
    return f"{lines[-1][:160]} ({PurePath(file).name}, line {line})"
