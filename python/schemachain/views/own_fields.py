"""Which fields a linked schema declares, in any of its branches."""

from __future__ import annotations

from typing import Any, Iterable

from ..schema.linked import Schema, conjuncts
from ..schema.pattern import compile_pattern


def own_fields(value: Any, schemas: Iterable[Schema]) -> Any:
    """`value` without what none of the schemas declares. The result shares parts with it."""
    parts = _possible_parts(schemas) if isinstance(value, (dict, list)) else []
    if not parts:
        return value
    if isinstance(value, list):
        return [own_fields(item, (_item(part, index) for part in parts)) for index, item in enumerate(value)]
    members = ((name, _member(parts, name)) for name in value)
    return {name: own_fields(value[name], inner) for name, inner in members if inner is not None}


def _possible_parts(schemas: Iterable[Schema]) -> list[dict[str, Any]]:
    """All that may apply to a value along with these schemas."""
    found: dict[int, dict[str, Any]] = {}
    waiting = list(schemas)
    for schema in waiting:
        for part in conjuncts(schema):
            if id(part) not in found:
                found[id(part)] = part
                waiting += [*part.get("oneOf", ()), *part.get("anyOf", ()), part.get("then", True)]
                waiting += [part.get("else", True), *part.get("dependentSchemas", {}).values()]
    return list(found.values())


def _item(part: dict[str, Any], index: int) -> Any:
    prefix = part.get("prefixItems", ())
    return prefix[index] if index < len(prefix) else part.get("items", True)


def _member(parts: list[dict[str, Any]], name: str) -> list[Schema] | None:
    """The schemas of a member; None where it is not the version's own."""
    if declared := [part["properties"][name] for part in parts if name in part.get("properties", ())]:
        return declared
    others = (part.get("additionalProperties", part.get("unevaluatedProperties")) for part in parts)
    # `true` and `{}` only allow extra fields, and declare none.
    values: list[Schema] = [schema for schema in others if isinstance(schema, dict) and schema]
    patterns = [pattern for part in parts for pattern in part.get("patternProperties", ())]
    keeps_others = values or not (patterns or any(part.get("properties") for part in parts))
    if not keeps_others and any(name in part.get("required", ()) for part in parts):
        return []
    for pattern in patterns:
        if compile_pattern(pattern).search(name):
            return [part.get("patternProperties", {}).get(pattern, True) for part in parts]
    return values if keeps_others else None
