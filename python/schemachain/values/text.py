"""Reads and writes JSON text without rounding a number or dropping a key."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NoReturn

from ..errors import SchemachainError
from .held import too_deep
from .numbers import SpelledFloat, WholeFloat, number_text, read_fraction, read_integer
from .pointer import ABSENT, format_pointer


class _Repeat(Exception):
    """A key stands twice in one object."""


def _members(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        raise _Repeat
    return members


def refuse_constant(word: str) -> NoReturn:
    raise ValueError(f"{word}, as json.dumps writes it, is no JSON; replace it with null or a string")


_EXACT = json.JSONDecoder(
    object_pairs_hook=_members, parse_float=read_fraction, parse_int=read_integer, parse_constant=refuse_constant
)


def parse(text: str) -> Any:
    """The value of a JSON text. Numbers remember their spelling, and a key that stands twice is refused."""
    try:
        try:
            return _EXACT.decode(text)
        except _Repeat:
            path = _first_repeat(json.loads(text, object_pairs_hook=tuple))
            problem = f"the key {preview(path[-1])} is a duplicate, so one value would be lost; keep one"
            raise SchemachainError("BAD_JSON", f"Bad JSON: {problem}.", pointer=format_pointer(path)) from None
    except RecursionError:
        raise too_deep() from None
    except ArithmeticError as cause:
        raise SchemachainError("TOO_LARGE", "A number's exponent is past what Python's Decimal holds.") from cause
    except ValueError as cause:
        raise bad_json(cause) from cause


def bad_json(cause: ValueError) -> SchemachainError:
    if not isinstance(cause, json.JSONDecodeError):
        return SchemachainError("BAD_JSON", f"Bad JSON: {cause}.")
    before, after = cause.doc[: cause.pos].rstrip(), cause.doc[cause.pos:]
    problem = cause.msg[0].lower() + re.sub(r"( starting)? at$", "", cause.msg[1:])
    if after.startswith(("//", "/*", "#")):
        problem = "a comment, which JSON does not allow"
    elif before.endswith(",") and after.startswith(("}", "]")):
        problem = "a trailing comma, which JSON does not allow"
    elif not after.strip():
        problem = "the text ends too early" if before else "the text is empty"
    line = f"line {cause.lineno}, " if "\n" in cause.doc.rstrip() else ""
    return SchemachainError("BAD_JSON", f"Bad JSON at {line}column {cause.colno}: {problem}.")


def _first_repeat(value: object) -> list[Any]:
    """The path of the first repeated key, in a value whose objects are tuples of pairs."""
    pairs = value if isinstance(value, tuple) else list(enumerate(value)) if isinstance(value, list) else []
    for key, item in pairs:
        if path := _first_repeat(item):
            return [key, *path]
    seen = set()
    for key, _ in pairs:
        if key in seen:
            return [key]
        seen.add(key)
    return []


@dataclass(frozen=True)
class Style:
    """How a text is laid out."""

    #: One level of indentation; None where all stands on one line.
    unit: str | None = None
    colon: str = ":"
    comma: str = ","
    #: The line break, with the indentation of the value as a whole.
    newline: str = "\n"
    escapes_unicode: bool = False
    keeps_spelling: bool = True


_SURROGATE = re.compile("[\ud800-\udfff]")


def write(value: Any, style: Style = Style()) -> str:
    """The text of a JSON value."""
    quote = json.JSONEncoder(ensure_ascii=style.escapes_unicode).encode

    def text_of(value: Any, newline: str) -> str:
        if isinstance(value, str):
            return quote(value)
        if value is None or isinstance(value, bool):
            return "null" if value is None else "true" if value else "false"
        if isinstance(value, (WholeFloat, SpelledFloat)) and style.keeps_spelling:
            return value.text
        if isinstance(value, (int, float, Decimal)):
            return number_text(value)
        inner = newline + (style.unit or "")
        parts = []
        if isinstance(value, dict):
            for key, item in value.items():
                parts.append(quote(key) + style.colon + text_of(item, inner))
        else:
            for item in value:
                parts.append(text_of(item, inner))
        body = style.comma.join(parts) if style.unit is None or not parts else inner + f",{inner}".join(parts) + newline
        return f"{{{body}}}" if isinstance(value, dict) else f"[{body}]"

    # Half a surrogate pair has no encoding, so it stays an escape.
    return _SURROGATE.sub(lambda half: f"\\u{ord(half[0]):04x}", text_of(value, style.newline))


def preview(value: object) -> str:
    """A value, short enough for a message."""
    if value is ABSENT:
        return "nothing"
    if isinstance(value, (dict, list)):
        return "an object" if isinstance(value, dict) else "an array"
    text = write(value[:61] if isinstance(value, str) else value, Style(keeps_spelling=False))
    return f"{text[:59]}…" if len(text) > 60 else text
