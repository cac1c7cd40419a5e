"""The operations that change a tag, or that only follow such a change."""

from __future__ import annotations

from itertools import takewhile
from typing import Any

from ..values.equality import equal
from ..values.pointer import parse_pointer
from .history import History
from .schema_path import SchemaPath, pointer_to


def renames_tag(history: History, stage: int) -> bool:
    """
    Whether the `replace` of a `const` renames a value. It does for a tag, unless the union has one of the two values on
    both sides: a tool that compares schemas as plain JSON writes that for branches that have only changed places.
    """
    operation = history.operations[stage]
    pointer = pointer_to(SchemaPath(operation["path"]).descents)
    ends = ((end, history.trace(pointer, stage, end)) for end in (0, history.last))
    before, after = ([] if traced is None else history.stages[end].tags_beside(traced) for end, traced in ends)
    old = history.stages[stage].at(operation["path"])
    if all(equal(it, old) for it in before):
        return False
    is_kept = any(equal(it, old) for it in after) or any(equal(it, operation["value"]) for it in before)
    return operation.get("intended") is True or not is_kept


def reassigns_values(history: History, stage: int) -> bool:
    """Whether an operation may take values to another branch: it changes an `if`, or gives a branch another's tag."""
    operation = history.operations[stage]
    path = SchemaPath(operation["path"])
    if any(it.keys[0] == "if" for it in path.descents):
        return True
    pointer = pointer_to(path.descents)
    origin = history.trace(pointer, stage, 0)
    if origin is None or operation["op"] == "remove" or path.rest[:1] not in ([], ["enum"], ["const"]):
        return False
    own = history.stages[0].reading_at(origin).listed or []
    now = history.stages[stage + 1].reading_at(pointer).listed or []
    gained = [value for value in now if not any(equal(it, value) for it in own)]
    tags = history.stages[0].tags_beside(origin) if own and gained else []
    return any(equal(it, value) for value in gained for it in tags)


def is_in_condition(operation: dict[str, Any]) -> bool:
    own = takewhile(lambda it: it.kind != "definition", reversed(SchemaPath(operation["path"]).descents))
    return any(it.keys[0] in ("if", "not") for it in own)


def follows_rename(operation: dict[str, Any], others: list[dict[str, Any]]) -> bool:
    """Whether an operation only keeps an `if` or a `not` in step with a rename that the patch makes elsewhere."""
    if not (change := _rename_in(operation)) or not is_in_condition(operation):
        return False
    return any(not is_in_condition(it) and equal(_rename_in(it), change) for it in others)


def _rename_in(operation: dict[str, Any]) -> list[Any] | None:
    if operation["op"] == "move":
        return [parse_pointer(operation[field])[-1:] for field in ("from", "path")]
    is_listed = SchemaPath(operation["path"]).rest[:1] in (["enum"], ["const"])
    return [operation["value"]] if operation["op"] == "replace" and is_listed else None
