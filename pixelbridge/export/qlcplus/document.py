"""The XML frame that QLC+'s workspaces and fixture definitions share."""

from xml.etree.ElementTree import Element

from pixelbridge.export.markup import DECLARATION, add, add_fields, fragment_text


def new_document(kind: str) -> Element:
    root = Element(kind, xmlns=f"http://www.qlcplus.org/{kind}")
    add_fields(add(root, "Creator"), Name="Q Light Controller Plus", Version="4.12.6", Author="pixelbridge")
    return root


def as_text(root: Element) -> str:
    # QLC+ refuses a file with no DOCTYPE.
    return f"{DECLARATION}<!DOCTYPE {root.tag}>\n{fragment_text(root, 0)}"
