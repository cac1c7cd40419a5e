"""A type's versions, and how they descend from each other."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Iterable

from ..errors import SchemachainError, suggest
from ..folder.names import to_label
from ..folder.type_folder import TypeFolder
from ..places.graph import reachable
from ..schema.link import link
from ..schema.linked import Schema
from ..schema.resources import SchemaDocument
from ..schema.validator import Validator
from ..values.held import Held
from ..values.pointer import parse_pointer
from .spelling import MarkerSpelling


class Version:
    """One version of one type. Its schema is compiled when a document first needs it."""

    def __init__(self, type: Lineage, label: str) -> None:
        self.type = type
        self.label = label
        self.file, self._previous = type.folder.versions[label]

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
        return MarkerSpelling(self.schema, self.type.marker_paths, self.label)

    def accepts(self, document: Held) -> bool:
        return self.validator.problem(document) is None

    def assert_valid(self, document: Held, step: str | None = None) -> None:
        """With `step`, the document is that step's result."""
        problem = self.validator.problem(document)
        if problem and step is None:
            message = f"Not a valid {self}: {problem.text}. Mend the document, or the schema if that is too strict."
            raise SchemachainError("INVALID_INPUT", message, pointer=problem.pointer)
        if problem:
            message = f"The result of {step} is not a valid {self}: {problem.text}. Mend the step."
            raise SchemachainError("INVALID_OUTPUT", message, step=step, pointer=problem.pointer)


class Lineage:
    """One type."""

    def __init__(self, folder: TypeFolder) -> None:
        self.folder = folder
        self.name = folder.name
        self.marker_paths = [parse_pointer(pointer) for pointer in folder.settings.version_at]
        self.versions = {label: Version(self, label) for label in folder.versions}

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
