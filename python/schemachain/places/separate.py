"""Finds a test that all values of one schema pass, and none of another."""

from __future__ import annotations

from typing import Collection

from .part import KINDS, Reading
from .tests import Test, all_of, among, any_of, at, joining, negated, of_kinds

#: How far below a value its tag is looked for.
_DEEPEST = 3

_KEYWORDS_OF = {
    "object": {"properties", "required", "patternProperties", "additionalProperties", "unevaluatedProperties"},
    "array": {"items", "prefixItems", "unevaluatedItems"},
}


class Separator:
    def __init__(self, unreliable: Collection[str]) -> None:
        #: The keys that must not serve as tags.
        self._unreliable = unreliable

    def branches(self, own: Reading, rival: Reading) -> Test | None:
        """
        For two branches of a union, with two exceptions. All that can happen to a scalar is that an `enum` renames it,
        and one that a branch lists is meant for that branch, whatever else allows it. And a branch without a `type` is
        for the kind that its keywords are about, as nothing in it applies to others.
        """
        return among(own.values) or self._apart(own, rival, 0)

    def _apart(self, own: Reading, rival: Reading, depth: int) -> Test | None:
        if own.is_empty or rival.is_empty:
            return not own.is_empty
        test = _barred(own, rival)
        if test is None and (others := _barred(rival, own)):
            test = negated(others)
        if test is None:
            test = self._by_kinds(own, rival, depth)
        # Where a schema is a union itself, each of its branches may differ in a way of its own.
        if test is None and (parts := own.alternatives()):
            each = (self._apart(it, rival, depth) if depth else self.branches(it, rival) for it in parts)
            test = joining(any_of, each)
        if test is None and (parts := rival.alternatives()):
            test = joining(all_of, (self._apart(own, it, depth) for it in parts))
        return test

    def _by_kinds(self, own: Reading, rival: Reading, depth: int) -> Test | None:
        meant = [kind for kind, words in _KEYWORDS_OF.items() if any(words & it.schema.keys() for it in own.parts)]
        kinds = own.kinds or (meant if meant and not depth else KINDS)
        shared = [kind for kind in kinds if kind in (rival.kinds or KINDS) and (depth or kind in _KEYWORDS_OF)]
        tests = joining(any_of, (self._by_members(kind, own, rival, depth) for kind in shared))
        return None if tests is None else any_of([of_kinds([kind for kind in kinds if kind not in shared]), tests])

    def _by_members(self, kind: str, own: Reading, rival: Reading, depth: int) -> Test | None:
        """By a member that one of the two must have: a property, or the first element."""
        owned = self._needed(kind, own)
        for key in dict.fromkeys([*owned, *self._needed(kind, rival)]) if depth < _DEEPEST else ():
            if (test := self._apart(own.member(key), rival.member(key), depth + 1)) is not None:
                return at(key, test) if key in owned else all_of([of_kinds([kind]), negated(at(key, negated(test)))])
        return None

    def _needed(self, kind: str, value: Reading) -> list[str | int]:
        if kind != "object":
            return [0] if kind == "array" and any(value.all("minItems", int)) else []
        keys = [key for key in value.required if key not in self._unreliable]
        return [*(key for key in keys if key in value.tags), *keys]


def _barred(value: Reading, other: Reading) -> Test | None:
    """The values that one lists, if the other bars them all."""
    return None if any(map(other.may_accept, value.values or ())) else among(value.values)
