"""
Runs the actions of a patch. Values are sorted into their branches before the first, while the document is still valid:
an action may change the very tag that tells them apart.
"""

from __future__ import annotations

from contextvars import ContextVar
from copy import deepcopy
from typing import Any, NamedTuple, Sequence

from ..places.places import Places, Trail, Visit, When
from ..places.tests import Test, passes
from ..values.pointer import ABSENT
from .actions import Action, get


class _Notes:
    """What is known of one value while a patch runs."""

    def __init__(self, is_default: bool = False) -> None:
        #: A default is as the patch's author wants it, and so belongs to no branch.
        self.is_default = is_default
        #: By the index of a branch in the program, whether the value belongs to it.
        self.branches: dict[int, bool] = {}
        #: The owner that has done an action here, by the action's name.
        self.done: dict[str, str] = {}
        self._below: dict[str | int, _Notes] = {}

    def at(self, trail: Sequence[str | int]) -> _Notes:
        notes = self
        for key in trail:
            notes = notes._below.get(key) or notes._below.setdefault(key, _Notes(notes.is_default))
        return notes

    def put(self, path: Sequence[str], notes: _Notes) -> None:
        self.at(path[:-1])._below[path[-1]] = notes


_NOTES: ContextVar[_Notes] = ContextVar("notes")


class Operation(NamedTuple):
    places: Places
    action: Action
    #: The same for the operations on one part of the schema.
    owner: str


class Program:
    def __init__(self) -> None:
        #: Each runs over the whole document before the next.
        self.operations: list[Operation] = []
        #: Whether it says the same for two parts of the schema that apply to one value.
        self.repeats = False
        self._sortings: list[tuple[Places, When]] = []

    def add_branch(self, union: Places, test: Test) -> When:
        """`union` says where it stands in the document that the program is given."""
        index = len(self._sortings)

        def belongs(value: Any, trail: Trail) -> bool:
            notes = _NOTES.get().at(trail)
            # A place that the patch has only just put under a union is sorted when it is first met.
            if index not in notes.branches:
                notes.branches[index] = not notes.is_default and passes(test, value)
            return notes.branches[index]

        self._sortings.append((union, belongs))
        return belongs

    def run(self, document: Any) -> Any:
        if not (self.repeats or any(it.places.told for it in self.operations)):
            for places, action, _ in self.operations:
                document = places.walk(document, action.visit)
            return document
        token = _NOTES.set(_Notes())
        try:
            for union, belongs in self._sortings:
                union.walk(document, lambda value, trail: (belongs(value, trail), value)[1])
            for places, action, owner in self.operations:
                document = places.walk(document, _keeping_notes(action, owner))
            return document
        finally:
            _NOTES.reset(token)


def _keeping_notes(action: Action, owner: str) -> Visit:
    def visit(value: Any, trail: Trail) -> Any:
        notes = _NOTES.get().at(trail)
        # A tag is declared both around a union and in its branches, so a patch says twice what must happen once.
        if notes.done.get(action.name, owner) != owner:
            return value
        if action.op == "fill" and get(value, action.path) is ABSENT:
            notes.put(action.path, _Notes(is_default=True))
        elif action.op == "copy" and get(value, action.source) is not ABSENT:
            notes.put(action.path, deepcopy(notes.at(action.source)))
        elif action.op == "move" and get(value, action.source) is not ABSENT:
            notes.put(action.path, notes.at(action.source))
            notes.put(action.source, _Notes())
        result = action.visit(value, trail)
        if action.op != "rename" or result is not value:
            notes.done[action.name] = owner
        return result

    return visit
