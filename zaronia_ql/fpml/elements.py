"""An XML document that is parsed within limits, and that knows which of its elements have been read."""

import io
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import TypeVar
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import ParseError, iterparse

from zaronia_ql.values.days import parse_date
from zaronia_ql.values.errors import InputError, shown, some
from zaronia_ql.values.text import read_bytes

T = TypeVar("T")

MAX_BYTES = 50_000_000
MAX_DEPTH = 40
MAX_ELEMENTS = 1_000_000
_FPML_5 = "{http://www.fpml.org/FpML-5/"
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)(?:Z|[+-]\d\d:\d\d)?")
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_MOST_NAMED = 12
_LARGEST_COUNT = 100_000


@dataclass
class _Document:
    by_id: dict[str, list[Element]] = field(default_factory=dict)
    read: set[Element] = field(default_factory=set)


def _name(element: Element) -> str:
    """An extension's element never passes for FpML's own of the same name."""
    local = element.tag.rpartition("}")[2]
    return local if element.tag.startswith(_FPML_5) else f"extension:{local}"


@dataclass(frozen=True)
class Node:
    """An element. Asking for one marks it as read."""

    element: Element
    parent_name: str
    document: _Document

    def __post_init__(self) -> None:
        self.document.read.add(self.element)

    @property
    def name(self) -> str:
        return _name(self.element)

    @property
    def names(self) -> list[str]:
        """Its children's."""
        return [_name(child) for child in self.element]

    def refusal(self, reason: str) -> InputError:
        return InputError(f"{self.parent_name}/{self.name}: {reason}".removeprefix("/"))

    def all(self, name: str) -> list["Node"]:
        return [Node(child, self.name, self.document) for child in self.element if _name(child) == name]

    def find(self, name: str, *below: str) -> "Node | None":
        """Only the first of a name is read, so that a second is refused."""
        child = next((each for each in self.element if _name(each) == name), None)
        node = None if child is None else Node(child, self.name, self.document)
        return node.find(*below) if node and below else node

    def need(self, name: str, *below: str) -> "Node":
        if not (node := self.find(name)):
            raise self.refusal(f"we need its {name}, and it has {some(self.names, _MOST_NAMED) or 'nothing'}")
        return node.need(*below) if below else node

    def texts_below(self, name: str) -> list[str]:
        """Of the elements of this name at any depth and in any namespace. They are not marked."""
        return [(each.text or "").strip() for each in self.element.iterfind(f".//{{*}}{name}")]

    def pass_over(self, *names: str) -> None:
        """Children that bear on no date or amount."""
        for child in self.element:
            if _name(child) in names:
                self.document.read.update(child.iter())

    def unread(self) -> Iterator[str]:
        for child in self.element:
            if child in self.document.read:
                yield from Node(child, self.name, self.document).unread()
            else:
                yield f"{self.name}/{_name(child)}"

    def refuse_the_rest(self) -> None:
        if unread := list(dict.fromkeys(self.unread())):
            them = "them" if len(unread) > 1 else "it"
            raise InputError(
                f"we cannot honour {some(unread, _MOST_NAMED)}. Take {them} out of a copy of the message "
                f"if the trade is to be valued without {them}"
            )

    @property
    def id(self) -> str:
        return self.element.get("id", "")

    @property
    def href(self) -> str:
        if not (href := self.element.get("href")):
            raise self.refusal("it has no href: add one")
        return href

    @property
    def target(self) -> "Node":
        found = self.document.by_id.get(self.href, [])
        if len(found) != 1:
            raise self.refusal(f"{len(found)} elements have the id {shown(self.href)}: it needs one")
        return Node(found[0], "", self.document)

    @property
    def text(self) -> str:
        return " ".join((self.element.text or "").split())

    @property
    def number(self) -> float:
        if not _NUMBER.fullmatch(self.text) or not math.isfinite(float(self.text)):
            raise self.refusal(f"{shown(self.text)} is not a number: write it as 0.0725")
        return float(self.text)

    @property
    def count(self) -> int:
        if not self.number.is_integer() or abs(self.number) > _LARGEST_COUNT:
            raise self.refusal(f"{shown(self.text)} is not a whole number up to {_LARGEST_COUNT:,}: check it")
        return int(self.number)

    @property
    def day(self) -> date:
        with suppress(InputError):
            if match := _DATE.fullmatch(self.text):
                return parse_date(match[1])
        raise self.refusal(f"{shown(self.text)} is not a date that we can use: write it as 2026-05-27")

    @property
    def flag(self) -> bool:
        return self.meaning({"true": True, "1": True, "false": False, "0": False})

    def meaning(self, known: Mapping[str, T]) -> T:
        if self.text not in known:
            raise self.refusal(f"we cannot honour {shown(self.text)}, only {', '.join(known)}")
        return known[self.text]

    def must_be(self, *known: str) -> None:
        self.meaning(dict.fromkeys(known))

    def may_be(self, name: str, *known: str) -> None:
        """A child that may be absent, or else say one of these."""
        if child := self.find(name):
            child.must_be(*known)


def parse(path: Path) -> Node:
    """The root. No document type, entity or reference to another file is followed."""
    document, depth, count, root = _Document(), 0, 0, None
    content = io.BytesIO(read_bytes(path, MAX_BYTES))
    try:
        for event, element in iterparse(content, ("start", "end"), forbid_dtd=True):
            depth += 1 if event == "start" else -1
            count += event == "start"
            if depth > MAX_DEPTH or count > MAX_ELEMENTS:
                limit = f"{MAX_DEPTH} levels" if depth > MAX_DEPTH else f"{MAX_ELEMENTS:,} elements"
                raise InputError(f"it is over the limit of {limit}: give each trade a message of its own")
            if event == "start" and "id" in element.attrib:
                document.by_id.setdefault(element.attrib["id"], []).append(element)
            root = element
    except DefusedXmlException:
        raise InputError("it has a DOCTYPE or entities, which FpML does not use: remove them") from None
    except InputError:
        raise
    except (ParseError, LookupError, ValueError) as error:  # the last two are for an encoding that is not known
        raise InputError(f"it is not well-formed XML ({error}): export it again") from None
    if root is None or not any(each.tag.startswith(_FPML_5) for each in root.iter()):
        raise InputError(f"it is not FpML 5, whose namespace starts {_FPML_5[1:]}: export it as that")
    return Node(root, "", document)
