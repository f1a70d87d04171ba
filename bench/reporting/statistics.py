"""Which method is better: wins, ties, and a paired test over cells."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from .findings import Findings

_PAIR_COLUMNS = ["method", "against", "cells", "wins", "ties", "losses", "difference_pct", "p"]
_SAME_CELL = ["fingerprint", "wavelengths"]


def deviation_by_cell(findings: Findings) -> pd.DataFrame:
    """A column for each method, rounded so that equal means tie."""
    table = findings.distinct_cells.pivot(
        index=_SAME_CELL, columns="method", values="deviation_pct"
    )
    return table.reindex(columns=findings.methods).round(9)


def sparse_methods(findings: Findings) -> list[str]:
    """Those that ran on under half as many cells as another did. They must not shrink the rest."""
    cells = deviation_by_cell(findings).count()
    return list(cells.index[2 * cells < cells.max()])


def compared_cells(findings: Findings) -> pd.DataFrame:
    """The cells that all methods but the sparse ones share, and a sparse method's own."""
    cells = findings.distinct_cells
    sparse = sparse_methods(findings)
    common = deviation_by_cell(findings).drop(columns=sparse).dropna().index
    return cells[cells.set_index(_SAME_CELL).index.isin(common) | cells.method.isin(sparse)]


def wins(findings: Findings) -> pd.DataFrame:
    common = deviation_by_cell(findings).drop(columns=sparse_methods(findings)).dropna()
    is_best = common.eq(common.min(axis=1), axis=0)
    alone = is_best.sum(axis=1) == 1
    own = compared_cells(findings).groupby("method")
    columns = {
        "cells": own.size(),
        "wins": is_best[alone].sum(),
        "ties": is_best[~alone].sum(),
        "deviation_pct": own.deviation_pct.mean(),
        **{column: own[column].sum() for column in ("runs", "optimal", "failed", "late")},
    }
    frame = pd.DataFrame(columns, index=pd.Index(findings.methods, name="method")).reset_index()
    counts = ["cells", "runs", "optimal", "failed", "late"]
    return frame.fillna(dict.fromkeys(counts, 0)).astype(dict.fromkeys(counts, int))


def paired_tests(findings: Findings) -> pd.DataFrame:
    """Wilcoxon's two-sided signed-rank test for each pair, on the cells that both have run on."""
    from scipy.stats import wilcoxon

    table = deviation_by_cell(findings)
    rows = []
    for method, other in combinations(findings.methods, 2):
        gain = (table[other] - table[method]).dropna().round(9)
        differing = gain[gain != 0]
        p = float(wilcoxon(differing).pvalue) if len(differing) > 1 else 1.0
        counts = (gain > 0).sum(), (gain == 0).sum(), (gain < 0).sum()
        rows.append((method, other, len(gain), *counts, gain.mean(), p))
    tests = pd.DataFrame(rows, columns=_PAIR_COLUMNS)
    sparse = sparse_methods(findings)
    family = tests.p[~tests.method.isin(sparse) & ~tests.against.isin(sparse)]
    tests["p_holm"] = pd.Series(holm(family), family.index, float)
    for column in ("failed", "late"):
        by_method = findings.distinct_cells.groupby("method")[column].sum()
        tests[column] = tests.method.map(by_method)
        tests[f"{column}_against"] = tests.against.map(by_method)
    return tests


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's step-down correction, which SciPy does not have."""
    order = np.argsort(p_values)
    scaled = np.asarray(p_values, float)[order] * np.arange(len(order), 0, -1)
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(np.maximum.accumulate(scaled), 1)
    return [float(p) for p in adjusted]
