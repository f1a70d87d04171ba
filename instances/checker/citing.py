"""How a violation names lightpaths."""

from collections.abc import Sequence
from typing import NamedTuple

from ..errors import counted, first_few


class Citing(NamedTuple):
    labels: Sequence[str] = ()  # a file's own, by lightpath. Without them, each has its place

    def __call__(self, *numbers: int) -> str:
        shown = [self.labels[number] for number in numbers] if self.labels else numbers
        return f"lightpath{'s' if len(numbers) > 1 else ''} {first_few(shown)}"

    def served_too_often(self, what: str, numbers: Sequence[int], requested: int) -> str:
        return (
            f"{what} is served {counted(len(numbers), 'time')} but requested "
            f"{counted(requested, 'time')} ({self(*numbers)})"
        )
