"""The figures that a study has, by name."""

from ..findings import Findings
from ..load_table import load_title
from .chart import Chart
from .quality import deviation_chart, load_chart, performance_profile, score_chart
from .speed import convergence, time_to_target


def charts_of(findings: Findings) -> dict[str, Chart]:
    objective = findings.objective
    load = Chart(
        load_title(findings),
        "Means over traffic seeds, with their 95% confidence intervals.",
        load_chart,
    )
    return {
        "deviation": Chart(
            "Deviation",
            "The mean, with the range from the best seed to the worst.",
            deviation_chart,
        ),
        **({"load": load} if findings.is_sweep else {}),
        objective.word: Chart(
            objective.noun.capitalize(),
            "The mean over seeds and their range, beside the proven bound.",
            score_chart,
        ),
        "convergence": Chart(
            "Convergence",
            "The mean deviation of each run's best solution so far, shaded from the best seed to "
            "the worst. A curve starts when half of the method's runs have a solution, and is "
            "faint until all have one; there the others count with their first. A user's method "
            "that does not report as it goes shows only its final solution.",
            convergence,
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
