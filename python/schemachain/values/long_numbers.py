"""Notices where a step has dropped a long number, as a test for `float` does with a `Decimal`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, Callable

from .held import Held
from .numbers import is_long
from .pointer import format_pointer, parse_pointer, value_at
from .text import write

_DIGITS = re.compile("[1-9][0-9]*")


def _places(value: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[Any, tuple[str, ...]]]:
    if isinstance(value, (dict, list)):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _places(item, (*path, str(key)))
    # A short Decimal, as from a caller's parse_float=Decimal, is a float in all but its type.
    elif is_long(value) and not (isinstance(value, Decimal) and Decimal(repr(float(value))) == value):
        yield value, path


def _is_within(path: Sequence[str], pattern: Sequence[str]) -> bool:
    return len(pattern) <= len(path) and all(key in ("*", it) for key, it in zip(pattern, path))


def watch_long_numbers(before: Held, consumes: Sequence[str]) -> Callable[[Held, list[Any]], str | None]:
    """
    Call it before the step. It returns a function that takes the result and the children that went along their own
    chains, and gives the pointer of a long number that is gone.
    """
    declared = [parse_pointer(pointer) for pointer in consumes]
    places = [it for it in _places(before.value) if not any(_is_within(it[1], pattern) for pattern in declared)]
    count = len(before.long)

    def lost(after: Held, children: list[Any]) -> str | None:
        kept = set(after.long)
        written: set[str] = set()
        for number, path in places:
            now = value_at(after.value, path)
            if number in kept:
                if len(after.long) < count and now is not False and now in (0, None):
                    return format_pointer(path)
            # Another long number in its place is the result of arithmetic.
            elif not is_long(now):
                written = written or set(_DIGITS.findall(write([after.value, children])))
                if not written.issuperset(_DIGITS.findall(str(number))):
                    return format_pointer(path)
        return None

    return lost
