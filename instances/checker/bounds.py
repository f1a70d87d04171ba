"""What certificates prove of one instance."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..problem.distances import prepare_search
from ..problem.instance import Instance, reach_of
from ..problem.totals import routable_units, to_value
from ..problem.values import Value
from .pricing import Pricing

if TYPE_CHECKING:
    from ..certificate import Certificate


def prepare_checks(instance: Instance) -> None:
    """What has to be compiled to check its certificates, before a run's clock starts."""
    if reach_of(instance).applies:
        prepare_search(len(instance.nodes), len(instance.arcs))


class Bounds:
    """Remembers what each has proven, so that a run checks it once, while it has the time."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        # Both go by a certificate's id. An entry keeps the certificate, and so its id.
        self._proven: dict[tuple[int, int], tuple[Certificate, Value]] = {}
        self._too_few: dict[tuple[int, int], Certificate] = {}

    def of(
        self,
        certificate: "Certificate",
        wavelengths: int,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> Value:
        key = id(certificate), wavelengths
        if key not in self._proven:
            bound = Pricing(certificate, self.instance, wavelengths, checkpoint).bound()
            self._proven[key] = certificate, bound
        return self._proven[key][1]

    def are_too_few(
        self,
        certificate: "Certificate",
        wavelengths: int,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> bool:
        """Whether it proves that not every routable request fits."""
        key = id(certificate), wavelengths
        if key in self._too_few:
            return True
        if key in self._proven:
            return self._proven[key][1] < to_value(self.instance, routable_units(self.instance))
        if Pricing(certificate, self.instance, wavelengths, checkpoint).shows_too_few():
            self._too_few[key] = certificate
        return key in self._too_few
