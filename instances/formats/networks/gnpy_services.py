"""GNPy's services, which are its demands."""

from fractions import Fraction
from typing import Any

from ...errors import counted, warn
from ...problem.labels import LabelFinder
from ..parsed.network import ParsedNetwork
from ..parsed.traffic import ONE_LIGHTPATH, DemandLine, Traffic
from ..text.json_text import records_of
from ..text.volumes import parse_volume
from .gnpy import within

ONLY_SERVICES = "these are GNPy services; give them as --demands, with their topology"


def parse_services(document: dict[str, Any], file: object, network: ParsedNetwork) -> Traffic:
    demands = []
    constrained = 0
    finder = network.finder()
    requests = records_of(document, "path-request", "source", "destination")
    for request in requests:
        bits = within(request, "path-constraints", "te-bandwidth", "path_bandwidth") or 0
        source = _site(str(request["source"]), finder)
        target = _site(str(request["destination"]), finder)
        demands.append(DemandLine(source, target, Fraction(parse_volume(bits, file), 10**9)))
        constrained += bool(request.get("explicit-route-objects"))
    disjoint = document.get("synchronization")
    names = [str(request.get("request-id", "")) for request in requests]
    apart = len(disjoint) if isinstance(disjoint, list) else 0
    return services_as_traffic(file, demands, names, constrained, apart)


def _site(transceiver: str, finder: LabelFinder) -> str:
    """GNPy calls a workbook's site X by 'trx X' in the services that it writes."""
    return transceiver if finder.find(transceiver) is not None else transceiver.removeprefix("trx ")


def services_as_traffic(
    file: object, demands: list[DemandLine], names: list[str], routed: int, disjoint: int
) -> Traffic:
    if demands:
        warn(
            "a service's spacing and its carriers are not read: each is one lightpath, unless "
            "--unit splits its Gb/s, and only --modulations gives it a width",
            file,
        )
    if routed:
        warn(f"ignored the via-nodes of {counted(routed, 'service')}", file)
    if disjoint:
        warn(f"ignored {counted(disjoint, 'disjointness constraint')}", file)
    gbps = [demand.volume or None for demand in demands]
    # The bandwidth is optional, and GNPy writes 0 for none. The service still takes a channel.
    demands = [demand._replace(volume=demand.volume or ONE_LIGHTPATH) for demand in demands]
    layout = "GNPy services, Gb/s from the path bandwidth"
    return Traffic(
        file, demands, layout, is_rate=True, opposite_demands="sum", names=names, gbps=gbps
    )
