"""Where a schema holds documents of another type."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..errors import SchemachainError
from ..places.graph import schema_graph
from ..places.places import Places, Trail
from ..schema.resources import Target
from .lineage import Version


class Child(NamedTuple):
    value: dict[str, Any]
    path: Trail
    #: The version that the schema names for it.
    version: Version


class Embeddings(dict[Version, Places]):
    """The places of each version that one schema embeds."""

    def children(self, document: object) -> list[Child]:
        found = []

        def note(value: Any, trail: Trail) -> Any:
            if isinstance(value, dict) and trail:
                found.append(Child(value, trail, version))
            return value

        for version, places in self.items():
            places.walk(document, note)
        return found

    def only(self, type: str) -> Version | None:
        """The version of a type, where the schema names just one."""
        versions = [version for version in self if version.type.name == type]
        return versions[0] if len(versions) == 1 else None


def outside(children: list[Child], holders: list[Child]) -> list[Child]:
    """Those of the children that do not stand inside one of `holders`."""
    taken = {it.path for it in holders}
    return [it for it in children if not any(it.path[:end] in taken for end in range(len(it.path)))]


def changing_embeddings(start: Version, end: Version, by_file: dict[str, Version]) -> tuple[Embeddings, Embeddings]:
    """The embeddings on both sides of a link, for the types whose version changes along it."""
    before, after = embeddings_of(start, by_file), embeddings_of(end, by_file)
    for version in [it for it in after if before.only(it.type.name) is it is after.only(it.type.name)]:
        del before[version], after[version]
    return before, after


def assert_findable(before: Embeddings, after: Embeddings, step: str) -> None:
    """A patch cannot upgrade the children that it cannot find, and they would pass for new ones if they fit."""
    for version, places in after.items():
        if places.doubt and version not in before and any(it.type is version.type and it not in after for it in before):
            message = (
                f'{step}: {version} is embedded inside "{places.doubt[0]}", where the schema does not say which values '
                f"are {version.type.name}s, so those are not carried along. Write this step as a module that calls "
                "context.upgrade."
            )
            raise SchemachainError("BAD_REPOSITORY", message, step=step)


def embeddings_of(version: Version, by_file: dict[str, Version]) -> Embeddings:
    files = version.type.folder.schemas
    root = Target(files.document(version.file), "")

    def resolve(ref: str, at: Target) -> Target | None:
        return files.resolve(ref, at.resource)

    # A schema that takes another in at its root extends that one: it does not hold such a document.
    extended = {part.target.document.file for part in schema_graph(root, resolve)[0].whole if not part.target.pointer}

    def child_at(target: Target) -> Version | None:
        return None if target.pointer or target.document.file in extended else by_file.get(target.document.file)

    graph = schema_graph(root, resolve, lambda target: child_at(target) is not None)
    children = dict.fromkeys(filter(None, (child_at(part.target) for part in graph)))
    return Embeddings((it, Places(graph, lambda part: child_at(part.target) is it)) for it in children)
