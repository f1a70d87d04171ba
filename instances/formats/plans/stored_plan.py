"""What a file of lightpaths holds, whatever its format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...checker.claims import Claims
from ...problem.solution import Solution

Rules = Mapping[str, Any]


@dataclass(frozen=True)
class StoredPlan:
    """Nothing in it has been verified. What the file does not say is None."""

    solution: Solution
    rules: Rules | None = None
    is_flex: bool | None = None
    read_as: tuple[str, ...] = ()  # for the line on how it was read
    claims: Claims = field(default_factory=Claims)
    wavelengths: int | None = None
    fingerprint: str | None = None
    lit_from: str | None = None
    ids: Sequence[str] = ()  # by lightpath: the id of the demand that it serves, or ""
    demand_ids: Sequence[str] = ()  # those of all demands, in the order that they had then
    labels: Sequence[str] = ()  # by lightpath: its own number in a table, perhaps with its row
    totals: Mapping[str, str] = field(default_factory=dict)  # those in a workbook's summary

    def under(self, rules: Rules) -> "StoredPlan":
        """For a file that states its rules, as ours do."""
        return replace(self, rules=rules, is_flex=bool(self.is_flex or rules.get("flex_grid")))
