"""Deep copies that hold JSON values only, so that what is validated is what is stored."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import Decimal
from enum import Enum
from typing import Any, Callable

from ..errors import SchemachainError
from .numbers import MAX_SAFE_INTEGER, SpelledFloat, WholeFloat, for_steps
from .pointer import format_pointer

MAX_DEPTH = 1000

_SCALARS = frozenset((int, float, bool, type(None), WholeFloat, SpelledFloat))


class _Refusal(Exception):
    """Unwinds the copy from a value that JSON cannot hold, and collects the path on the way."""

    def __init__(self, what: str) -> None:
        self.what = what
        self.path: list[str | int] = []


def too_deep() -> SchemachainError:
    limit = f"the limit is {MAX_DEPTH} levels, or fewer where sys.setrecursionlimit() leaves no room"
    return SchemachainError("TOO_LARGE", f"The document is nested too deeply ({limit}).")


class Held:
    """A copy of a value that is JSON throughout and shared with nobody. `code` reports a value that is not JSON."""

    def __init__(self, value: object, code: str = "INVALID_INPUT") -> None:
        #: What was copied.
        self.source = value
        #: The numbers in it that a float could not be trusted with.
        self.long: list[int | Decimal] = []
        #: Whether it has numbers that `json.dumps` would write wrongly, or a caller would not know again.
        self.special = False
        self._around: set[int] = set()
        try:
            self.value: Any = self._copy(value)
        except RecursionError:
            raise too_deep() from None
        except _Refusal as refusal:
            pointer = format_pointer(reversed(refusal.path))
            message = f"{pointer or 'The document'} is {refusal.what}, which JSON cannot hold. Use a JSON value there."
            raise SchemachainError(code, message, pointer=pointer) from None

    @classmethod
    def adopt(cls, parsed: object) -> Held:
        """Takes over, without a copy, a value that has just been parsed and has no long number."""
        held = cls(None)
        held.value, held.special = parsed, True
        return held

    def release(self) -> Any:
        """The value for a caller, whose floats are floats again."""
        if not self.special:
            return self.value
        return map_scalars(self.value, lambda it: float(it) if isinstance(it, (WholeFloat, SpelledFloat)) else it)

    def _copy(self, value: Any) -> Any:
        if not isinstance(value, (dict, list, tuple, Mapping)):
            return self._scalar(value)
        if id(value) in self._around:
            raise _Refusal("a reference to an object around it (a cycle)")
        if len(self._around) >= MAX_DEPTH:
            raise too_deep()
        self._around.add(id(value))
        is_array = isinstance(value, (list, tuple))
        copy: Any = [None] * len(value) if is_array else {}
        key: Any
        for key, item in enumerate(value) if is_array else value.items():  # type: ignore[union-attr]
            if not is_array and type(key) is not str:
                if not isinstance(key, str):
                    raise _Refusal(f"a dict with the key {key!r} in place of a string")
                key = str.__str__(key)
            kind = type(item)
            if kind is str or (kind is int and -MAX_SAFE_INTEGER <= item <= MAX_SAFE_INTEGER):
                copy[key] = item
                continue
            try:
                copy[key] = self._scalar(item) if kind in _SCALARS else self._copy(item)
            except _Refusal as refusal:
                refusal.path.append(key)
                raise
        self._around.remove(id(value))
        return copy

    def _scalar(self, value: Any) -> Any:
        kind = type(value)
        if kind is int:
            if abs(value) > MAX_SAFE_INTEGER:
                self.long.append(value)
        elif kind is float:
            if not math.isfinite(value):
                raise _Refusal(str(value))
            if value.is_integer():
                self.special = True
                return for_steps(value)
        elif kind is WholeFloat or kind is SpelledFloat:
            self.special = True
        elif isinstance(value, Decimal):
            if not value.is_finite():
                raise _Refusal(str(value))
            self.special = True
            self.long.append(value)
        elif value is not None and kind is not str and kind is not bool:
            return self._copy(_plain(value))
        return value


def _plain(value: object) -> object:
    """The JSON value behind an enum, or behind a subclass such as numpy's float."""
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, (int, float)):
        return int(value) if isinstance(value, int) else float(value)
    raise _Refusal(f"an instance of {type(value).__name__}")


def map_scalars(value: Any, replace: Callable[[Any], Any]) -> Any:
    """A deep copy of a JSON value, with each scalar replaced."""
    if not isinstance(value, (dict, list)):
        return replace(value)
    copy = value.copy()
    # A comprehension would take a second stack frame for each level.
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        copy[key] = map_scalars(item, replace)
    return copy
