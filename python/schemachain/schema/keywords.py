"""The dialects of JSON Schema, and what kind each keyword is."""

from __future__ import annotations

import re
from typing import Any, Callable, Iterator

DIALECTS = ("draft-04", "draft-06", "draft-07", "2019-09", "2020-12")
MODERN = ("2019-09", "2020-12")
DEFAULT_DIALECT = "draft-07"

#: Keywords whose value is a schema or a list of schemas, in any dialect.
HOLDS_SCHEMAS = frozenset(
    "items prefixItems additionalItems unevaluatedItems contains additionalProperties unevaluatedProperties "
    "propertyNames not if then else allOf anyOf oneOf".split()
)

#: Keywords whose value maps names to schemas.
MAPS_SCHEMAS = frozenset("properties patternProperties dependentSchemas dependencies definitions $defs".split())

#: Keywords that constrain a value and hold no schema.
ASSERTIONS = frozenset(
    "type enum const multipleOf maximum exclusiveMaximum minimum exclusiveMinimum maxLength minLength pattern format "
    "maxItems minItems uniqueItems maxContains minContains maxProperties minProperties required "
    "dependentRequired".split()
)

#: Keywords that came with 2019-09, and that earlier dialects ignore.
SINCE_2019 = frozenset(
    "unevaluatedItems unevaluatedProperties dependentSchemas dependentRequired maxContains minContains".split()
)


def dialect_of(uri: object) -> str | None:
    """The dialect that a `$schema` names; None where it is absent or foreign."""
    found = re.fullmatch(r"https?://json-schema\.org/(?:draft/)?([^/]+)/(?:hyper-)?schema#?", str(uri).strip())
    return found[1] if found and found[1] in DIALECTS else None


def subschemas(schema: dict[str, Any]) -> Iterator[tuple[list[str], Any]]:
    """The schemas directly inside `schema`, each with the keys that lead to it."""
    for keyword, value in schema.items():
        if keyword in HOLDS_SCHEMAS and isinstance(value, list):
            yield from (([keyword, str(index)], item) for index, item in enumerate(value))
        elif keyword in HOLDS_SCHEMAS:
            yield [keyword], value
        elif keyword in MAPS_SCHEMAS and isinstance(value, dict):
            yield from (([keyword, name], item) for name, item in value.items())


def map_keyword(keyword: str, value: Any, replace: Callable[[Any, list[str]], Any]) -> Any:
    """`value`, which stands at `keyword`, with each schema in it replaced."""
    if keyword in HOLDS_SCHEMAS and isinstance(value, list):
        return [replace(item, [keyword, str(index)]) for index, item in enumerate(value)]
    if keyword in HOLDS_SCHEMAS:
        return replace(value, [keyword])
    if keyword in MAPS_SCHEMAS and isinstance(value, dict):
        return {name: replace(item, [keyword, name]) for name, item in value.items()}
    return value


def as_list(value: Any) -> list[Any]:
    """The value of a keyword that takes one thing or a list of them."""
    return value if isinstance(value, list) else [value]
