"""A schema at each stage of a patch, and where a part of one stage stands in another."""

from __future__ import annotations

import re
from typing import Any

from ..values.pointer import format_pointer
from .draft import Draft

#: An operation, as far as it changes where things stand: its `op`, `path` and `from`.
_Edit = tuple[str, str, str]

_INVERSES = {"add": "remove", "copy": "remove", "remove": "add"}


class History:
    def __init__(self, original: Draft) -> None:
        self.operations: list[dict[str, Any]] = []
        #: The first is the schema as it is written, and each operation adds one.
        self.stages = [original]
        self._edits: list[_Edit] = []

    @property
    def last(self) -> int:
        return len(self._edits)

    def add(self, operation: Any) -> None:
        """Refuses an operation that does not apply."""
        draft = self.stages[-1].snapshot()
        draft.admit(operation)
        draft.apply(operation)
        path = operation["path"]
        if path.endswith("/-") and isinstance(entries := draft.at(path[:-2]), list):
            path = f"{path[:-1]}{len(entries) - 1}"
        self.operations.append(operation)
        self.stages.append(draft)
        self._edits.append((operation["op"], path, operation.get("from", "")))

    def holds(self, holder: str, name: str, stage: int) -> bool:
        """Whether documents may reach a stage with a value of the old version under this name, whoever declares it."""
        origin, end = self.trace(holder, stage, 0), format_pointer(["properties", name])
        taken = (it for it in self.operations[:stage] if it["op"] in ("move", "remove"))
        has_left = any(it["from" if it["op"] == "move" else "path"].endswith(end) for it in taken)
        return origin is not None and not has_left and self.stages[0].declares(name, origin)

    def trace(self, pointer: str, start: int, end: int) -> str | None:
        """Where the part at `pointer` in one stage stands in another; None if it has not come yet, or has gone."""
        edits, follow = (self._edits[start:end], _after) if start <= end else (self._edits[end:start][::-1], _before)
        for edit in edits:
            if (traced := follow(edit, pointer)) is None:
                return None
            pointer = traced
        return pointer


def is_within(pointer: str, outer: str) -> bool:
    return f"{pointer}/".startswith(f"{outer}/")


def _after(edit: _Edit, pointer: str) -> str | None:
    op, path, source = edit
    if op == "test":
        return pointer
    if op == "replace":
        # What replaces a schema stands for the same values, but its parts are new.
        return None if pointer.startswith(f"{path}/") else pointer
    if op == "remove":
        return None if is_within(pointer, path) else _shifted(pointer, path, -1)
    if op == "move" and is_within(pointer, source):
        return path + pointer[len(source):]
    moved = _shifted(_shifted(pointer, source, -1) if op == "move" else pointer, path, 1)
    return None if is_within(moved, path) else moved


def _before(edit: _Edit, pointer: str) -> str | None:
    op, path, source = edit
    if op == "copy" and is_within(pointer, path):
        return source + pointer[len(path):]
    return _after((op, source, path) if op == "move" else (_INVERSES.get(op, op), path, ""), pointer)


def _shifted(pointer: str, path: str, by: int) -> str:
    """Where a part stands once a list of schemas has gained or lost the one at `path`."""
    found = re.fullmatch("(.*/(?:oneOf|anyOf|allOf|prefixItems|items)/)([0-9]+)", path, re.DOTALL)
    own = re.match(f"{re.escape(found[1])}([0-9]+)", pointer) if found else None
    if not found or not own or int(own[1]) < int(found[2]):
        return pointer
    return f"{found[1]}{int(own[1]) + by}{pointer[own.end():]}"
