"""Writing a result as a file. A workbook also gets its frequencies and its map."""

from pathlib import Path
from typing import Annotated, NamedTuple

from ...instances import InputError, Instance, Result, save_result
from ...instances.for_commands import band_of
from .options import MORE, option

BandStart = Annotated[
    float | None,
    option("The band's lower edge, for a workbook (default: 191.3).", "THZ", heading=MORE),
]
ChannelSpacing = Annotated[
    float | None,
    option("That of a fixed grid, for a workbook (default: 50).", "GHZ", heading=MORE),
]
# Beyond these, a map in a workbook is slow to draw and shows little.
_MOST_NODES = 300
_MOST_CHANNELS = 1_000_000


class ResultFile(NamedTuple):
    path: Path | None
    band_start: float | None = None
    channel_spacing: float | None = None

    @property
    def _is_a_workbook(self) -> bool:
        return self.path is not None and self.path.suffix.lower() == ".xlsx"

    def check(self, instance: Instance) -> None:
        """Fail before solving, not after it."""
        if (self.band_start, self.channel_spacing) != (None, None) and not self._is_a_workbook:
            raise InputError("--band-start and --channel-spacing are for --out FILE.xlsx")
        band_of(instance, self.band_start, self.channel_spacing)

    def save(self, result: Result, instance: Instance) -> None:
        if self.path is None:
            return
        figure = None
        channels = len(instance.arcs) * result.wavelengths
        is_drawable = len(instance.nodes) <= _MOST_NODES and 0 < channels <= _MOST_CHANNELS
        if self._is_a_workbook and is_drawable:
            from ..reporting.solution_plot import plot_solution

            figure = plot_solution(instance, result, size=6)
        save_result(
            result,
            self.path,
            instance,
            band_start=self.band_start,
            channel_spacing=self.channel_spacing,
            figure=figure,
        )
