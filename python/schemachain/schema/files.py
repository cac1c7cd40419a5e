"""The schema files below one folder. Resolves references among them, and never fetches anything."""

from __future__ import annotations

import json
import os
import re
from contextlib import suppress
from functools import cached_property
from typing import Any, Callable
from urllib.parse import unquote

from ..errors import SchemachainError
from ..values.files import read_file
from ..values.pointer import ABSENT
from ..values.text import bad_json, parse, refuse_constant
from .keywords import DEFAULT_DIALECT
from .meta_schemas import meta_schema
from .notations import SCHEMA_NAMES, jsonc_as_json, notation_of, read_yaml
from .resources import Resource, SchemaDocument, Target, absolute


def _parse_rounded(text: str) -> Any:
    try:
        return json.loads(text, parse_constant=refuse_constant)
    except ValueError as cause:
        raise bad_json(cause) from cause


def _read(file: str, parse_json: Callable[[str], Any]) -> Any:
    notation = notation_of(file)

    def interpret(text: str) -> Any:
        try:
            return parse_json(jsonc_as_json(text) if notation == "jsonc" else text)
        except SchemachainError:
            if notation == "yaml":
                return read_yaml(text, parse_json)
            raise

    return read_file(file, interpret)


def read_exact(file: str) -> Any:
    """A schema file in any notation, with numbers as documents have them."""
    return _read(file, parse)


class SchemaFiles:
    """`dialect_for` gives the dialect of a file whose `$schema` does not say; None takes the referring file's."""

    def __init__(self, folder: str, dialect_for: Callable[[str], str | None] = lambda file: None) -> None:
        self.folder = folder
        self._dialect_for = dialect_for
        self._contents: dict[str, Any] = {}
        self._documents: dict[tuple[str, str, str | None], SchemaDocument] = {}

    def content(self, file: str) -> Any:
        """A file's JSON as it was written. The caller must not change it."""
        if file not in self._contents:
            self._contents[file] = _read(file, _parse_rounded)
        return self._contents[file]

    def document(self, file: str, inherited: str = DEFAULT_DIALECT, uri: str | None = None) -> SchemaDocument:
        dialect = self._dialect_for(file) or inherited
        if (file, dialect, uri) not in self._documents:
            self._documents[file, dialect, uri] = SchemaDocument(file, self.content(file), dialect, uri)
        return self._documents[file, dialect, uri]

    def resolve(self, ref: str, origin: Resource) -> Target | None:
        """What `ref` names when it stands in `origin`; None where there is no such thing."""
        address, _, fragment = ref.partition("#")
        fragment = unquote(fragment)
        resource = self._locate(address, origin) if address else origin
        if not resource:
            return None
        pointer = resource.pointer + fragment if fragment[:1] in ("", "/") else resource.anchors.get(fragment)
        target = None if pointer is None else Target(resource.document, pointer)
        return target if target and target.written is not ABSENT else None

    def _locate(self, address: str, origin: Resource) -> Resource | None:
        uri = absolute(address, origin.uri)
        return (
            next((resource for resource in origin.document.resources if resource.uri == uri), None)
            or self._by_path(address, origin)
            or self._built_in(uri, origin)
            or self._by_id(uri, origin)
            or self._by_id(address, origin)
            or self._by_address(uri, origin)
        )

    def _by_path(self, address: str, origin: Resource) -> Resource | None:
        """A path from the referring file, or from the top folder; a version's folder stands for its schema."""
        if re.match(r"[a-zA-Z][\w+.-]*:", address) or origin.pointer or not os.path.isabs(origin.document.file):
            return None
        for base in (os.path.dirname(origin.document.file), self.folder):
            place = os.path.normpath(f"{base}/{unquote(address)}")
            for file in (place, *(os.path.join(place, name) for name in SCHEMA_NAMES)):
                if os.path.isfile(file):
                    return self.document(file, origin.dialect).root
        return None

    def _built_in(self, uri: str, origin: Resource) -> Resource | None:
        content = meta_schema(uri)
        if content is None:
            return None
        return self._documents.setdefault((uri, "", uri), SchemaDocument(uri, content, origin.dialect, uri)).root

    def _by_id(self, id: str, origin: Resource) -> Resource | None:
        named = self._identified.get(id)
        if not named:
            return None
        # YAML may be kept beside the JSON that is made from it.
        named = [it for it in named if not notation_of(it.document.file)] or named
        folder = os.path.dirname(origin.document.file)
        first, *others = [it for it in named if os.path.dirname(it.document.file) == folder] or named
        for other in others:
            if other.document.content != first.document.content:
                problem = f'{first.document.file} and {other.document.file} both have the $id "{id}"'
                raise SchemachainError("BAD_REPOSITORY", f"{problem}. Refer to one by its path.")
        return Target(self.document(first.document.file, origin.dialect), first.pointer).resource

    def _by_address(self, uri: str, origin: Resource) -> Resource | None:
        """A file with no `$id` that is kept under the end of its URL: `_shared/a/b.json` for `https://h/a/b.json`."""
        if not uri.startswith(("http:", "https:")):
            return None
        parts = unquote(uri).split("/")[2:]
        folder = os.path.dirname(origin.document.file)
        # Every version is called schema.json, so that name alone says nothing.
        own = (origin.document.file, *(os.path.join(folder, name) for name in SCHEMA_NAMES))
        for skip in range(len(parts)):
            for base in (os.path.join(self.folder, "_shared"), self.folder, folder):
                file = os.path.join(base, *parts[skip:])
                if file in self._files and file not in own:
                    return self.document(file, origin.dialect, uri).root
        return None

    @cached_property
    def _files(self) -> list[str]:
        found = []
        for parent, folders, names in os.walk(self.folder, followlinks=True):
            depth = parent[len(self.folder):].count(os.sep)
            left_out = {"node_modules", {1: "type.json", 2: "examples"}.get(depth)}
            folders[:] = [name for name in folders if name[0] != "." and name not in left_out]
            found += [os.path.join(parent, name) for name in names if name[0] != "." and name not in left_out]
        return sorted(found)

    @cached_property
    def _identified(self) -> dict[str, list[Resource]]:
        """Reads every file, so it runs only when a reference is not a path."""
        index: dict[str, list[Resource]] = {}
        for file in self._files:
            # Not every file there is a schema. If it was meant to be the target, the reference is reported as missing.
            with suppress(SchemachainError):
                for resource in self.document(file).resources:
                    for id in {resource.uri, resource.id} if resource.id else ():
                        index.setdefault(id, []).append(resource)
        return index
