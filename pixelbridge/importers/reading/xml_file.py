"""The few elements of an XML file that an importer needs. No entity is expanded and nothing is fetched."""

from collections.abc import Collection
from dataclasses import dataclass, field
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from pixelbridge.errors import UserError
from pixelbridge.importers.reading.files import MAX_NESTING, MAX_XML_BYTES, Files

MAX_ELEMENTS = 250_000
MAX_ATTRIBUTES = 500_000


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)

    def all(self, tag: str) -> list["Element"]:
        return [child for child in self.children if child.tag == tag]


def read_xml(files: Files, name: str, program: str, tags: Collection[str]) -> Element:
    """The root, with only those elements whose tag and whose ancestors' tags are among `tags`."""
    text = files.text(name, MAX_XML_BYTES)
    if text.count("=") > MAX_ATTRIBUTES:  # the parser would build all of an element's before they could be counted
        raise UserError(f"{name} has more than {MAX_ATTRIBUTES} attributes, the limit. Is it the right file?")
    builder = _Builder(name, tags)
    parser = _Parser(target=builder, encoding="utf-8", forbid_dtd=True)
    try:
        parser.feed(text.encode(errors="replace"))
        parser.close()
    except DefusedXmlException:
        cause = "its DOCTYPE declares entities or defaults, which are never expanded"
    except ParseError as error:
        cause = str(error)
    else:
        return builder.top.children[0]
    raise UserError(f"{name} is not the XML that {program} saves ({cause}). Save it again in {program}.")


class _Parser(DefusedXMLParser):
    def defused_start_doctype_decl(
        self, name: str, sysid: str | None, pubid: str | None, has_internal_subset: bool
    ) -> None:
        """Some releases of xLights write <!DOCTYPE html>, which declares nothing."""
        if has_internal_subset:
            super().defused_start_doctype_decl(name, sysid, pubid, has_internal_subset)


class _Builder:
    def __init__(self, name: str, tags: Collection[str]) -> None:
        self.top = Element("", {})
        self._name = name
        self._tags = tags
        self._open: list[Element | None] = [self.top]  # None stands for an element that is skipped
        self._count = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._count += 1
        if len(self._open) > MAX_NESTING:
            raise UserError(f"{self._name} is nested more than {MAX_NESTING} deep, the limit. Is it the right file?")
        if self._count > MAX_ELEMENTS:
            raise UserError(f"{self._name} has more than {MAX_ELEMENTS} elements, the limit. Is it the right file?")
        parent, element = self._open[-1], None
        if parent is self.top or (parent is not None and tag in self._tags):
            element = Element(tag, attributes)
            parent.children.append(element)
        self._open.append(element)

    def end(self, tag: str) -> None:
        self._open.pop()

    def close(self) -> None:
        """The parser calls this at the end of the file."""
