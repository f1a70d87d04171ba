"""The figures that a study has, by name."""

from functools import partial

from ...plain_text import capitalised
from ..findings import Findings
from ..load_points import CONFIDENCE, DEVIATION, Measure, score_measure, usual_measure
from ..load_table import load_title
from .chart import Chart
from .quality import deviation_chart, performance_profile, score_chart
from .speed import convergence, improves_over_time, time_to_target
from .sweep import sweep_chart


def _over_loads(measure: Measure, is_log: bool = False) -> Chart:
    caption = f"Means over traffic seeds, with their {CONFIDENCE:.0%} confidence intervals."
    return Chart(load_title(measure), caption, partial(sweep_chart, measure=measure, is_log=is_log))


def _of_quality(findings: Findings, is_log: bool) -> dict[str, Chart]:
    objective = findings.objective
    charts = {}
    if findings.is_only_a_sweep:
        charts["deviation"] = _over_loads(DEVIATION)
        charts[objective.word] = _over_loads(score_measure(objective))
    else:
        caption = "The mean, with the range from the best seed to the worst."
        charts["deviation"] = Chart("Deviation", caption, deviation_chart)
        caption = "The mean over seeds and their range, beside the proven bound."
        charts[objective.word] = Chart(capitalised(objective.noun), caption, score_chart)
    if findings.is_sweep:
        charts["load"] = _over_loads(usual_measure(objective), is_log)
    return charts


def charts_of(findings: Findings, is_log: bool = False) -> dict[str, Chart]:
    """`is_log` is for the figure of the load."""
    return {
        **_of_quality(findings, is_log),
        "convergence": Chart(
            "Convergence",
            "The mean deviation of each run's best solution so far, shaded from the best seed to "
            "the worst. A curve starts when half of the method's runs have a solution, and is "
            "faint until all have one; there the others count with their first. A user's method "
            "that does not report as it goes shows only its final solution.",
            convergence,
            is_telling=improves_over_time(findings),
        ),
        "time-to-target": Chart(
            "Time to target",
            "The share of all runs that have come near the best solution of the study. "
            "Higher and further left is better.",
            time_to_target,
        ),
        "profile": Chart(
            "Performance profile",
            "How often a method is within a factor of the best method (Dolan and Moré). "
            "Higher is better.",
            performance_profile,
        ),
    }
