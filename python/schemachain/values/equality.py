"""Equality of JSON values, where Python's own would take `true` for `1`."""

from __future__ import annotations

from typing import Any, Callable


def identity(value: Any, scalar: Callable[[Any], Any] = lambda it: it) -> object:
    """Something hashable that is equal for equal JSON values. The order of keys does not count."""
    if isinstance(value, dict):
        return frozenset((key, identity(item, scalar)) for key, item in value.items())
    if isinstance(value, list):
        return tuple(identity(item, scalar) for item in value)
    return (bool, value) if isinstance(value, bool) else scalar(value)


def equal(a: object, b: object) -> bool:
    return a == b and (isinstance(a, str) or identity(a) == identity(b))
