"""GML. NetworkX's reader refuses most Topology Zoo files, and names no line when it does."""

import html
import re
from pathlib import Path

from ...errors import InputError, quoted
from ...limits import MAX_NESTING, check_size
from ...problem.graphs import length_among
from ...problem.labels import Label
from ..parsed.network import ParsedNetwork
from ..text.tree import Element, Tally

_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&(?:#\d{1,7}|#x[0-9a-fA-F]{1,6}|[A-Za-z]\w*);")


def parse_gml(text: str, path: Path) -> ParsedNetwork:
    graphs = list(_parse_tree(text, path).all("graph"))
    if len(graphs) != 1:
        raise InputError(f"expected one `graph [ ... ]`, found {len(graphs)}", path)
    directed = graphs[0].value("directed") or "0"
    if directed not in ("0", "1"):
        raise InputError(f"`directed` must be 0 or 1, not {quoted(directed)}", path)
    parsed = ParsedNetwork(path, path.stem, "GML", directed == "1")
    names: dict[Label, str] = {}
    for node in graphs[0].all("node"):
        label = _id(node, "id", path)
        parsed.add_node(label, node.line)
        parsed.place(label, node.value("graphics", "x"), node.value("graphics", "y"))
        parsed.locate(label, node.value("longitude"), node.value("latitude"))
        if name := node.value("label"):
            names[label] = name
    for edge in graphs[0].all("edge"):
        km = length_among({child.tag: child.text for child in edge.children})
        parsed.add_link(_id(edge, "source", path), _id(edge, "target", path), edge.line, km)
    parsed.use_names(names)
    return parsed


def _id(element: Element, key: str, path: Path) -> Label:
    text = element.required(key, path)
    return int(text) if re.fullmatch(r"-?[0-9]{1,18}", text) else text


def _parse_tree(text: str, path: Path) -> Element:
    open_lists = [Element("", 0)]
    waiting: Element | None = None  # a key whose value comes next
    line = 1
    tally = Tally(path)
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] in "\n#":
            pass
        elif waiting is not None and token not in ("]", '"'):
            open_lists[-1].children.append(waiting)
            if token == "[":
                tally.add(waiting)
                open_lists.append(waiting)
                check_size(len(open_lists) - 1, MAX_NESTING, "levels of nesting", path, line)
            else:
                waiting.text = _ENTITY.sub(lambda found: html.unescape(found[0]), token.strip('"'))
            waiting = None
        elif waiting is None and token == "]" and len(open_lists) > 1:
            open_lists.pop()
        elif waiting is None and (token[0].isalpha() or token[0] == "_"):
            waiting = Element(token.lower(), line)
        else:
            raise InputError(f"broken GML: did not expect {quoted(token)}", path, line)
        line += token.count("\n")
    if waiting is not None or len(open_lists) > 1:
        raise InputError("the file ends before its last `]`", path, line)
    return open_lists[0]
