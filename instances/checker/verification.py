"""Checks a solution, its certificates and its claims, in that order."""

from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError, arrow, counted
from ..problem.instance import Instance, is_plain
from ..problem.rules import channel_word
from ..problem.solution import Solution
from ..problem.totals import requested_value
from ..problem.wavelengths import wavelengths_for
from .bounds import Bounds
from .claims import Claims, false_bounds, false_fewest
from .room import room_left
from .tracing import Tracing
from .verdict import Verdict
from .violations import Inspection


def verify_claims(
    instance: Instance,
    solution: Solution,
    wavelengths: int | None,
    claims: Claims,
    bounds: Bounds | None = None,
    labels: Sequence[str] = (),
) -> Verdict:
    """`labels` are what violations call the lightpaths, if not by their place."""
    wavelengths = wavelengths_for(instance, wavelengths, to_solve=False)
    bounds = bounds or Bounds(instance)
    channel = channel_word(instance.rules)
    requested = requested_value(instance)

    tracing = Tracing(instance, solution, labels)
    violations = Inspection(tracing, wavelengths, claims.max_hops).violations()
    accepted = len(solution)
    value = tracing.service.value()

    proven = requested if value == requested else None
    fewest = None
    try:
        if claims.certificate is not None:
            proven = min(bounds.of(claims.certificate, wavelengths), requested)
        if claims.fewest is not None:
            violations += false_fewest(claims.fewest, accepted, wavelengths, bounds)
            fewest = replace(claims.fewest, proven=claims.fewest.lower_bound == wavelengths)
    except InputError as error:
        violations.append(f"certificate: {error}")

    if claims.accepted not in (None, accepted):
        lightpaths = counted(accepted, "lightpath")
        violations.append(f"claims {claims.accepted} accepted, but lists {lightpaths}")
    if is_plain(instance):  # a user's file may then mean anything by a value
        claims = replace(claims, value=None)
    violations += false_bounds(claims, value, requested if proven is None else proven)
    rests_on_solver = not violations and claims.solver_bound == value != proven
    if rests_on_solver and (room := room_left(tracing, wavelengths)):
        pair, slot = room
        violations.append(
            f"claims to be optimal, but {arrow(*pair)} still fits on {channel} {slot}"
        )

    return Verdict(
        accepted=accepted,
        violations=tuple(violations),
        upper_bound=proven,
        solver_bound=claims.solver_bound,
        fewest=fewest,
        value=value,
        channel=channel,
        wavelengths=wavelengths,
        has_certificate=claims.certificate is not None,
    )
