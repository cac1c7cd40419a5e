"""Understands dialects, files and identifiers, so that nothing else has to."""

from __future__ import annotations

import re
from typing import Any

from ..errors import SchemachainError
from ..values.held import map_scalars
from ..values.numbers import is_long, is_number
from .files import SchemaFiles
from .formats import FORMATS
from .keywords import ASSERTIONS, HOLDS_SCHEMAS, MAPS_SCHEMAS, MODERN, SINCE_2019, as_list, map_keyword
from .linked import Linked, Schema
from .pattern import compile_pattern
from .resources import Resource, SchemaDocument, Target
from .stand_in import StandIn

#: The outermost dynamic anchor of each name on the way to a schema.
Scope = dict[str, Target]

_KEPT = (ASSERTIONS | HOLDS_SCHEMAS | MAPS_SCHEMAS) - {"definitions", "$defs"}
_TYPES = ("null", "boolean", "integer", "number", "string", "array", "object")
_SHAPES: dict[type, str] = {
    list: "enum required allOf anyOf oneOf prefixItems",
    dict: "properties patternProperties dependentSchemas dependentRequired",
    str: "pattern",
    bool: "uniqueItems",
}


def link(files: SchemaFiles, document: SchemaDocument, formats: bool = True) -> Schema:
    """
    A schema and all that it reaches, as 2020-12. Dynamic references become plain ones: a schema is copied for each
    dynamic scope in which it is reached. Raises `BAD_REPOSITORY`.
    """
    return _Linker(files, formats).link(document)


class _Linker:
    def __init__(self, files: SchemaFiles, formats: bool) -> None:
        self.files = files
        self.formats = formats
        self.known: dict[tuple[Target, frozenset[Target]], Linked] = {}
        self.waiting: list[tuple[Linked, Target, Scope]] = []

    def link(self, document: SchemaDocument) -> Schema:
        root = self.reference(Target(document, ""), {})
        for linked, target, scope in self.waiting:
            linked.schema = self.convert(target.written, target, scope)
        return root.schema

    def reference(self, target: Target, outer: Scope) -> Linked:
        scope = _enter(outer, target.resource)
        key = (target, frozenset(scope.values()))
        if key not in self.known:
            self.known[key] = Linked()
            self.waiting.append((self.known[key], target, scope))
        return self.known[key]

    def convert(self, written: object, at: Target, outer: Scope) -> Schema:
        if isinstance(written, bool):
            return written
        if not isinstance(written, dict):
            raise _fault(at, "a schema must be an object, true or false")
        resource = at.resource
        scope = _enter(outer, resource)

        def inner(child: Any, path: list[str]) -> Any:
            names_properties = path[0] == "dependencies" and isinstance(child, list)
            return child if names_properties else self.convert(child, at.below(path), scope)

        schema = {
            keyword: map_scalars(value, _as_double) if keyword in ASSERTIONS else map_keyword(keyword, value, inner)
            for keyword, value in written.items()
            if self.applies(keyword, value, resource.dialect)
        }
        _modernise(schema, written.get("nullable") is True)
        _check(schema, at)
        keywords = ("$ref", "$dynamicRef", "$recursiveRef") if resource.dialect in MODERN else ("$ref",)
        for keyword in filter(written.__contains__, keywords):
            linked = self.reference(self.follow(keyword, written[keyword], at, scope), scope)
            if schema.setdefault("$ref", linked) is not linked:
                schema["allOf"] = [*schema.get("allOf", []), {"$ref": linked}]
        # Views tell `{}` from a schema that only describes.
        return schema or ({"description": ""} if written else {})

    def follow(self, keyword: str, ref: object, at: Target, scope: Scope) -> Target:
        if not isinstance(ref, str):
            raise _fault(at, f"{keyword} must be a string")
        target = self.files.resolve(ref, at.resource)
        if not target:
            advice = "Nothing is fetched: put that file under schemas/_shared, and refer to it by its path or its $id"
            problem = f'the target of {keyword} "{ref}" is missing'
            raise _fault(at, f"{problem}. {'Check its spelling' if ref.startswith('#') else advice}")
        anchor = ref.partition("#")[2]
        dynamic = keyword != "$ref" and target.resource.dynamic_anchors.get(anchor) == target.pointer
        return scope.get(anchor, target) if dynamic else target

    def applies(self, keyword: str, value: object, dialect: str) -> bool:
        if keyword == "format":
            return self.formats and isinstance(value, str) and value in FORMATS
        if keyword == "prefixItems":
            return dialect == "2020-12"
        return keyword in _KEPT and (keyword not in SINCE_2019 or dialect in MODERN)


def _as_double(value: Any) -> Any:
    return StandIn(value) if is_long(value) else value


def _enter(scope: Scope, resource: Resource) -> Scope:
    return {**{name: Target(resource.document, pointer) for name, pointer in resource.dynamic_anchors.items()}, **scope}


def _modernise(schema: dict[str, Any], nullable: bool) -> None:
    """Rewrites the keywords of one schema object that 2020-12 spells differently."""
    for bound, exclusive in (("minimum", "exclusiveMinimum"), ("maximum", "exclusiveMaximum")):
        if isinstance(schema.get(exclusive), bool) and schema.pop(exclusive) and bound in schema:
            schema[exclusive] = schema.pop(bound)
    additional = schema.pop("additionalItems", None)
    if isinstance(schema.get("items"), list):
        schema["prefixItems"] = schema.pop("items")
        if additional is not None:
            schema["items"] = additional
    dependencies = schema.pop("dependencies", None)
    for name, needs in dependencies.items() if isinstance(dependencies, dict) else ():
        schema.setdefault("dependentRequired" if isinstance(needs, list) else "dependentSchemas", {})[name] = needs
    if nullable and "type" in schema and "null" not in as_list(schema["type"]):
        schema["type"] = [*as_list(schema["type"]), "null"]


def _check(schema: dict[str, Any], at: Target) -> None:
    """Refuses now what would otherwise break in the middle of some document."""
    for keyword, value in schema.items():
        shapes = [shape for shape, keywords in _SHAPES.items() if keyword in keywords.split()]
        if keyword == "type":
            fits = all(name in _TYPES for name in as_list(value))
        elif keyword.startswith(("min", "max", "exclusive", "multiple")):
            fits = is_number(value)
        else:
            fits = isinstance(value, shapes[0]) if shapes else keyword == "const" or not isinstance(value, list)
        if not fits:
            raise _fault(at, f'the value of "{keyword}" is not one that JSON Schema allows')
    for pattern in [*schema.get("patternProperties", ()), schema.get("pattern", "")]:
        try:
            compile_pattern(pattern)
        except (re.error, OverflowError) as cause:
            raise _fault(at, f"Python cannot run the pattern {pattern} ({cause}). Rewrite it") from cause


def _fault(at: Target, problem: str) -> SchemachainError:
    return SchemachainError("BAD_REPOSITORY", f"{at.document.file}{at.pointer and f', at {at.pointer}'}: {problem}.")
