"""Prices that prove an upper bound, with whole numbers and Dijkstra alone."""

from collections.abc import Callable
from dataclasses import dataclass

from .checker.pricing import Pricing
from .explanations.bottlenecks import bottlenecks_in_words, dearest_arcs
from .explanations.summary import under_heading
from .options import PathLike
from .problem.instance import Instance
from .problem.labels import Label
from .problem.values import Value


@dataclass(frozen=True)
class Certificate:
    """Whole prices that prove an upper bound. docs/exact.md has the formula and its proof.

    Parameters:
        scale: What a value of 1 is worth, and so by default one request.
        prices: (tail, head, price) for some fibres; for bidirectional lightpaths, links.
        odd_sets: (nodes, price) for some sets of nodes; for bidirectional lightpaths only.
        channel_prices: (tail, head, wavelength, price) for some channels. Unless this is None,
            the bound counts only routes on which a wavelength, or a mode's slots, are unlit.
        length_prices: (tail, head, metres, price), added to the price of just those parallel
            fibres that have this length. Only under a reach.
    """

    scale: int
    prices: tuple[tuple[Label, Label, int], ...] = ()
    odd_sets: tuple[tuple[tuple[Label, ...], int], ...] = ()
    channel_prices: tuple[tuple[Label, Label, int, int], ...] | None = None
    length_prices: tuple[tuple[Label, Label, int, int], ...] = ()

    def bound(
        self,
        instance: Instance | PathLike,
        wavelengths: int,
        *,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> Value:
        """No solution has more value than this. `checkpoint` may raise, to give up."""
        # Only now, as loading reads earlier plans, and they have certificates.
        from .sources.loading import as_instance

        return Pricing(self, as_instance(instance), wavelengths, checkpoint).bound()

    def bottlenecks(self, most: int) -> list[tuple[Label, Label, float]]:
        """The dearest arcs, at most `most` of them, with the value of one channel there."""
        return dearest_arcs(self)[:most]

    def describe_bottlenecks(self, joint: str = "->") -> list[str]:
        """Lines for a summary, with `joint` between the two ends of each fibre."""
        return under_heading("bottlenecks", bottlenecks_in_words(self, joint, None))
