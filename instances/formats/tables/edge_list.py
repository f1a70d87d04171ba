"""What `networkx.write_edgelist` writes: two nodes, and a dictionary of the edge's attributes."""

import re

from ...errors import InputError
from ...limits import MAX_REQUESTS, check_size
from ..text.decoding import lines_of
from .cells import Row, Table

SIGNATURE = re.compile(r"(?m)\A(\s*#.*\n)*\s*[^{}\n]+[\s,;]\{('.*)?\}[ \t]*$")
_NODE = r"(\(.*?\)|[^\s,;]+)"
_SPACED = re.compile(rf"{_NODE}[ ]+{_NODE}[ ]+\{{(.*)\}}")
_PARTED = re.compile(r"([^\t,;]+)[\t,;]([^\t,;]+)[\t,;]\{(.*)\}")
_ATTRIBUTE = re.compile(r"'([^']+)': (?:np\.\w+\()?('[^']*'|[^,)]*)")


def parse_edge_list(text: str, file: object) -> Table:
    check_size(text.count("}"), MAX_REQUESTS, "rows", file)
    edges = []
    for number, line in enumerate(map(str.strip, lines_of(text)), 1):
        if not line or line.startswith("#"):
            continue
        if not (found := _SPACED.fullmatch(line) or _PARTED.fullmatch(line)):
            message = "expected two nodes and {attributes}; a name may have no space"
            raise InputError(message, file, number)
        edges.append((number, found[1], found[2], dict(_ATTRIBUTE.findall(found[3]))))
    keys = list(dict.fromkeys(key for *_, attributes in edges for key in attributes))
    check_size(len(keys), 100, "kinds of attribute", file)
    rows = [
        Row(number, [tail, head, *(attributes.get(key, "").strip("'") for key in keys)])
        for number, tail, head, attributes in edges
    ]
    return Table(file, "NetworkX", [Row(1, ["source", "target", *keys]), *rows], ",")
