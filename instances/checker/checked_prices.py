"""A certificate's prices, each checked and put on its bundle. A fault raises an InputError."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..errors import InputError, arrow, quoted
from ..problem.instance import Instance
from ..problem.labels import Label, LabelFinder
from .bundles import Bundles

if TYPE_CHECKING:
    from ..certificate import Certificate


class OddSet(NamedTuple):
    border: set[int]  # the bundles with one end among its nodes
    price: int


class CheckedPrices:
    def __init__(
        self,
        certificate: "Certificate",
        instance: Instance,
        wavelengths: int,
        checkpoint: Callable[[], None],
    ) -> None:
        self.bundles = Bundles(instance)
        self._finder = LabelFinder(instance.nodes)
        self.of_bundle: dict[int, int] = {}
        self.of_channel: dict[tuple[int, int], int] = {}  # by (bundle, wavelength)
        self.of_length: dict[tuple[int, int], int] = {}  # by (bundle, metres)
        self.odd_sets: list[OddSet] = []
        self._sets_around: dict[Label, set[int]] = {node: set() for node in instance.nodes}
        for tail, head, price in certificate.prices:
            self._add_price(tail, head, price)
        for tail, head, wavelength, price in certificate.channel_prices or ():
            self._add_channel_price(tail, head, wavelength, price, wavelengths)
        if certificate.odd_sets and not instance.bidirectional:
            raise InputError("odd sets hold for bidirectional lightpaths only")
        for nodes, price in certificate.odd_sets:
            checkpoint()
            self._add_odd_set(nodes, price)
        for tail, head, metres, price in certificate.length_prices:
            self._add_length_price(tail, head, metres, price)

    def of_sets_that_part(self, source: Label, target: Label) -> int:
        """A route must cross their borders, and does so once for free."""
        parting = self._sets_around[source] ^ self._sets_around[target]
        return sum(self.odd_sets[number].price for number in parting) if parting else 0

    def _add_price(self, tail: Label, head: Label, price: int) -> None:
        bundle = self._priced_bundle(tail, head, price)
        if bundle in self.of_bundle:
            raise InputError(f"{arrow(tail, head)} has two prices")
        self.of_bundle[bundle] = price

    def _add_channel_price(
        self, tail: Label, head: Label, wavelength: int, price: int, wavelengths: int
    ) -> None:
        if type(wavelength) is not int or not 0 <= wavelength < wavelengths:
            raise InputError(
                f"{arrow(tail, head)} has a price on wavelength {quoted(wavelength)}, "
                f"outside 0 to {wavelengths - 1}"
            )
        bundle = self._priced_bundle(tail, head, price)
        if (bundle, wavelength) in self.of_channel:
            raise InputError(f"{arrow(tail, head)} has two prices on wavelength {wavelength}")
        self.of_channel[bundle, wavelength] = price

    def _add_length_price(self, tail: Label, head: Label, metres: int, price: int) -> None:
        bundle = self._priced_bundle(tail, head, price)
        hop = arrow(tail, head)
        if type(metres) is not int or metres not in self.bundles.fibres_by_length(bundle):
            raise InputError(f"{hop} has a price for {quoted(metres)} m, but no such fibre")
        if (bundle, metres) in self.of_length:
            raise InputError(f"{hop} has two prices for {metres} m")
        self.of_length[bundle, metres] = price

    def _add_odd_set(self, labels: Sequence[Label], price: int) -> None:
        check_price(price, "the price of an odd set")
        for label in labels:
            if self._finder.find(label) is None:
                raise InputError(f"an odd set names the unknown node {quoted(label)}")
        nodes = set(map(self._finder.find, labels))
        border = {b for b, (u, v) in enumerate(self.bundles.ends) if (u in nodes) != (v in nodes)}
        for node in nodes:
            self._sets_around[node].add(len(self.odd_sets))
        self.odd_sets.append(OddSet(border, price))

    def _priced_bundle(self, tail: Label, head: Label, price: object) -> int:
        if type(price) is not int or price < 0:  # which spares most prices the message
            check_price(price, f"the price of {arrow(tail, head)}")
        bundle = self.bundles.of_arc.get((self._finder.find(tail), self._finder.find(head)))
        if bundle is None:
            raise InputError(f"{arrow(tail, head)} has a price, but there is no such arc")
        return bundle


def check_price(amount: object, name: str, least: int = 0) -> None:
    if type(amount) is not int or amount < least:
        raise InputError(f"{name} is {quoted(amount)}, not a whole number ≥ {least}")
