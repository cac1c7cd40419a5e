"""What a repository's folders say about one type."""

from __future__ import annotations

import os
from functools import cached_property, partial
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from ..errors import SchemachainError, suggest
from ..schema.files import SchemaFiles
from ..schema.notations import SCHEMA_NAMES, notation_of
from ..schema.keywords import as_list
from .names import StepFile, entries, file_in, is_label, normal, parse_step_file, subfolders, to_label
from .settings import MarkerSettings, TypeSettings


class VersionFolder(NamedTuple):
    #: The path of its schema.
    file: str
    previous: list[str]
    marker: MarkerSettings


class TypeFolder:
    """Reading it never raises: what leaves the order of versions, or the markers, unknown is in `faults`."""

    def __init__(self, root: str, folder_name: str, schemas: SchemaFiles, current: str | None) -> None:
        self.faults: list[str] = []
        self.name = normal(folder_name)
        self.current = current
        self.schemas = schemas
        self._root = root
        self._steps_folder = os.path.join(root, "upgrades", folder_name)
        folder = os.path.join(schemas.folder, folder_name)
        file = file_in(folder, "type.json")
        self.settings_file = file or os.path.join(folder, "type.json")
        self.settings = TypeSettings(self._read(file) if file else {}, lambda it: self._fault(self.settings_file, it))
        self.versions: dict[str, VersionFolder] = {}
        for name in subfolders(folder):
            self._read_version(os.path.join(folder, name), to_label(normal(name)))
        self._check_links()

    @cached_property
    def steps(self) -> list[StepFile]:
        """The files that are named as steps between two of this type's versions, in any language."""
        files = (parse_step_file(os.path.join(self._steps_folder, name)) for name in entries(self._steps_folder))
        return [it for it in files if it and {it.from_, it.to} <= self.versions.keys() and os.path.isfile(it.path)]

    def _fault(self, file: str, message: str) -> None:
        self.faults.append(f"{os.path.relpath(file, self._root)}: {message}")

    def _read(self, file: str) -> Any:
        try:
            return self.schemas.content(file)
        except SchemachainError as error:
            self._fault(file, error.message.removeprefix(f"{file}: "))
            return {}

    def _read_version(self, folder: str, label: str) -> None:
        files = [file for name in SCHEMA_NAMES if (file := file_in(folder, name))]
        if not files:
            advice = "Add one, or start the folder's name with _."
            return self._fault(folder, f"This version has no schema.json, .jsonc or .yaml. {advice}")
        file = files[0]
        if len(files) > 1 and notation_of(file):
            self._fault(files[1], f"This version has {os.path.basename(file)} too. Keep one.")
        if label in self.versions:
            return self._fault(folder, f"Another folder names version {label} too. Keep one.")
        schema = self._read(file)
        written = schema.get("previousVersion") if isinstance(schema, dict) else None
        links = [] if written is None else as_list(written)
        if not all(map(is_label, links)):
            self._fault(file, '"previousVersion" must be a version, or a list of versions.')
        labels = (normal(to_label(link)) for link in links if is_label(link))
        marker = self.settings.marker.overruled_by(schema, partial(self._fault, file))
        self.versions[label] = VersionFolder(file, list(dict.fromkeys(labels)), marker)

    def _check_links(self) -> None:
        unversioned, aliases = self.settings.unversioned, self.settings.aliases
        named = [
            (os.path.join(self._root, "current_version"), f"The current version of {self.name} is", self.current),
            *((self.settings_file, f'The "unversioned" version of {self.name} is', it) for it in unversioned),
            *((self.settings_file, f'A version in "aliases" of {self.name} is', it) for it in aliases),
            *((it.file, '"previousVersion" names', label) for it in self.versions.values() for label in it.previous),
        ]
        for file, what, label in named:
            if label is not None and label not in self.versions:
                self._fault(file, f"{what} {label}, which does not exist. {suggest(label, self.versions)}")
        try:
            TopologicalSorter({label: version.previous for label, version in self.versions.items()}).prepare()
        except CycleError as error:
            cycle = error.args[1][::-1]
            problem = f'The "previousVersion" links form a cycle: {" → ".join(cycle)}. Remove one.'
            self._fault(self.versions[cycle[0]].file, problem)
