"""Where a schema holds documents of another type."""

from __future__ import annotations

from functools import cache
from typing import Any, Callable, Container, NamedTuple

from ..errors import SchemachainError
from ..places.branch_tests import BranchTests
from ..places.graph import schema_graph
from ..places.part import reachable
from ..places.places import Doubt, Places, Trail, tell_by
from ..schema.resources import Target
from .lineage import Version


class Child(NamedTuple):
    value: dict[str, Any]
    path: Trail
    #: The version that the schema names for it.
    version: Version


class Embeddings(dict[Version, Places]):
    """The places of each version that one schema embeds."""

    def children(self, document: object, in_branches: bool = False) -> list[Child]:
        """With `in_branches`, also those that a tag, or another test, shows in a union."""
        found = []

        def note(value: Any, trail: Trail) -> Any:
            if isinstance(value, dict) and trail:
                found.append(Child(value, trail, version))
            return value

        for version, places in self.items():
            places.walk(document, note, in_branches)
        return found

    def of(self, versions: Container[Version]) -> Embeddings:
        return Embeddings(pair for pair in self.items() if pair[0] in versions)

    def only(self, type: str) -> Version | None:
        """The version of a type, where the schema names just one."""
        versions = [version for version in self if version.type.name == type]
        return versions[0] if len(versions) == 1 else None


def outside(children: list[Child], holders: list[Child]) -> list[Child]:
    """Those of the children that do not stand inside one of `holders`."""
    taken = {it.path for it in holders}
    return [it for it in children if not any(it.path[:end] in taken for end in range(len(it.path)))]


def besides(children: list[Child], others: list[Child]) -> list[Child]:
    """Those of the children that do not stand in the place of one of the `others`."""
    taken = {it.path for it in others} if children else ()
    return [it for it in children if it.path not in taken]


class Nesting(NamedTuple):
    """The embeddings on both sides of a link, for the types whose version changes along it."""

    before: Embeddings = Embeddings()
    after: Embeddings = Embeddings()
    #: The places, at any depth, of the versions that stand inside other embedded documents.
    inner_before: Embeddings = Embeddings()
    inner_after: Embeddings = Embeddings()
    #: The places where only some values are such documents, as in a union of objects.
    unsure_before: Embeddings = Embeddings()
    unsure_after: Embeddings = Embeddings()
    is_patch: bool = False


def plan_nesting(start: Version, end: Version, by_file: dict[str, Version], patch: str | None) -> Nesting:
    """`patch` names the step, if it is one."""
    before = embeddings_of(start, by_file)
    # After a step, each child is still at its old version, or at the new one.
    after = embeddings_of(end, by_file, lambda child: [child, *(it for it in before if it.type is child.type)])
    inner_before, inner_after = (_inner_embeddings(it, by_file) for it in (start, end))
    every = [*before, *after, *inner_before, *inner_after]
    changing = {it for it in every if any(other.type is it.type and other is not it for other in every)}
    gone = [it for it in before if it not in after]
    successors = [it for it in after if it not in before and any(old.type is it.type for old in gone)]
    for version in successors:
        if patch and (doubt := after[version].doubt):
            raise _unfindable(version, doubt, patch)
    lost = [] if patch else [it for it in successors if after[it].doubt or after[it].told]

    def loosely(side: Embeddings, version: Version) -> Embeddings:
        loose = embeddings_of(version, by_file, or_may=True)
        return Embeddings((it, loose[it] if places.doubt else places) for it, places in side.items())

    may_before, may_after = (loosely(before, start), loosely(after, end)) if lost else (Embeddings(), Embeddings())
    carried = changing | (before.keys() ^ after.keys())
    return Nesting(
        before.of(carried),
        after.of(carried),
        inner_before.of(changing),
        inner_after.of(changing),
        may_before.of([it for it in gone if any(new.type is it.type for new in lost)]),
        may_after.of(lost),
        patch is not None,
    )


def _unfindable(version: Version, doubt: Doubt, step: str) -> SchemachainError:
    """A patch cannot upgrade the children that it cannot find, and they would pass for new ones if they fit."""
    message = (
        f'{step}: {version} is embedded inside "{doubt.keyword}", where the schema does not say '
        f"which values are {version.type.name}s, so those are not carried along. "
    ) + doubt.advice("a module that calls context.upgrade")
    return SchemachainError("BAD_REPOSITORY", message, step=step)


def embeddings_of(
    version: Version,
    by_file: dict[str, Version],
    stand_ins: Callable[[Version], list[Version]] = lambda child: [child],
    or_may: bool = False,
) -> Embeddings:
    """`stand_ins` gives the versions that the document in a child's place may have when it is looked for."""
    files = version.type.folder.schemas
    root = Target(files.document(version.file), "")

    def resolve(ref: str, at: Target) -> Target | None:
        return files.resolve(ref, at.resource)

    # A schema that takes another in at its root extends that one: it does not hold such a document.
    extended = {part.target.document.file for part in schema_graph(root, resolve)[0].whole if not part.target.pointer}

    def child_at(target: Target) -> Version | None:
        return None if target.pointer or target.document.file in extended else by_file.get(target.document.file)

    def resolve_to_any(ref: str, at: Target) -> Target | list[Target] | None:
        target = resolve(ref, at)
        child = child_at(target) if target and target.document.file != at.document.file else None
        versions = dict.fromkeys(stand_ins(child) if child else ())
        return [Target(files.document(it.file), "") for it in versions] if len(versions) > 1 else target

    # A child's tag may be its own, and may change with its version.
    tell = tell_by(cache(lambda: BranchTests(schema_graph(root, resolve_to_any))))
    graph = schema_graph(root, resolve, lambda target: child_at(target) is not None)
    children = dict.fromkeys(filter(None, (child_at(part.target) for part in graph)))
    return Embeddings((it, Places(graph, lambda part: child_at(part.target) is it, tell, or_may)) for it in children)


def _inner_embeddings(version: Version, by_file: dict[str, Version]) -> Embeddings:
    """The versions that stand inside embedded documents, each with all its outermost places."""
    holders = reachable(embeddings_of(version, by_file), lambda it: embeddings_of(it, by_file))
    held = dict.fromkeys(it for holder in holders if holder is not version for it in embeddings_of(holder, by_file))
    found = (embeddings_of(version, {it.file: it}) for it in held)
    return Embeddings(pair for each in found for pair in each.items() if pair[1])
