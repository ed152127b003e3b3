"""The properties that style sheets give to the elements of an SVG, and its colours."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2
from tinycss2.color4 import parse_color

from arena.errors import InputError

Colour = tuple[float, float, float, float]  # red, green, blue and opacity, from 0 to 1
_KEYWORDS = ("display", "visibility", "overflow", "fill", "stroke", "fill-rule", "clip-rule")


def apply_styles(root: Element) -> None:
    """Turn what the style sheets and `style` attributes say of each element into its attributes."""
    matcher = cssselect2.Matcher()
    for sheet in root.iter("style"):
        for rule in _rules(sheet.text or ""):
            declarations = _declarations(rule.content)
            for selector in cssselect2.compile_selector_list(rule.prelude):
                matcher.add_selector(selector, declarations)
    for element in cssselect2.ElementWrapper.from_xml_root(root).iter_subtree():
        found = [each for *_, pseudo, rule in matcher.match(element) if not pseudo for each in rule]
        found += _declarations(element.etree_element.get("style", ""))
        for each in sorted(found, key=lambda each: each.important):
            # For a value that follows the viewer's theme, editors leave the light one as the attribute.
            if "light-dark(" not in (value := tinycss2.serialize(each.value).strip()):
                element.etree_element.set(each.lower_name, value)
    for node in root.iter():
        node.attrib = {
            key: value.strip().lower() if key in _KEYWORDS else value
            for key, value in node.items()
            if value.strip() not in ("", "inherit") and (value != "auto" or key == "overflow")
        }


def _rules(sheet: Any) -> Iterator[Any]:
    for rule in tinycss2.parse_stylesheet(sheet):
        if rule.type == "qualified-rule":
            yield rule
        elif rule.type == "at-rule":
            prelude = tinycss2.serialize(rule.prelude)
            if rule.lower_at_keyword == "import" and "font" not in prelude:
                raise InputError(
                    "the SVG imports a style sheet, which is not read; put its rules in the file"
                )
            if rule.lower_at_keyword == "media" and re.search(r"\b(screen|all)\s*(,|$)", prelude):
                yield from _rules(rule.content or [])


def _declarations(block: Any) -> list[Any]:
    return [each for each in tinycss2.parse_blocks_contents(block) if each.type == "declaration"]


def colour(style: dict[str, str], paint: str, opacity: float) -> Colour | None:
    """The "fill" or "stroke" of a shape, or None if it leaves no mark. A gradient or pattern is dark grey."""
    text = style.get(paint, "black" if paint == "fill" else "none")
    if text == "currentcolor":
        text = style.get("color", "black")
    if text == "none":
        return None
    parsed = parse_color("dimgray" if text.startswith("url(") else text)
    if parsed is None:
        raise InputError(f"the SVG has the {paint} {text!r:.40}, which is not read; give a plain colour")
    red, green, blue = parsed.to("srgb").coordinates
    opacity *= parsed.alpha * share(style.get(f"{paint}-opacity", "1"))
    return (red, green, blue, opacity) if opacity else None


def share(text: str) -> float:
    """An opacity, which may be a percentage."""
    return min(max(float(text.removesuffix("%")) / (100 if text.endswith("%") else 1), 0), 1)
