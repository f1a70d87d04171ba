"""A tree of tagged elements that remember their line, and XML parsed into one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError
from ...limits import MAX_ARCS, MAX_NESTING, MAX_NODES, check_size

_COUNTED = {"node": (MAX_NODES, "nodes"), "edge": (MAX_ARCS, "links"), "link": (MAX_ARCS, "links")}


@dataclass(slots=True)
class Element:
    tag: str
    line: int
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    def all(self, *tags: str) -> Iterator["Element"]:
        """The elements reached by following `tags` down from here."""
        for child in self.children:
            if child.tag == tags[0]:
                yield from child.all(*tags[1:]) if tags[1:] else (child,)

    def value(self, *tags: str) -> str | None:
        return next((element.text.strip() for element in self.all(*tags)), None)

    def required(self, name: str, file: object) -> str:
        """The attribute or child element of this name."""
        found = self.attributes[name].strip() if name in self.attributes else self.value(name)
        if not found:
            raise InputError(f"this {self.tag} has no {name}", file, self.line)
        return found


class Tally:
    """Counts nodes and links during parsing, so that too large a file is refused early."""

    def __init__(self, file: object) -> None:
        self._file = file
        self._seen = dict.fromkeys(_COUNTED, 0)

    def add(self, element: Element) -> None:
        if element.tag in self._seen:
            self._seen[element.tag] += 1
            check_size(self._seen[element.tag], *_COUNTED[element.tag], self._file, element.line)


class _Builder:
    def __init__(self, file: object) -> None:
        self.file = file
        self.tally = Tally(file)
        self.expat: Any = None
        self.open = [Element("", 0)]

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        line = self.expat.CurrentLineNumber
        check_size(len(self.open), MAX_NESTING, "levels of nesting", self.file, line)
        element = Element(tag.rpartition("}")[2], line, attributes)
        self.tally.add(element)
        self.open[-1].children.append(element)
        self.open.append(element)

    def end(self, tag: str) -> None:
        self.open.pop()

    def data(self, text: str) -> None:
        if not self.open[-1].children:
            self.open[-1].text += text


def parse_xml(text: str, file: object) -> Element:
    """The root element, without namespaces. Entities are refused and nothing is fetched."""
    from xml.parsers.expat import ErrorString

    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser, ParseError

    builder = _Builder(file)
    parser = DefusedXMLParser(target=builder)
    builder.expat = parser.parser
    # The text is decoded already, so the declared encoding no longer applies.
    body = re.sub(r"\A\s*<\?xml\s[^>]*\?>", lambda found: "\n" * found[0].count("\n"), text)
    try:
        parser.feed(body)
        parser.close()
    except DefusedXmlException:
        line = builder.expat.CurrentLineNumber
        raise InputError("XML entities are not expanded; write them out", file, line) from None
    except ParseError as error:
        reason = ErrorString(error.code)
        raise InputError(f"broken or truncated XML: {reason}", file, error.position[0]) from None
    return builder.open[0].children[0]
