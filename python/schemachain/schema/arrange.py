"""Arranges a linked schema so that the first error found in it is the one that the Node runner finds."""

from __future__ import annotations

from typing import Any

from .keywords import as_list, map_keyword
from .linked import Linked, Schema, conjuncts, describing, listed_values

#: The keyword with which a branch of a union says "I was not the one meant".
TAG = "branchTag"
#: Stands for the schema `false`, whose errors jsonschema reports without their path.
NEVER = "never"

_FOR_ALL = "$ref const enum not anyOf oneOf allOf if then else".split()
_BY_TYPE = {
    "number": "maximum minimum exclusiveMaximum exclusiveMinimum format multipleOf".split(),
    "string": "maxLength minLength pattern format".split(),
    "array": (
        "maxItems minItems prefixItems items contains maxContains minContains unevaluatedItems uniqueItems"
    ).split(),
    "object": (
        "maxProperties minProperties required propertyNames additionalProperties properties patternProperties "
        "dependentRequired dependentSchemas unevaluatedProperties"
    ).split(),
}
_TYPED = [*_BY_TYPE["string"], *_BY_TYPE["number"], *_BY_TYPE["array"], *_BY_TYPE["object"]]
#: Where `false` has an error of its own, which names the member or the length.
_CLOSING = ("additionalProperties", "unevaluatedProperties", "unevaluatedItems")


def arrange(root: Schema) -> Schema:
    copies: dict[Linked, Linked] = {}
    waiting: list[Linked] = []

    def arranged(schema: Schema, path: object = None) -> Schema:
        if schema is True:
            return True
        if schema is False or schema.get("enum") == []:
            return {NEVER: True}
        result: dict[str, Any] = {}
        for keyword in filter(schema.__contains__, _order(schema)):
            value = schema[keyword]
            if keyword == "$ref":
                if value not in copies:
                    copies[value] = Linked()
                    waiting.append(value)
                result[keyword] = copies[value]
            elif value is False and (keyword in _CLOSING or (keyword == "items" and "prefixItems" in schema)):
                result[keyword] = False
            else:
                result[keyword] = map_keyword(keyword, value, arranged)
            if keyword in ("anyOf", "oneOf") and (tags := _tags(value)):
                result[keyword] = [{TAG: tag, "allOf": [it]} if tag else it for tag, it in zip(tags, result[keyword])]
        return result

    result = arranged(root)
    for linked in waiting:
        copies[linked].schema = arranged(linked.schema)
    return result


def _order(schema: dict[str, Any]) -> list[str]:
    types = as_list(schema.get("type", []))
    with_its_keywords = len(types) == 1 and any(keyword in schema for keyword in _BY_TYPE.get(types[0], ()))
    return list(dict.fromkeys([*_FOR_ALL, "type", *_TYPED] if with_its_keywords else ["type", *_FOR_ALL, *_TYPED]))


Tag = tuple[str, tuple[Any, ...]]


def _tags(branches: list[Schema]) -> list[Tag | None]:
    """
    The property that tells the branches of a union apart, with the values that each branch allows there. A branch is
    asked for its tag first, so that the branches which were not meant fail quickly and recognisably.
    """
    names = (name for branch in branches for part in conjuncts(branch) for name in part.get("properties", ()))
    best: list[Tag | None] = []
    most_kinds = 1
    for name in dict.fromkeys(names):
        tags = [_tag(branch, name) for branch in branches]
        if (kinds := len(set(tags) - {None})) > most_kinds:
            best, most_kinds = tags, kinds
    return best


def _tag(branch: Schema, name: str) -> Tag | None:
    values: list[Any] = next((it for it in map(listed_values, describing(branch, [name])) if it is not None), [])
    scalars = 0 < len(values) <= 50 and all(isinstance(value, (str, int, float)) for value in values)
    return (name, tuple(values)) if scalars else None
