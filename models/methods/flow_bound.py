"""An upper bound with its certificate, and no solution."""

from dataclasses import dataclass, field

from ...heuristics.building_blocks import (
    Run,
    Settings,
    price_and_route_once,
    rehearse,
)
from ...instances import Certificate
from ...instances.checker.bounds import prepare_checks
from ...instances.keywords import checks_keywords
from ...instances.problem.instance import demand_table
from ...instances.problem.totals import to_value
from ...instances.problem.values import Value
from ...instances.sources.loading import InstanceLike, as_instance
from ..stages.certificates.lp_duals import certify_by_lp
from ..stages.certificates.shifted_prices import certify_by_shifting
from ..stages.proof import Proof
from ..stages.running import DEFAULT_SECONDS

_FOR_PRICES = 0.8  # of the time that no LP can use; the rest is for checking the last of them


@dataclass(frozen=True)
class Bound:
    """What `flow_bound` found.

    Parameters:
        upper_bound: No solution has more value. It is computed from the certificate.
        lp_value: The flow LP's value, or None if it was not solved in time.
        certificate: The prices that prove the bound.
        seconds: The time taken, without start-up and compilation.
        interrupted: Whether Ctrl-C ended it.
    """

    upper_bound: Value
    lp_value: float | None
    certificate: Certificate = field(repr=False)
    seconds: float
    interrupted: bool = field(default=False, repr=False)


@checks_keywords
def flow_bound(
    instance: InstanceLike, wavelengths: int, *, time_limit: float | None = None
) -> Bound:
    """The flow LP's bound, tightened by odd sets and, where channels are lit, their prices.

    Parameters:
        instance: An `Instance`, or its name or file.
        wavelengths: W.
        time_limit: Seconds; by default 60. Where the LP does not fit, the bound is weaker.

    Returns:
        A `Bound` with its certificate.
    """
    instance = as_instance(instance)
    settings = Settings(time_limit=time_limit).or_seconds(DEFAULT_SECONDS)
    rehearse(price_and_route_once)
    prepare_checks(instance)
    with Run(instance, wavelengths, settings) as run:
        run.needs_solution = False
        proof = Proof(run)
        run.execute(lambda: _certify(proof))
    interrupted = run.stopped_by == "interrupt"
    bound = to_value(instance, proof.certified)
    lp_value = proof.lp_value and float(f"{proof.lp_value * demand_table(instance).unit:.15g}")
    return Bound(bound, lp_value, proof.certificate, run.seconds(), interrupted)


def _certify(proof: Proof) -> None:
    certify_by_lp(proof)
    if proof.lp_value is None and not proof.run.should_stop():
        certify_by_shifting(proof, _FOR_PRICES * proof.run.seconds_left())
