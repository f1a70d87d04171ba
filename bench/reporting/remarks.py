"""What a study's author should know, and a paper's readers need not: for stderr and HTML."""

import re
from collections.abc import Iterator
from pathlib import PurePath

import pandas as pd

from ...instances.errors import counted, joined
from ..objectives import NO_W
from .findings import CELL, LATE_FACTOR, LATE_SECONDS, Findings

_MOST_NAMED = 8


def warnings_about(findings: Findings) -> Iterator[str]:
    """What calls for action. Failures come last, where they are seen."""
    if findings.superseded:
        older = joined(sorted(findings.superseded))
        yield f"older versions are left out, except in CSV: {older}; --method shows them"
    cells = findings.cells
    for fault, own in cells[cells.reference_fault != ""].groupby("reference_fault"):
        yield (
            f"the reference failed for {named_cells(own)} ({gist(fault)}); "
            "running the study again repeats it"
        )
    theirs = findings.published
    if len(theirs):
        beats = findings.objective.beats
        for method, own in theirs[theirs.exceeds_bound].groupby("method", sort=False):
            yield f"{method} {beats} a proven {findings.objective.bound} for {named_cells(own)}"
    for method, own in findings.runs.groupby("method", sort=False):
        yield from _failures(method, own)


def _failures(method: str, runs: pd.DataFrame) -> Iterator[str]:
    if runs.failed.all():
        yield f"every run of {method} failed, the first with: {gist(runs.detail.iloc[0])}"
        return
    for status, own in runs[runs.failed].groupby("status", sort=False):
        yield f"{method}: {len(own)} {status}, the first with: {gist(own.detail.iloc[0])}"


def particulars(findings: Findings) -> Iterator[str]:
    """Which cells and runs the tables' notes speak of."""
    cells = findings.cells
    for rules, own in cells[cells.rules != ""].groupby("rules", sort=False):
        whose = "" if len(own) == len(cells) else f" for {named_cells(own)}"
        yield f"Rules{whose}: {rules}."
    if len(own := cells[cells.reference_proof == "solver"]):
        yield f"Bound by HiGHS, not by a certificate: {named_cells(own)}."
    for source, own in cells[cells.fewest != ""].groupby("fewest", sort=False):
        yield f"For {named_cells(own)}, W is {source}."
    if cells.is_repeat.any():
        repeats = ", ".join(cells.instance[cells.is_repeat].unique())
        yield f"Means and tests leave out {repeats}: the same instance is here under another name."
    runs = findings.runs
    for method, own in runs[runs.late & ~runs.failed].groupby("method", sort=False):
        yield (
            f"{method} took more than {LATE_FACTOR} × its time limit + {LATE_SECONDS} s in "
            f"{counted(len(own), 'run')}, and up to {own.seconds.max():.2f} s. A run that was "
            "killed counts with what it reported within the limit."
        )


def named_cells(cells: pd.DataFrame) -> str:
    names = [
        f"{c.instance} at W = {c.wavelengths}" if c.wavelengths != NO_W else c.instance
        for c in cells.drop_duplicates(CELL).itertuples()
    ]
    if len(names) > _MOST_NAMED:
        names[_MOST_NAMED:] = [f"and {len(names) - _MOST_NAMED} more"]
    return ", ".join(names)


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
