"""A JSON Pointer into a schema, read as the schemas that it passes and what is left within the last."""

from __future__ import annotations

import re
from typing import NamedTuple, Sequence

from ..schema.keywords import ASSERTIONS, HOLDS_SCHEMAS, MAPS_SCHEMAS
from ..values.pointer import format_pointer, parse_pointer

_KINDS = {
    "properties": "property",
    "allOf": "same",
    **dict.fromkeys(("oneOf", "anyOf", "then", "else", "dependentSchemas", "dependencies"), "branch"),
    **dict.fromkeys(("definitions", "$defs"), "definition"),
    **dict.fromkeys(("items", "prefixItems", "additionalItems", "additionalProperties", "patternProperties"), "many"),
}
_OTHER_KEYWORDS = ASSERTIONS | MAPS_SCHEMAS | frozenset(
    "title description default examples deprecated readOnly writeOnly $comment contentMediaType contentEncoding "
    "$schema $id id $anchor $dynamicAnchor $recursiveAnchor $vocabulary previousVersion nullable "
    "versionAt versionFormat $ref $dynamicRef $recursiveRef contentSchema".split()
)


class Descent(NamedTuple):
    """A move from one schema to one inside it."""

    #: `property`, `definition`, `same` (to the same value), `branch` (to the same value, if that fits), `many` (into
    #: an array or a map) or `doubtful`.
    kind: str
    keys: tuple[str, ...]


class SchemaPath:
    def __init__(self, pointer: str) -> None:
        self.rest = parse_pointer(pointer)
        self.descents: list[Descent] = []
        while self.rest:
            keyword, *following = self.rest
            indexed = keyword in HOLDS_SCHEMAS and following and re.fullmatch("[0-9]+|-", following[0])
            length = 2 if following and (keyword in MAPS_SCHEMAS or indexed) else 1
            if length == 2 or keyword in HOLDS_SCHEMAS:
                kind = _KINDS.get(keyword, "doubtful")
            elif keyword in _OTHER_KEYWORDS:
                break
            else:
                # Schemas may be kept under any name, as in OpenAPI's `components`.
                kind = "definition"
            self.descents.append(Descent(kind, tuple(self.rest[:length])))
            del self.rest[:length]

    @property
    def end(self) -> str | None:
        """The kind of the last descent, or None for a keyword and for the root."""
        return self.descents[-1].kind if self.descents and not self.rest else None


def pointer_to(descents: Sequence[Descent]) -> str:
    return format_pointer(key for descent in descents for key in descent.keys)
