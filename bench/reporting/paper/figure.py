"""Our heuristics against the values in the paper's Table 1."""

from ...objectives import MOST_ACCEPTED
from ..charts.chart import Chart, one_panel
from ..drawing import Figure, Size, line_style, marker
from ..findings import Findings
from .tables import measured_cells, table_1


def against_published(findings: Findings, size: Size) -> Figure:
    figure, axes = one_panel(size)
    frame = table_1(measured_cells(findings)).frame
    for index, (name, column) in enumerate((("MS-RPT", "ms_rpt"), ("MS-LPT", "ms_lpt"))):
        published = frame[f"published_{column}"]
        above = -MOST_ACCEPTED.deviation(published, frame[column])
        plausible = above.abs() < 100  # leaves out the misprint, which would flatten the rest
        colour = line_style(index)["color"]
        axes.plot(published[plausible], above[plausible], marker(index), color=colour, label=name)
    axes.axhline(0, color="grey", linewidth=0.8)
    axes.set(xlabel="published accepted requests", ylabel="ours above published (%)")
    axes.legend(frameon=False)
    return figure


PUBLISHED = Chart(
    "Ours against the published values",
    "One point for each comparable cell of Table 1, without the misprint for dfn-gwin.",
    against_published,
)
