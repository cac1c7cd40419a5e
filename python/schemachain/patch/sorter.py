"""
Finds the places of the operations of one program. Halfway through a patch, documents fit no schema, so each branch is
traced to the schema that they fit when the program starts, and its test is taken from there.
"""

from __future__ import annotations

from typing import Callable

from ..places.graph import Address, address_of
from ..places.part import Part, Reading, are_disjoint
from ..places.places import Places, When
from ..places.tests import Test
from ..values.equality import equal
from ..values.pointer import ABSENT, member
from .draft import Draft
from .history import History
from .program import Program
from .schema_path import SchemaPath, pointer_to


class Sorter:
    def __init__(self, history: History, next: Draft | None = None) -> None:
        """With `next`, the schema that the patch leads to, it is for the reverse."""
        self.program = Program()
        self._history = history
        self._next = next
        self._start = next or history.stages[0]
        self._known: dict[tuple[Part, Test], When] = {}

    def places_of(self, pointer: str, stage: int) -> Places:
        """Where the schema at `pointer` in a stage applies."""

        def tell(branch: Part, siblings: tuple[Part, ...], is_alike: Callable[[Part], bool]) -> When | str | None:
            tests, address = self._start.branch_tests, self._traced(branch, stage)
            others = {traced: it for it in siblings if (traced := self._traced(it, stage))}
            if address is None or address not in tests.branches:
                # A branch that is only added to a union holds none of the values.
                fork = next((tests.branches[it][1] for it in others if it in tests.branches), None)
                is_added = fork and fork.is_union and all(address_of(it) in others for it in fork.branches)
                return None if is_added else "rewritten"
            test = tests.of(address, lambda rival: rival in others and is_alike(others[rival]))
            if test is None:
                return "unclear"
            holder = tests.branches[address][2]
            if (holder, test) not in self._known:
                self._known[holder, test] = self.program.add_branch(self._start.may_apply(holder), test)
            return self._known[holder, test]

        return self._history.stages[stage].places_of(pointer, tell)

    def sorts_around(self, pointer: str, stage: int) -> bool:
        """Whether, going forward, it has told the branches of a fork in which the part at `pointer` stands."""
        descents, holders = SchemaPath(pointer).descents, {address_of(holder) for holder, _ in self._known}
        outers = (self._history.trace(pointer_to(descents[:end]), stage, 0) for end in range(len(descents) + 1))
        users = (user for outer in outers if outer is not None for user in self._start.users_of(outer))
        return any((self._start.file, user) in holders for user in users)

    def _traced(self, branch: Part, stage: int) -> Address | None:
        file, pointer = address_of(branch)
        if file != self._history.stages[0].file:
            return file, pointer
        traced = self._history.trace(pointer, stage, self._history.last if self._next else 0)
        if traced and self._next:
            traced = _counterpart(traced, self._history.stages[-1], self._next)
        return (self._start.file, traced) if traced else None


def _counterpart(pointer: str, patched: Draft, next: Draft) -> str | None:
    """The branch of the new schema that stands for one of the patched schema. They may be in another order."""
    holder, _, key = pointer.rpartition("/")
    place = holder if key.isdigit() else pointer
    own, others = patched.at(place), next.at(place)
    if equal(own, others):
        return pointer
    ref = member(patched.at(pointer), "$ref")
    if not isinstance(own, list) or not isinstance(others, list):
        return pointer if member(others, "$ref") == ref else None
    pointers = [f"{place}/{index}" for index in range(len(others))]
    named = [it for it in pointers if ref is not ABSENT and member(next.at(it), "$ref") == ref]
    fitting = named or [it for it in pointers if not _are_told_apart(patched.reading_at(pointer), next.reading_at(it))]
    if len(fitting) == 1:
        return fitting[0]
    return pointer if len(own) == len(others) and (not fitting or pointer in fitting) else None


def _are_told_apart(a: Reading, b: Reading) -> bool:
    return are_disjoint(a.kinds, b.kinds) or any(are_disjoint(it, b.tags.get(name)) for name, it in a.tags.items())
