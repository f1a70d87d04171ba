"""Which method is better: wins, ties, and a paired test over cells."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from .findings import CELL, Findings

_PAIR_COLUMNS = ["method", "against", "cells", "wins", "ties", "losses", "difference_pct", "p"]


def deviation_by_cell(findings: Findings) -> pd.DataFrame:
    """A column for each method, rounded so that equal means tie."""
    table = findings.cells.pivot(index=CELL, columns="method", values="deviation_pct")
    return table.reindex(columns=findings.methods).round(9)


def wins(findings: Findings) -> pd.DataFrame:
    """Counted over the cells that every method has run on."""
    common = deviation_by_cell(findings).dropna()
    is_best = common.eq(common.min(axis=1), axis=0)
    alone = is_best.sum(axis=1) == 1
    runs = findings.runs.groupby("method")
    columns = {
        "cells": len(common),
        "wins": is_best[alone].sum(),
        "ties": is_best[~alone].sum(),
        "deviation_pct": common.mean(),
        "runs": runs.size(),
        "optimal": findings.runs.status.eq("optimal").groupby(findings.runs.method).sum(),
        "failed": runs.failed.sum(),
    }
    return pd.DataFrame(columns, index=pd.Index(findings.methods, name="method")).reset_index()


def paired_tests(findings: Findings) -> pd.DataFrame:
    """Wilcoxon's two-sided signed-rank test for each pair, on the cells that both have run on."""
    from scipy.stats import wilcoxon

    table, rows = deviation_by_cell(findings), []
    for method, other in combinations(findings.methods, 2):
        gain = (table[other] - table[method]).dropna().round(9)
        differing = gain[gain != 0]
        p = float(wilcoxon(differing).pvalue) if len(differing) > 1 else 1.0
        counts = (gain > 0).sum(), (gain == 0).sum(), (gain < 0).sum()
        rows.append((method, other, len(gain), *counts, gain.mean(), p))
    failed = findings.runs.groupby("method").failed.sum()
    return pd.DataFrame(rows, columns=_PAIR_COLUMNS).assign(
        p_holm=lambda tests: holm(tests.p),
        failed=lambda tests: tests.method.map(failed),
        failed_against=lambda tests: tests.against.map(failed),
    )


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, which SciPy does not have."""
    order = np.argsort(p_values)
    scaled = np.asarray(p_values, float)[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return [float(p) for p in adjusted]
