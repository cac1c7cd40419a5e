"""What an operation on the schema means for the documents."""

from __future__ import annotations

from itertools import takewhile
from typing import Any, Callable, NamedTuple

from ..values.pointer import ABSENT, member
from . import actions
from .draft import Draft, Refusal
from .schema_path import Descent, SchemaPath, pointer_to

_VERBS = {"move": "moves", "copy": "copies"}


class Effect(NamedTuple):
    #: The schema at whose places the actions run.
    owner: list[Descent]
    forward: actions.Action | None
    backward: actions.Action | None
    #: Whether nothing can take it back.
    lossy: bool


class Schemas(NamedTuple):
    """The schema before the whole patch, before this operation, and after it."""

    original: Draft
    before: Draft
    after: Draft
    #: Whether the objects under the schema at a pointer may have a value of the old version under a name.
    holds: Callable[[str, str], bool]

    def requires(self, path: list[Descent]) -> bool:
        lists = (schema.at(f"{pointer_to(path[:-1])}/required") for schema in (self.original, self.before))
        return any(isinstance(names, list) and path[-1].keys[1] in names for names in lists)


def ambiguous(problem: str, advice: str = "Write this step as a module instead.") -> Refusal:
    return Refusal(f"{problem}, so its meaning for the documents is ambiguous. {advice}")


def meaning_of(operation: dict[str, Any], schemas: Schemas) -> list[Effect]:
    """The effects of any operation but the `replace` of an enum entry."""
    op, path = operation["op"], SchemaPath(operation["path"])
    if op in ("replace", "test") or (op in _VERBS and operation["from"] == operation["path"]):
        return []
    if op == "remove":
        return [_removal(each, schemas) for each in _properties_at(path, schemas.before)]
    if op in _VERBS:
        source = SchemaPath(operation["from"])
        if ["properties"] in (path.rest, source.rest):
            raise ambiguous(f'{_VERBS[op]} a whole "properties"')
        if source.end != "definition":
            return _transfer(op, source, path, schemas)
    return [_addition(each, schemas) for each in _properties_at(path, schemas.after)]


def _properties_at(path: SchemaPath, schema: Draft) -> list[list[Descent]]:
    if path.end == "property":
        return [path.descents]
    value = schema.at(f"{pointer_to(path.descents)}/properties")
    names = value if path.rest == ["properties"] and isinstance(value, dict) else ()
    return [[*path.descents, Descent("property", ("properties", name))] for name in names]


def _is_closed(schema: object) -> bool:
    if not isinstance(schema, dict) or "patternProperties" in schema:
        return False
    return schema.get("additionalProperties", schema.get("unevaluatedProperties")) is False


def _removal(path: list[Descent], schemas: Schemas) -> Effect:
    schema, name = schemas.before.at(pointer_to(path)), path[-1].keys[1]
    is_emptied = _is_closed(schema) and member(schema, "type") == "object" and not schema.get("properties")
    remade = actions.fill(name, {}) if schemas.requires(path) else None
    return Effect(path[:-1], actions.remove(name), remade, lossy=not is_emptied)


def _addition(path: list[Descent], schemas: Schemas) -> Effect:
    owner, pointer, name = path[:-1], pointer_to(path), path[-1].keys[1]
    filled = schemas.after.default_at(pointer)
    forward = None if filled is ABSENT else actions.fill(name, filled)
    if filled is ABSENT and schemas.after.at(f"{pointer}/type") == "object":
        filled = {}
    if schemas.before.at(pointer) is not ABSENT or (filled is not ABSENT and schemas.holds(pointer_to(owner), name)):
        # Afterwards a default that was filled in cannot be told from a value that the old version held.
        return Effect(owner, forward, None, lossy=forward is not None)
    closed = _is_closed(schemas.before.at(pointer_to(owner)))
    backward = actions.retract([name], closed, filled) if closed or filled is not ABSENT else None
    return Effect(owner, forward, backward, lossy=False)


def _transfer(op: str, source: SchemaPath, target: SchemaPath, schemas: Schemas) -> list[Effect]:
    if "property" not in (source.end, target.end) or (op == "copy" and target.end == "definition"):
        return []
    if source.end != target.end:
        raise ambiguous(f"{_VERBS[op]} between a property and something that is not one")
    pairs = list(zip(source.descents, target.descents))
    shared = next((index for index, (one, other) in enumerate(pairs) if one != other), len(pairs))
    # A property may leave its branch for the schema around the union. That concerns only the values of the branch.
    level = list(takewhile(lambda it: it.kind in ("same", "branch"), source.descents[shared:]))
    owned = shared + max((end for end, it in enumerate(level, 1) if it.kind == "branch"), default=0)
    ways = source.descents[owned:], target.descents[shared:]
    for crossed in ways[0] + ways[1]:
        if crossed.kind not in ("property", "same"):
            raise ambiguous(f'{_VERBS[op]} a property into or out of "{crossed.keys[0]}"')
    start, end = ([it.keys[1] for it in way if it.kind == "property"] for way in ways)
    if start == end:
        return []
    if start[: len(end)] == end[: len(start)]:
        raise ambiguous(f"{_VERBS[op]} between a property and one inside it")
    prune = _optional_holders(target.descents, shared, schemas)
    closed = _is_closed(schemas.before.at(pointer_to(target.descents[:-1])))
    moved_back = actions.transfer(op, end, start, prune)
    backward = moved_back if op == "move" else actions.retract(end, closed, source=start, prune=prune)
    holder = pointer_to(source.descents[:owned] if len(end) == 1 else target.descents[:-1])
    overwrites = schemas.before.at(pointer_to(target.descents)) is not ABSENT or schemas.holds(holder, end[-1])
    effect = Effect(source.descents[:owned], actions.transfer(op, start, end), backward, lossy=overwrites)
    # The reverse runs last to first. It would take a value that has come to stand under the old name for the moved one.
    vacant = Effect(effect.owner, None, actions.retract(start, closed=True), lossy=False)
    return [effect, vacant] if op == "move" else [effect]


def _optional_holders(path: list[Descent], outermost: int, schemas: Schemas) -> int:
    """How many of the objects around a property, from the innermost up to the `outermost` descent, may be absent."""
    holders = [path[:end] for end in range(len(path) - 1, outermost, -1) if path[end - 1].kind == "property"]
    return next((count for count, holder in enumerate(holders) if schemas.requires(holder)), len(holders))
