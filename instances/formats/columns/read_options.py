"""The user's options as the readers take them."""

from dataclasses import dataclass, field

from ...options import LoadOptions
from .meanings import Meanings


@dataclass(frozen=True, kw_only=True)
class ReadOptions(LoadOptions):
    """With what follows from them, and from a stored instance that they are applied to."""

    meanings: Meanings = field(default_factory=Meanings)  # `column`, parsed
    is_flex: bool | None = None  # None if the grid is not known
    has_modulations: bool = False
