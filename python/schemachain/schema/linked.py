"""A schema after linking: 2020-12, whatever dialect it was written in, with assertions only."""

from __future__ import annotations

from typing import Any, Iterable, Union

Schema = Union[bool, dict[str, Any]]


class Linked:
    """The target of a `$ref`. In a linked schema, this object stands in place of the reference's text."""

    schema: Schema = True


def conjuncts(schema: Schema) -> list[dict[str, Any]]:
    """`schema`, and all that applies with it unconditionally through `$ref` and `allOf`."""
    found: dict[int, dict[str, Any]] = {}

    def visit(part: Schema) -> None:
        if isinstance(part, dict) and id(part) not in found:
            found[id(part)] = part
            for inner in ([part["$ref"].schema] if "$ref" in part else []) + part.get("allOf", []):
                visit(inner)

    visit(schema)
    return list(found.values())


def describing(schema: Schema, path: Iterable[str]) -> list[dict[str, Any]]:
    """What unconditionally describes the property at `path` below `schema`."""
    parts = conjuncts(schema)
    for key in path:
        parts = [inner for part in parts for inner in conjuncts(part.get("properties", {}).get(key, True))]
    return parts


def listed_values(schema: dict[str, Any]) -> list[Any] | None:
    """The values that `const` or `enum` allow; None where the schema has neither."""
    return [schema["const"]] if "const" in schema else schema.get("enum")
