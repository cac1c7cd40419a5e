"""Notices where a step has put a long number through a float, as `float(id)` and `id / 2` do."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any, Callable, Iterator

from .held import Held
from .numbers import MAX_SAFE_INTEGER, WholeFloat
from .pointer import format_pointer

_LONG_DIGITS = re.compile(r"-?[0-9][0-9.]{15,}(?:e[+-][0-9]+)?")


def watch_rounding(before: Held) -> Callable[[Any], str | None]:
    """Call it before the step. It returns a function that gives the pointer of a rounded value in the result."""
    # A short Decimal, as from a caller's parse_float=Decimal, loses nothing as a float.
    at_risk = [n for n in before.long if isinstance(n, int) or Decimal(repr(float(n))) != n]
    floats = {float(Decimal(number)) for number in at_risk} - {0}
    spellings = {repr(number) for number in floats}
    integers = {int(number) for number in floats if MAX_SAFE_INTEGER < abs(number) < float("inf")}
    has_long_integer = any(isinstance(number, int) for number in at_risk)

    def suspects(value: Any, path: tuple[str | int, ...] = ()) -> Iterator[tuple[Any, tuple[str | int, ...]]]:
        if isinstance(value, (dict, list)):
            for key, item in value.items() if isinstance(value, dict) else enumerate(value):
                yield from suspects(item, (*path, key))
        elif isinstance(value, (float, WholeFloat)):
            if value in floats or (has_long_integer and abs(value) > MAX_SAFE_INTEGER):
                yield (float, value), path
        elif isinstance(value, int):
            if value in integers:
                yield value, path
        elif isinstance(value, str) and not spellings.isdisjoint(_LONG_DIGITS.findall(value)):
            yield value, path

    given = {value for value, _ in suspects(before.value)}
    return lambda after: next((format_pointer(path) for value, path in suspects(after) if value not in given), None)
