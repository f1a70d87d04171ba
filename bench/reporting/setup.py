"""How a study was set up, in words that are fit for a paper."""

from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from ...instances.errors import counted, joined
from ..plain_text import capitalised
from .cell_rows import shared_conditions
from .conditions import OWN_TRAFFIC, Condition, Part
from .findings import CELL, Findings

_ONE_PASS = "one pass"


def setup_sentence(findings: Findings, cells: pd.DataFrame | None = None) -> str:
    """What these cells, or all, have in common. Tables have columns for the rest."""
    cells = findings.cells if cells is None else cells
    if cells.empty:
        return ""
    runs = f"methods run {_seeds(cells)}, for {_budgets(findings)}"
    return capitalised("; ".join(filter(None, [_problem(findings, cells), runs]))) + "."


def setup_paragraph(findings: Findings) -> str:
    """The sentence, and what else it takes to repeat the study."""
    if findings.cells.empty:
        return ""
    return " ".join([setup_sentence(findings), *_details(findings)])


def _problem(findings: Findings, cells: pd.DataFrame) -> str:
    shared = shared_conditions(findings, cells)
    differing = {each.heading for each in _all_conditions(findings, cells) if each not in shared}
    if shared == [OWN_TRAFFIC] and not differing:
        return ""

    def said(part: Part) -> list[str]:
        return [each.prose for each in shared if each.part is part]

    words = said(Part.MODEL) or ["traffic that differs between instances"]
    if sizes := said(Part.SIZE):
        words.append(f"of {joined(sizes)}")
    asides = [", ".join(_draws(cells))]
    if cells.is_unlike_published.any() and not cells.is_published.any():
        asides.append("not the published one")
    if any(asides):
        words.append(f"({'; '.join(filter(None, asides))})")

    how = said(Part.MANNER)
    rules = said(Part.RULE)
    if "rules" in differing:
        rules.append("each instance's own rules")
    if rules:
        how.append(f"with {joined(rules)}")
    return " ".join([*words, "is routed", *how] if how else ["the study has", *words])


def _all_conditions(findings: Findings, cells: pd.DataFrame) -> list[Condition]:
    every = (each for family in cells.family.unique() for each in findings.conditions[family])
    return list(dict.fromkeys(every))


def _draws(cells: pd.DataFrame) -> list[str]:
    drawn = cells[cells.traffic != ""]
    if drawn.empty:
        return []
    words = []
    if drawn.load.nunique() == 1:
        words.append(counted(drawn.load.iloc[0], "request"))
    seeds = drawn.groupby(["family", "wavelengths", "load"]).traffic_seed.nunique()
    if drawn.traffic_seed.nunique() == 1:
        words.append(f"traffic seed {drawn.traffic_seed.iloc[0]}")
    elif seeds.max() > 1:
        words.append(f"{_from_to(seeds)} traffic seeds")
    return words


def _from_to(numbers: pd.Series) -> str:
    least = numbers.min()
    most = numbers.max()
    return f"{most:g}" if least == most else f"{least:g} to {most:g}"


def _seeds(cells: pd.DataFrame) -> str:
    return "once" if cells.runs.max() == 1 else f"with {_from_to(cells.runs)} seeds"


def _budgets(findings: Findings) -> str:
    """The most common one needs no names, and neither does a method that has only one pass."""
    methods = defaultdict(list)
    for method, budget in findings.budgets.items():
        methods[budget].append(method)
    has_single_passes = bool(methods.pop(_ONE_PASS, None))
    if not methods:
        return _ONE_PASS
    usual = max(methods, key=lambda budget: (len(methods[budget]), len(str(methods[budget]))))
    words = usual
    if others := [f"{joined(own)}: {budget}" for budget, own in methods.items() if budget != usual]:
        words += f" ({'; '.join(others)})"
    return f"{words} or {_ONE_PASS}" if has_single_passes else words


def _details(findings: Findings) -> Iterator[str]:
    cells = findings.cells.drop_duplicates(CELL)
    drawn = cells[cells.traffic != ""]
    if drawn.load.nunique() > 1:
        yield f"The load is {_from_to(drawn.load)} requests."
    objective = findings.objective
    if objective.takes_w:
        counts = [f"{count:,}" for count in sorted(set(cells.wavelengths))]
        yield f"Each fibre has {joined(counts, 'or')} {objective.channel}s."
    yield from (each.detail for each in _all_conditions(findings, cells) if each.detail)
    if cells.rules.str.contains("max of opposite").any():
        yield "Where demands are symmetric, two opposite requests are one bidirectional lightpath."
    yield "Each run has one core."
    reference = f"the proven optimum, or else the best {objective.bound}"
    if findings.reference_limits:
        seconds = _from_to(pd.Series(findings.reference_limits))
        reference += f" that maxrwa found in {seconds} s"
    yield f"The deviation is {objective.formula}, where the reference is {reference}."
