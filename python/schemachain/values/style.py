"""Writes a changed document in the layout of the text that it came from."""

from __future__ import annotations

import re
from typing import Any

from .held import too_deep
from .text import Style, write

_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"')


def rewrite(text: str, value: Any) -> str:
    """The text of `value`, with the indentation, separators, line ends and escapes of `text`."""
    start, end = len(text) - len(text.lstrip()), len(text.rstrip())
    try:
        return text[:start] + write(value, _style_of(text[start:end])) + text[end:]
    except RecursionError:
        raise too_deep() from None


def _style_of(text: str) -> Style:
    frame = _STRING.sub('""', text)
    opening = re.match(r"[{[][ \t]*(\r\n?|\n)([ \t]*)", frame)
    closing = re.search(r"[\r\n]([ \t]*).\Z", frame) if opening else None
    margin = closing[1] if closing else ""
    colon = re.search(r'"( ?: ?)', frame)
    return Style(
        unit=opening[2].removeprefix(margin) if opening else None,
        colon=colon[1] if colon else ":",
        comma=", " if ", " in frame or ("," not in frame and ": " in frame) else ",",
        newline=opening[1] + margin if opening else "\n",
        escapes_unicode=text.isascii() and re.search(r"\\u(?!00[0-7])", text.replace("\\\\", "")) is not None,
    )
