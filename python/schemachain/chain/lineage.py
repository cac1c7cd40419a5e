"""A type's versions, and how they descend from each other."""

from __future__ import annotations

import os
import re
from functools import cached_property, lru_cache, partial
from typing import Callable, Iterable

from ..errors import SchemachainError, suggest
from ..folder.names import is_label, normal, to_label
from ..folder.type_folder import TypeFolder
from ..places.part import reachable
from ..schema.link import link
from ..schema.linked import Schema, describing
from ..schema.resources import SchemaDocument, Target
from ..schema.validator import Validator
from ..values.held import Held
from ..values.numbers import is_long
from ..values.pointer import member, parse_pointer, value_at
from .spelling import MarkerSpelling

SPLITS = "A step makes one document of one, and cannot split it: put the list into an object, as in { items }."


class Version:
    """One version of one type. Its schema is compiled when a document first needs it."""

    def __init__(self, type: Lineage, label: str) -> None:
        self.type = type
        self.label = label
        self.file, self._previous, self.marker = type.folder.versions[label]
        self.marker_paths = [parse_pointer(pointer) for pointer in self.marker.pointers]
        self.aliases = type.folder.settings.aliases.get(label)

    def __str__(self) -> str:
        return f"{self.type.name} {self.label}"

    @property
    def previous(self) -> list[Version]:
        return [self.type.versions[label] for label in self._previous]

    @cached_property
    def ancestors(self) -> list[Version]:
        """All versions that `previousVersion` links lead to, the nearest first."""
        return reachable(self.previous, lambda version: version.previous)

    @cached_property
    def schema(self) -> Schema:
        return self.link_schema()

    def link_schema(self) -> Schema:
        """A copy of its schema that the caller may change."""
        folder = self.type.folder
        return link(folder.schemas, folder.schemas.document(self.file), folder.settings.formats)

    @cached_property
    def validator(self) -> Validator:
        return Validator(self.schema)

    @cached_property
    def spelling(self) -> MarkerSpelling:
        return MarkerSpelling(self.schema, self.marker, normal(os.path.basename(os.path.dirname(self.file))))

    @cached_property
    def stores(self) -> list[str]:
        """The names of its stores, if it is a database."""
        written = Target(self.type.folder.schemas.document(self.file), "").written
        if not isinstance(member(written, "database"), str):
            return []
        reserved = {"schemaType", *(path[0] for path in self.marker_paths)}
        names = (name for part in describing(self.schema, []) for name in part.get("properties", ()))
        return [name for name in names if name not in reserved]

    def declares(self, path: list[str]) -> bool:
        return bool(describing(self.schema, path))

    def marker_in(self, document: object) -> str | float | None:
        """What stands in the place of its marker, as one value; None where a part is missing, or of no use."""
        parts = [value_at(document, path) for path in self.marker_paths]
        if not all(is_label(part) and not is_long(part) for part in parts):
            return None
        return parts[0] if len(parts) == 1 else ".".join(it if isinstance(it, str) else to_label(it) for it in parts)

    def accepts(self, document: Held) -> bool:
        return self.validator.problem(self._unaliased(document)) is None

    def assert_valid(self, document: Held, step: str | None = None) -> None:
        """With `step`, the document is that step's result."""
        judged = self._unaliased(document)
        problem = self.validator.problem(judged)
        if not problem:
            return
        code, message = "INVALID_INPUT", f"Not a valid {self}: {problem.text}."
        advice = f"Mend the document, or the schema if that is too strict, or write repair_v{self.label}.py."
        if step is not None:
            code, message = "INVALID_OUTPUT", f"The result of {step} is not a valid {self}: {problem.text}."
            advice = SPLITS if isinstance(document.value, list) and not problem.pointer else "Mend the step."
        errors = partial(self.validator.violations, judged)
        raise SchemachainError(code, f"{message} {advice}", step=step, pointer=problem.pointer, errors=errors)

    def _unaliased(self, document: Held) -> Held:
        """A copy with this version's own marker, where the schema refuses an alias of it."""
        written = self.marker_in(document.value) if self.aliases else None
        if written is None or self.type.named_by(written, self.marker.pointers) != [self]:
            return document
        if self.validator.problem(document) is None:
            return document
        copy = Held(document.value)
        for (*path, key), part, spelled in zip(self.marker_paths, self.spelling.parts, self.spelling.spelled):
            holder = value_at(copy.value, path)
            holder[int(key) if isinstance(holder, list) else key] = part if spelled is None else spelled
        return copy


