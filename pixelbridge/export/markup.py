"""Builds XML. Every value goes through ElementTree, so text from a patch stays text."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


def add(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    child = SubElement(parent, tag, {name: str(value) for name, value in attributes.items()})
    child.text = None if text is None else str(text)
    return child


def add_fields(parent: Element, **fields: object) -> None:
    for tag, text in fields.items():
        add(parent, tag, text)


def fragment_text(element: Element, depth: int) -> str:
    indent(element, " ", depth)
    return f"{' ' * depth}{tostring(element, 'unicode')}\n"
