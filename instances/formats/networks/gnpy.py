"""GNPy's topologies as JSON."""

from collections.abc import Collection, Iterable
from fractions import Fraction
from typing import Any

from ...errors import InputError, most_common, quoted
from ...limits import MAX_KM
from ...problem.labels import Label
from ..parsed.network import ParsedNetwork
from ..text.json_text import records_of
from ..text.volumes import parse_volume

_IN_LINE = ("Fiber", "RamanFiber", "Edfa", "Fused", "Multiband_amplifier")
ADVICE = "GNPy reserves a channel in both directions"


def unwrapped(document: dict[str, Any]) -> dict[str, Any]:
    """Newer files and the API nest each part under a key such as gnpy-network-topology:topology."""
    parts = [
        unwrapped(value)
        for key, value in document.items()
        if isinstance(value, dict)
        and (key.startswith("gnpy-") or key in ("topology", "service", "services"))
    ]
    wanted = [part for part in parts if "elements" in part or "path-request" in part]
    return {key: value for part in wanted for key, value in part.items()} or document


def _unprefixed(name: object) -> str:
    """YANG writes Roadm as gnpy-network-topology:Roadm."""
    return str(name).rpartition(":")[2]


def parse_gnpy(document: dict[str, Any], file: object, name: str) -> ParsedNetwork:
    """The nodes are the ROADMs. A chain of fibres and amplifiers between two is one fibre."""
    topology = _Topology(document)
    parsed = ParsedNetwork(file, name, "GNPy topology", directed=True, advice=ADVICE)
    cities: dict[Label, str] = {}
    for uid in topology.nodes():
        parsed.add_node(uid)
        location = within(topology.elements[uid], "metadata", "location")
        parsed.locate(uid, within(location, "longitude"), within(location, "latitude"))
        if isinstance(city := within(location, "city"), str) and city:
            cities[uid] = city
    for tail, first in topology.connections():
        if tail in parsed.nodes and first not in topology.roadm_of:
            head, km = topology.line_from(first)
            parsed.add_link(tail, head, km=km)
    if len(set(cities.values())) == len(cities):
        parsed.use_names(cities)
    label = parsed.aliases or {node: node for node in parsed.nodes}
    parsed.aliases = label | {uid: label[roadm] for uid, roadm in topology.roadm_of.items()}
    return parsed


class _Topology:
    """Elements go by their uid."""

    def __init__(self, document: dict[str, Any]) -> None:
        self.elements = _elements(document)
        self._following = _following(document, self.elements)
        self._kind = {uid: _kind_of(uid, element) for uid, element in self.elements.items()}
        self.roadm_of = {  # by transceiver
            first: second
            for ends in self.connections()
            for first, second in (ends, ends[::-1])
            if self._kind[first] == "Transceiver" and self._kind[second] == "Roadm"
        }

    def connections(self) -> list[tuple[str, str]]:
        return [(tail, head) for tail, heads in self._following.items() for head in heads]

    def nodes(self) -> list[str]:
        """The ROADMs, and the transceivers that have none."""
        ends = [uid for uid, kind in self._kind.items() if kind not in _IN_LINE]
        return [uid for uid in ends if uid not in self.roadm_of]

    def line_from(self, uid: str) -> tuple[str, float | None]:
        """The node at its far end, and its km."""
        spans = []
        while self._kind[uid] in _IN_LINE:
            spans.append(self.elements[uid])
            onward = self._following.get(uid, [])
            if len(onward) != 1 or len(spans) > len(self.elements):
                raise InputError(f"the line through {quoted(uid)} does not lead to one ROADM")
            uid = onward[0]
        return self.roadm_of.get(uid, uid), _length_of(spans)


def _elements(document: dict[str, Any]) -> dict[str, dict[str, Any]]:
    records = records_of(document, "elements", "uid", "type")
    uids = [str(record["uid"]) for record in records]
    if len(set(uids)) < len(uids):
        raise InputError(f"the element {quoted(most_common(uids))} is listed twice")
    return dict(zip(uids, records, strict=True))


def _following(document: dict[str, Any], elements: Collection[str]) -> dict[str, list[str]]:
    following: dict[str, list[str]] = {}
    for connection in records_of(document, "connections", "from_node", "to_node"):
        tail = str(connection["from_node"])
        head = str(connection["to_node"])
        for uid in (tail, head):
            if uid not in elements:
                raise InputError(f"a connection names the unknown element {quoted(uid)}")
        following.setdefault(tail, []).append(head)
    return following


def _kind_of(uid: str, element: dict[str, Any]) -> str:
    kind = _unprefixed(element["type"])
    if kind not in (*_IN_LINE, "Roadm", "Transceiver"):
        raise InputError(f"the element {quoted(uid)} has the unknown type {quoted(kind)}")
    return kind


def within(record: Any, *keys: str) -> Any:
    for key in keys:
        record = record.get(key) if isinstance(record, dict) else None
    return record


def _length_of(spans: Iterable[dict[str, Any]]) -> float | None:
    total = Fraction(0)
    for span in spans:
        if not str(span["type"]).endswith("Fiber"):
            continue
        units = _unprefixed(within(span, "params", "length_units") or "km")
        if (length := within(span, "params", "length")) is None or units not in ("km", "m"):
            return None
        total += Fraction(parse_volume(length, None), 1 if units == "km" else 1000)
    return float(total) if total <= MAX_KM else None
