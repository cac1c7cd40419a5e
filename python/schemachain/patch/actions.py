"""What a patch does at one place of a document. `source` and `path` are keys below that place."""

from __future__ import annotations

from copy import deepcopy
from typing import Any, Callable, NamedTuple, Sequence

from ..errors import SchemachainError
from ..places.places import Trail, Visit
from ..values.equality import equal
from ..values.pointer import ABSENT, format_pointer
from ..values.text import preview

Keys = list[str]
Object = dict[str, Any]


class Default(dict[str, Any]):
    """An object that a patch has filled in. It comes from the new schema, so as an embedded document it is new."""


class Action(NamedTuple):
    op: str
    visit: Visit
    #: The same for actions that do the same, and for all renames.
    name: str
    path: Sequence[str] = ()
    source: Sequence[str] = ()


def rename(pairs: list[tuple[Any, Any]]) -> Action:
    def visit(value: Any, trail: Trail) -> Any:
        return next((deepcopy(new) for old, new in pairs if equal(old, value)), value)

    return Action("rename", visit, "rename")


def remove(name: str) -> Action:
    return _on_objects("remove", lambda holder, trail: holder.pop(name, None), [name])


def fill(name: str, value: Any) -> Action:
    return _on_objects("fill", lambda holder, trail: holder.setdefault(name, _as_default(value)), [name], (), value)


def transfer(op: str, source: Keys, path: Keys, prune: int = 0) -> Action:
    """Moves or copies a value, and never over another."""

    def edit(holder: Object, trail: Trail) -> None:
        value = get(holder, source)
        if value is ABSENT:
            return
        if blocked := _obstacle(holder, path):
            start, end, pointer = (format_pointer([*trail, *keys]) for keys in (source, path, blocked))
            found = preview(get(holder, blocked))
            problem = f"It cannot {op} {start} to {end}, because {pointer} already holds {found}"
            advice = "Mend the document, or write the step as a module that decides between them."
            raise SchemachainError("STEP_FAILED", f"{problem}. {advice}", pointer=pointer)
        if op == "copy":
            _put(holder, path, deepcopy(value))
        else:
            _put(holder, path, value, before=source[0])
            _drop(holder, source, prune)

    return _on_objects(op, edit, path, source)


def retract(path: Keys, closed: bool, filled: Any = ABSENT, source: Keys | None = None, prune: int = 0) -> Action:
    """Deletes a value that is still what was filled in, or what stands at `source`."""

    def edit(holder: Object, trail: Trail) -> None:
        value = get(holder, path)
        if value is ABSENT:
            return
        if equal(value, get(holder, source) if source else filled):
            _drop(holder, path, prune)
        elif closed:
            pointer = format_pointer([*trail, *path])
            problem = f"The earlier version has no place for {pointer}, which holds {preview(value)}"
            advice = "To drop such values on purpose, write the downgrade step."
            raise SchemachainError("DATA_LOSS", f"{problem}. {advice}", pointer=pointer)

    return _on_objects("retract", edit, path, source or (), closed, filled)


def _as_default(value: Any) -> Any:
    if isinstance(value, dict):
        return Default((key, _as_default(item)) for key, item in value.items())
    return list(map(_as_default, value)) if isinstance(value, list) else value


def _on_objects(
    op: str, edit: Callable[[Object, Trail], object], path: Keys, source: Sequence[str] = (), *details: object
) -> Action:
    def visit(value: Any, trail: Trail) -> Any:
        if isinstance(value, dict):
            edit(value, trail)
        return value

    return Action(op, visit, repr((op, path, source, details)), path, source)


def get(value: Any, path: Sequence[str]) -> Any:
    for key in path:
        value = value.get(key, ABSENT) if isinstance(value, dict) else ABSENT
    return value


def _obstacle(value: Any, path: Keys) -> Keys:
    """The keys that lead to the value which stands in the way of a new one; none where nothing does."""
    for depth, key in enumerate(path, 1):
        if key not in value:
            return []
        if not isinstance(value := value[key], dict):
            return path[:depth]
    return path


def _put(holder: Object, path: Keys, value: Any, before: str | None = None) -> None:
    """Sets a value to which nothing is an obstacle. A key that `holder` gains goes in front of `before`."""
    key, *rest = path
    followers = [] if key in holder or before is None else list(holder)[list(holder).index(before):]
    if rest:
        _put(holder.setdefault(key, {}), rest, value)
    else:
        holder[key] = value
    for follower in followers:
        holder[follower] = holder.pop(follower)


def _drop(holder: Object, path: Keys, prune: int) -> None:
    """Deletes a value, and those of the innermost `prune` objects around it that this leaves empty."""
    key, *rest = path
    if rest:
        _drop(holder[key], rest, prune)
    if not rest or (len(rest) <= prune and not holder[key]):
        del holder[key]
