"""The schema of the documents that support a version."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from ..schema.keywords import map_keyword
from ..schema.linked import Linked, Schema, conjuncts, describing

#: Keywords that hold a test, whose meaning must stay as it is.
_TESTS = ("if", "not", "contains", "propertyNames")
#: Keywords whose schemas describe the same value as the schema around them.
_SAME_VALUE = ("allOf", "then", "else", "dependentSchemas")


def view_schema(root: Schema, aside: list[list[str]]) -> Schema:
    """
    Takes a linked schema over. In the result, the properties at the paths `aside` do not count, extra fields are
    allowed, and an object without a `required` list requires all that it declares.
    """
    for *path, key in aside:
        for holder in describing(root, path):
            if "required" in holder:
                holder["required"] = [name for name in holder["required"] if name != key]
            if "properties" in holder or "additionalProperties" in holder:
                holder.setdefault("properties", {})[key] = True
    return _Opener({path[-1] for path in aside}).open(root)


class _Opener:
    """`listed` says whether a schema around this one, for the same value, has a `required` list."""

    def __init__(self, aside: set[str]) -> None:
        self.aside = aside
        self.copies: dict[tuple[Linked, bool], Linked] = {}
        self.waiting: list[tuple[Linked, Callable[[], Schema]]] = []

    def open(self, root: Schema) -> Schema:
        opened = self.value(root, False)
        for copy, make in self.waiting:
            copy.schema = make()
        return opened

    def value(self, schema: Schema, listed: bool) -> Schema:
        parts = conjuncts(schema)
        listed = listed or any("required" in part for part in parts)
        opened = self.part(schema, listed)
        promised = [
            name
            for part in parts
            for name, declared in part.get("properties", {}).items()
            if declared is not False and name != "schemaType" and not (declared is True and name in self.aside)
        ]
        return opened if listed or isinstance(opened, bool) else {**opened, "required": promised}

    def part(self, schema: Schema, listed: bool) -> Schema:
        if isinstance(schema, bool):
            return schema

        def inner(child: Schema, path: list[str]) -> Schema:
            if path[0] in _TESTS:
                return child
            if path[0] in _SAME_VALUE:
                return self.part(child, listed)
            return self.value(child, listed and path[0] in ("oneOf", "anyOf"))

        opened: dict[str, Any] = {keyword: map_keyword(keyword, value, inner) for keyword, value in schema.items()}
        for keyword in ("additionalProperties", "unevaluatedProperties"):
            if opened.get(keyword) is False:
                del opened[keyword]
        if "properties" in opened:
            opened.pop("maxProperties", None)
        if "$ref" in schema:
            opened["$ref"] = self.reference(schema["$ref"], listed)
        # Extra fields may make a second branch fit.
        if "oneOf" in opened and "anyOf" in opened:
            opened["allOf"] = [*opened.get("allOf", ()), {"anyOf": opened.pop("oneOf")}]
        elif "oneOf" in opened:
            opened["anyOf"] = opened.pop("oneOf")
        return opened

    def reference(self, target: Linked, listed: bool) -> Linked:
        if (target, listed) not in self.copies:
            self.copies[target, listed] = Linked()
            self.waiting.append((self.copies[target, listed], partial(self.part, target.schema, listed)))
        return self.copies[target, listed]
