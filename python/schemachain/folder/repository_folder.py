"""A chain repository on disk."""

from __future__ import annotations

import os
import re
from functools import cached_property
from pathlib import Path

from ..errors import SchemachainError, suggest
from ..schema.files import SchemaFiles
from ..values.files import read_file
from ..values.pointer import member
from .names import normal, subfolders, to_label
from .type_folder import TypeFolder

_CURRENT_VERSION = "current_version"


class RepositoryFolder:
    """Opens the repository at `place`, by default the nearest one upward. Raises `BAD_REPOSITORY` with every fault."""

    def __init__(self, place: str | os.PathLike[str] | None = None) -> None:
        self.root = _find_root(place)
        self.schemas = SchemaFiles(os.path.join(self.root, "schemas"), self._dialect_for)
        self._faults: list[str] = []
        current = read_file(os.path.join(self.root, _CURRENT_VERSION), self._parse_current_versions)
        self.types = {
            normal(name): TypeFolder(self.root, name, self.schemas, current.get(normal(name), current.get("")))
            for name in subfolders(self.schemas.folder)
        }
        for name in sorted(current.keys() - self.types.keys() - {""}):
            self._faults.append(f"{_CURRENT_VERSION}: There is no folder schemas/{name}. {suggest(name, self.types)}")
        faults = self._faults + [fault for each in self.types.values() for fault in each.faults]
        if faults:
            raise SchemachainError("BAD_REPOSITORY", "\n  ".join([f"The repository {self.root} is broken:", *faults]))

    @cached_property
    def other_extensions(self) -> set[str]:
        """Those for which the repository names a command."""
        file = os.path.join(self.root, "upgrades", "languages.json")
        commands = member(self.schemas.content(file), "commands") if os.path.exists(file) else None
        return {extension.lower() for extension in commands} if isinstance(commands, dict) else set()

    def _dialect_for(self, file: str) -> str | None:
        around = self.types.get(normal(file.removeprefix(self.schemas.folder + os.sep).split(os.sep)[0]))
        return around.settings.dialect if around else None

    def _parse_current_versions(self, text: str) -> dict[str, str]:
        """The labels by type. That of every type that is not listed stands under the empty name."""
        labels: dict[str, str] = {}
        for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
            *words, label = line.partition("#")[0].split() or [""]
            name = normal(" ".join(words))
            if label and labels.setdefault(name, to_label(label)) != to_label(label):
                problem = f"gives {name or 'all other types'} a second current version. Keep one line."
                self._faults.append(f"{_CURRENT_VERSION}: Line {number} {problem}")
        return labels


def _find_root(place: str | os.PathLike[str] | None) -> str:
    start = Path(os.path.abspath(place or "."))
    for root in [start, *start.parents] if place is None else [start]:
        if (root / _CURRENT_VERSION).exists():
            return str(root)
    advice = 'Name a repository with --repo, or start one with "schemachain init".'
    if (start / f"{_CURRENT_VERSION}.txt").exists():
        advice = f"Take the .txt off {_CURRENT_VERSION}.txt."
    where = f"{start} or above it" if place is None else start
    raise SchemachainError("BAD_REPOSITORY", f"There is no {_CURRENT_VERSION} file in {where}. {advice}")
