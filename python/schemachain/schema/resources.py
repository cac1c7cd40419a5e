"""Schema files, with the identifiers and anchors in them."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urljoin

from ..values.pointer import format_pointer, parse_pointer, value_at
from .keywords import MODERN, dialect_of, subschemas


@dataclass(eq=False)
class Resource:
    """A schema with a base URI of its own: a file, or a part of one that has an `$id`."""

    document: SchemaDocument
    pointer: str
    uri: str
    #: The `$id` as it was written.
    id: str
    dialect: str
    #: Pointers by anchor name. `$recursiveAnchor` counts as the dynamic anchor "".
    anchors: dict[str, str] = field(default_factory=dict)
    dynamic_anchors: dict[str, str] = field(default_factory=dict)


class Target(NamedTuple):
    """A place in a schema file."""

    document: SchemaDocument
    pointer: str

    @property
    def written(self) -> Any:
        return value_at(self.document.content, parse_pointer(self.pointer))

    @property
    def resource(self) -> Resource:
        """The innermost resource around this place."""
        return next(it for it in reversed(self.document.resources) if f"{self.pointer}/".startswith(f"{it.pointer}/"))

    def below(self, path: list[str]) -> Target:
        return Target(self.document, self.pointer + format_pointer(path))


def absolute(ref: str, base: str) -> str:
    """`ref` against `base`, without its fragment."""
    address = ref.partition("#")[0]
    scheme, slashes, rest = base.partition("://")
    try:
        if not slashes or scheme == "file" or ":" in address.partition("/")[0]:
            return urljoin(base, address)
        # urljoin resolves nothing against a scheme that it has not heard of.
        return scheme + urljoin(f"http://{rest}", address).removeprefix("http")
    except ValueError:
        return address


class SchemaDocument:
    """One schema file. `uri` is the address by which it was reached, where that is not its path."""

    def __init__(self, file: str, content: Any, dialect: str, uri: str | None = None) -> None:
        self.file = file
        self.content = content
        self.resources: list[Resource] = []
        self.root = self._index(content, "", Resource(self, "", uri or Path(file).as_uri(), "", dialect))

    def _index(self, schema: object, pointer: str, outer: Resource) -> Resource:
        keywords = schema if isinstance(schema, dict) else {}
        dialect = dialect_of(keywords.get("$schema")) or outer.dialect
        written = keywords.get("$id", keywords.get("id") if dialect == "draft-04" or not pointer else None)
        overridden = "$ref" in keywords and dialect not in MODERN and pointer
        id, _, anchor = (written if isinstance(written, str) and not overridden else "").partition("#")
        resource = outer
        if id or not pointer:
            resource = Resource(self, pointer, absolute(id, outer.uri), id, dialect)
            self.resources.append(resource)
        for name in (anchor, keywords.get("$anchor"), keywords.get("$dynamicAnchor")):
            if isinstance(name, str) and name:
                resource.anchors[name] = pointer
        if isinstance(keywords.get("$dynamicAnchor"), str):
            resource.dynamic_anchors[keywords["$dynamicAnchor"]] = pointer
        if keywords.get("$recursiveAnchor") is True and resource.pointer == pointer:
            resource.dynamic_anchors[""] = pointer
        for path, child in subschemas(keywords):
            self._index(child, pointer + format_pointer(path), resource)
        return resource
