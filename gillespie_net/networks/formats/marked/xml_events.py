"""A guarded walk through an XML file, for the formats that are built on XML."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from ...._support.limits import check_limit, limit
from ....tables.source import at_line
from ..options import Source


@dataclass(slots=True)
class Element:
    """An element that is open or has just closed. Its children fill `data` and `spells`."""

    tag: str
    attributes: dict[str, str]
    line: int
    parent: "Element | None"
    text: list[str] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)
    spells: list[Any] = field(default_factory=list)

    def within(self, *tags: str) -> "Element | None":
        """The nearest element around this one that has one of these tags."""
        outer = self.parent
        while outer is not None and outer.tag not in tags:
            outer = outer.parent
        return outer


def has_root(source: Source, tag: str) -> bool:
    """Whether the file is XML with this root element."""
    head = source.head.lstrip()
    return head.startswith("<") and bool(re.search(rf"<(\w+:)?{tag}[\s>]", head))


def walk(source: Source, closed: Callable[[Element], None], *, with_text: tuple[str, ...]) -> None:
    """Call `closed` at the end of each element. Only the tags `with_text` keep their text.

    No tree is built, nothing outside the file is fetched, and entities are refused.
    """
    parser = expat.ParserCreate("utf-8")  # whatever the file declares: it is decoded already
    parser.buffer_text = True
    data = source.data.lstrip()
    skipped = source.data.count(b"\n", 0, len(source.data) - len(data))
    stack: list[Element] = []
    deepest = limit("nesting")

    def start(tag: str, attributes: dict[str, str]) -> None:
        line, parent = parser.CurrentLineNumber + skipped, stack[-1] if stack else None
        stack.append(Element(tag.rpartition(":")[2], attributes, line, parent))
        if len(stack) > deepest:
            check_limit("nesting", len(stack), "the depth of its tags")

    def text(characters: str) -> None:
        if stack[-1].tag in with_text:
            stack[-1].text.append(characters)

    def refuse(name: str, *_: Any) -> None:
        raise at_line(
            parser.CurrentLineNumber + skipped,
            f"it has the XML entity {name!r}, and entities are not expanded. Write out its text.",
        )

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: closed(stack.pop())
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        parser.Parse(data, True)
    except expat.ExpatError as error:
        raise at_line(
            error.lineno + skipped,
            f"the XML is damaged or cut off ({expat.ErrorString(error.code)}).",
        ) from None
