"""Questions about a value, which tell its branch. Each is a boolean, or a tuple that starts with what it asks."""

from __future__ import annotations

from typing import Any, Callable, Iterable, Union

from ..values.equality import identity
from .part import kind_of

Test = Union[bool, tuple[Any, ...]]
Join = Callable[[list[Test]], Test]


def passes(test: Test, value: Any) -> bool:
    if isinstance(test, bool):
        return test
    if test[0] == "values":
        return not isinstance(value, (dict, list)) and identity(value) in test[1]
    if test[0] == "at":
        key = test[1]
        is_there = isinstance(value, list) and key < len(value) if isinstance(key, int) else _has(value, key)
        return is_there and passes(test[2], value[key])
    if test[0] == "kinds":
        return kind_of(value) in test[1]
    if test[0] == "not":
        return not passes(test[1], value)
    return (all if test[0] == "all" else any)(passes(it, value) for it in test[1])


def _has(value: object, key: str) -> bool:
    return isinstance(value, dict) and key in value


def negated(test: Test) -> Test:
    return not test if isinstance(test, bool) else test[1] if test[0] == "not" else ("not", test)


def all_of(tests: list[Test]) -> Test:
    return _joined(tests, True)


def any_of(tests: list[Test]) -> Test:
    return _joined(tests, False)


def _joined(tests: list[Test], is_all: bool) -> Test:
    if (not is_all) in tests:
        return not is_all
    distinct = tuple(dict.fromkeys(it for it in tests if it is not is_all))
    if len(distinct) > 1:
        return ("all" if is_all else "any", distinct)
    return distinct[0] if distinct else is_all


def at(key: str | int, test: Test) -> Test:
    """Asks of a member or an element, and fails where there is none."""
    return test and ("at", key, test)


def of_kinds(kinds: list[str]) -> Test:
    return bool(kinds) and ("kinds", tuple(kinds))


def among(values: list[Any] | None) -> Test | None:
    """None for values that the runners could compare differently: objects, arrays, fractions and long numbers."""
    if values is None or not all(map(_is_simple, values)):
        return None
    return ("values", frozenset(map(identity, values)))


def _is_simple(value: Any) -> bool:
    kind = kind_of(value)
    return bool(abs(value) < 2**53 and value == int(value)) if kind == "number" else kind not in ("array", "object")


def joining(join: Join, tests: Iterable[Test | None]) -> Test | None:
    """None as soon as one of the tests is."""
    found = []
    for test in tests:
        if test is None:
            return None
        found.append(test)
    return join(found)
