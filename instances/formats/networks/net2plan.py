"""Net2Plan's .n2p files: networks, and traffic files whose nodes only stand for places in order."""

import re
from pathlib import Path

from ...errors import InputError, counted, nearest, quoted, warn
from ...problem.graphs import length_among
from ...problem.labels import Label
from ..parsed.network import ParsedNetwork
from ..parsed.traffic import DemandLine, Traffic
from ..text.tree import Element
from ..text.volumes import parse_volume

_LINK_ENDS = ("originNodeId", "destinationNodeId")
_DEMAND_ENDS = ("ingressNodeId", "egressNodeId")
_VIRTUAL = re.compile(r"INDICATIONVIRTUAL(ORIGIN|DESTINATION)NODE$")


def is_net2plan(root: Element) -> bool:
    return root.tag == "network" and any(
        c.tag in ("layer", "physicalTopology", "demandSet") for c in root.children
    )


def parse_net2plan(root: Element, path: Path, layer_name: str | None) -> ParsedNetwork:
    parsed = ParsedNetwork(path, path.stem, "Net2Plan", directed=True)
    names: dict[Label, str] = {}
    _drop_virtual_nodes(root, path)
    for place, node in enumerate([*root.all("node"), *root.all("physicalTopology", "node")]):
        label = node.attributes.get("id", str(place))  # the oldest files go by order
        parsed.add_node(label, node.line)
        parsed.place(label, node.attributes.get("xCoord"), node.attributes.get("yCoord"))
        if name := node.attributes.get("name", "").strip():
            names[label] = name
    layer = _layer(root, path, layer_name)
    links = [*layer.all("link"), *root.all("physicalTopology", "link")]
    down = {node.attributes.get("id") for node in root.all("node") if _is_down(node)}
    working = 0
    for link in links:
        ends = [link.required(end, path) for end in _LINK_ENDS]
        if not _is_down(link) and down.isdisjoint(ends):
            km = link.attributes.get("lengthInKm") or link.attributes.get("linkLengthInKm")
            parsed.add_link(ends[0], ends[1], link.line, length_among({"km": km}))
            working += 1
    if working < len(links):
        warn(f"left out {counted(len(links) - working, 'link')} that the file marks as down", path)
    parsed.use_names(names)
    entries = (*layer.all("demand"), *root.all("demandSet", "demandEntry"))
    demands = [_demand(element, parsed, path) for element in entries]
    if demands:
        parsed.traffic = Traffic(path, demands, "Net2Plan demands, counts from offeredTraffic")
        parsed.traffic.seems_volumes = True  # in Gb/s or Erlangs, whatever the file calls them
    return parsed


def _drop_virtual_nodes(root: Element, path: Path) -> None:
    """Net2Plan models anycast by two extra nodes, with a link to or from every other."""
    virtual = {
        node.attributes.get("id")
        for node in root.all("node")
        if any(_VIRTUAL.search(tag.attributes.get("value", "")) for tag in node.all("tag"))
    }

    def is_real(element: Element) -> bool:
        keys = ("id",) if element.tag == "node" else _LINK_ENDS + _DEMAND_ENDS
        return not any(element.attributes.get(key, "") in virtual for key in keys)

    if anycast := sum(not is_real(demand) for demand in root.all("layer", "demand")):
        warn(f"left out {counted(anycast, 'anycast demand')}", path)
    for parent in (root, *root.all("layer")):
        parent.children = list(filter(is_real, parent.children))


def _demand(element: Element, parsed: ParsedNetwork, path: Path) -> DemandLine:
    ends = (element.required(end, path) for end in _DEMAND_ENDS)
    source, target = (parsed.aliases.get(end, end) for end in ends)
    volume = element.attributes.get("offeredTrafficInErlangs") or element.required(
        "offeredTraffic", path
    )
    return DemandLine(source, target, parse_volume(volume, path, element.line), element.line)


def _is_down(element: Element) -> bool:
    return element.attributes.get("isUp") == "false"


def _layer(root: Element, path: Path, wanted: str | None) -> Element:
    layers = [
        layer
        for layer in root.all("layer")
        if any(c.tag in ("link", "demand") for c in layer.children)
    ]
    by_name = {
        layer.attributes.get("name") or layer.attributes.get("id", ""): layer for layer in layers
    }
    if len(layers) < 2:
        return layers[0] if layers else Element("layer", 0)
    if wanted is None:
        names = ", ".join(map(quoted, by_name))
        raise InputError(
            f"cannot tell which layer holds the fibres; pick one of {names} with --sheet", path
        )
    if wanted not in by_name:
        raise InputError(f"no layer {quoted(wanted)}{nearest(wanted, by_name)}", path)
    return by_name[wanted]


def traffic_for(own: ParsedNetwork, network: ParsedNetwork) -> Traffic | None:
    """By name if the network has all the names, and else by the order of the nodes."""
    finder = network.finder()
    if own.traffic is None or all(finder.find(node) is not None for node in own.nodes):
        return own.traffic
    size = len(own.nodes) or len(network.nodes)
    if size != len(network.nodes) or not network.has_node_order:
        raise InputError(
            f"its {counted(size, 'node')} go by order, which needs a network that lists as many",
            own.file,
        )
    place = dict(zip(own.nodes or map(str, range(size)), network.nodes, strict=True))
    own.traffic.demands = [
        demand._replace(
            source=place.get(demand.source, demand.source),
            target=place.get(demand.target, demand.target),
        )
        for demand in own.traffic.demands
    ]
    own.traffic.layout += ", nodes by order"
    return own.traffic