class Lineage:
    """One type."""

    def __init__(self, folder: TypeFolder) -> None:
        self.folder = folder
        self.name = folder.name
        self.versions = {label: Version(self, label) for label in folder.versions}
        #: Each place for a marker, with the versions that keep theirs there.
        self.marker_places: dict[tuple[str, ...], list[Version]] = {}
        for version in self.in_order:
            self.marker_places.setdefault(version.marker.pointers, []).append(version)
        self.marker_paths = [parse_pointer(pointer) for place in self.marker_places for pointer in place]
        self.named_by: Callable[..., list[Version]] = lru_cache(maxsize=1000, typed=True)(self._named_by)

    @cached_property
    def in_order(self) -> list[Version]:
        """Each version after those that it follows."""
        ordered: dict[Version, None] = {}

        def visit(versions: Iterable[Version]) -> None:
            for version in versions:
                if version not in ordered:
                    visit(version.previous)
                    ordered[version] = None

        visit(self.versions.values())
        return list(ordered)

    @cached_property
    def match(self) -> Validator | None:
        settings = self.folder.settings
        if settings.match is None:
            return None
        document = SchemaDocument(self.folder.settings_file, settings.match, settings.dialect)
        return Validator(link(self.folder.schemas, document, settings.formats))

    @property
    def current(self) -> Version:
        if self.folder.current is None:
            advice = f'Add the line "{self.name} <version>" to the file current_version.'
            raise SchemachainError("BAD_REPOSITORY", f"The type {self.name} has no current version. {advice}")
        return self.versions[self.folder.current]

    @property
    def newest(self) -> list[Version]:
        """The versions that no other follows."""
        followed = {earlier for version in self.versions.values() for earlier in version.previous}
        return [version for version in self.versions.values() if version not in followed]

    def find(self, written: str | float) -> Version | None:
        if isinstance(written, str):
            return self.versions.get(written) or self.versions.get(to_label(written))
        # As a number, 2.0 has lost its zero by now.
        return self.versions.get(to_label(written)) or self.versions.get(f"{to_label(written)}.0")

    def _named_by(self, written: str | float, place: tuple[str, ...]) -> list[Version]:
        """The versions that a marker in this place may name: by their label, else by an alias, else by a range."""
        labels = {it: it.marker.label_in(written) for it in self.marker_places[place]}
        aliased = [(it, it.aliases, label) for it, label in labels.items() if it.aliases]
        return (
            [it for it, label in labels.items() if label is not None and it in self._labelled(label)]
            or [it for it, aliases, label in aliased if aliases.lists(written) or aliases.lists(label)]
            or [it for it, aliases, label in aliased if aliases.covers(label)]
        )

    def _labelled(self, label: str | float) -> list[Version | None]:
        return [self.find(label)] if isinstance(label, str) else [*self.readings(label)]

    def readings(self, written: float) -> list[Version]:
        """The versions that a numeric marker may stand for: once parsed, `1.10` is `1.1`."""
        found = self.find(written)
        rivals = [it for it in self._padded if it is not found and float(it.label) == written]
        return [found, *(it for it in rivals if not isinstance(it.spelling.spelled[0], str))] if found else []

    @cached_property
    def _padded(self) -> list[Version]:
        return [it for it in self.versions.values() if re.fullmatch(r"-?[0-9]*\.[0-9]*0", it.label)]

    def version(self, written: str | float) -> Version:
        """The version that a caller names."""
        if version := self.find(written):
            return version
        advice = suggest(to_label(written), self.versions)
        raise SchemachainError("UNKNOWN_VERSION", f'The type {self.name} has no version "{written}". {advice}')
