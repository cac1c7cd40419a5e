"""The documents that stand inside a document of their own type, as folders in a folder."""

from __future__ import annotations

from contextlib import suppress
from functools import cache, partial
from typing import Any, Callable

from ..errors import SchemachainError
from ..places.branch_tests import BranchTests
from ..places.graph import schema_graph
from ..places.part import Part
from ..places.places import Places, Trail, tell_by
from ..schema.resources import Target
from ..values.equality import identity
from ..values.held import Held
from .child_errors import in_child
from .embeddings import Child, outside
from .lineage import Version
from .marker import has_marker, marker_of, move_marker
from .read_marker import read_version


class OwnPlaces:
    """Where a schema holds documents of its own version. It is false where that is nowhere."""

    def __init__(self, version: Version) -> None:
        files = version.type.folder.schemas
        graph = schema_graph(Target(files.document(version.file), ""), lambda ref, at: files.resolve(ref, at.resource))
        self._version = version
        # Many generators write the root as a mere reference to a definition.
        roots = [graph[0]]
        for part in roots:
            only = part.conjuncts[0] if len(part.conjuncts) == 1 and _is_alias(part) else None
            if only and only not in roots and only.target.document.file == version.file:
                roots.append(only)
        is_recursive = any(it in roots for part in graph if part not in roots for it in part.conjuncts)
        # After a patch, an inner document has its new shape and still its old marker.
        markers = {key for it in version.type.versions.values() for path in it.marker_paths for key in path[:1]}
        tell = tell_by(cache(lambda: BranchTests(graph, markers)))
        self._places = Places(graph, roots.__contains__, tell) if is_recursive else None
        is_unsure = self._places and (self._places.doubt or self._places.told)
        self._in_unions = Places(graph, roots.__contains__, or_may=True) if is_unsure else None

    def __bool__(self) -> bool:
        return self._places is not None

    def children(self, document: object, in_branches: bool, above: Trail = ()) -> list[Child]:
        """The outermost ones."""
        found = self._places.outermost(document) if self._places else []
        known = {(), *(path for _, path in found)}

        def note(is_sure: bool, value: Any, path: Trail) -> Any:
            if path not in known and (is_sure or self._shows_itself(value)):
                known.add(path)
                found.append((value, path))
            return value

        if in_branches and self._places and self._places.told:
            self._places.walk(document, partial(note, True))
        if self._in_unions:
            self._in_unions.walk(document, partial(note, False))
        children = [Child(value, above + path, self._version) for value, path in found if isinstance(value, dict)]
        return outside(children, children) if self._in_unions else children

    def _shows_itself(self, value: object) -> bool:
        """In a union, a value counts if it has a marker and is valid under the version that this names."""
        with suppress(SchemachainError):
            type = self._version.type
            return has_marker(value, type) and read_version(Held(value), type).accepts(Held(value))
        return False

    def visit(
        self, document: object, meet: Callable[[Child, bool], bool], in_branches: bool, above: Trail = ()
    ) -> None:
        """Goes into each child for which `meet` gives true. That is also told whether it is an outermost one."""
        for child in self.children(document, in_branches, above):
            if meet(child, not above):
                self.visit(child.value, meet, in_branches, child.path)


def _is_alias(part: Part) -> bool:
    return part.constraints <= {"allOf", "type"}


def marked_version(child: Child) -> Version | None:
    """The version that a child's marker names, if it has one."""
    type = child.version.type
    try:
        return read_version(Held.adopt(child.value), type) if has_marker(child.value, type) else None
    except SchemachainError as error:
        raise in_child(error, type.name, child.path) from None


class OwnKind:
    """Follows them through one step. A patch converts them along with the outermost one, and leaves their markers."""

    def __init__(
        self, start: Version, end: Version, before: OwnPlaces, after: OwnPlaces, document: object, is_patch: bool
    ) -> None:
        self._start, self._end, self._after, self._is_patch = start, end, after, is_patch
        #: How many a patch converts.
        self._patched = 0
        #: For other steps, what those held that the step may leave to the chain.
        self._contents: set[object] = set()
        before.visit(document, self._note, is_patch)

    def _note(self, child: Child, is_outermost: bool) -> bool:
        version = marked_version(child)
        if version and version is not self._start:
            message = (
                f"It is marked {version.label}, inside a document of {self._start.label}, whose step might convert it "
                "a second time. Bring the outer document to that version by hand."
            )
            raise in_child(SchemachainError("NEWER_VERSION", message), version.type.name, child.path)
        if self._is_patch:
            self._patched += 1
        elif version or is_outermost:
            self._contents.add(_content(child))
        return True

    def stragglers(self, output: Held) -> list[tuple[Child, Version]]:
        """Marks what a patch has converted, and lists what is left to convert, each with its version."""
        start, end = self._start, self._end
        found: list[tuple[Child, Version]] = []
        converted: list[Child] = []

        def meet(child: Child, is_outermost: bool) -> bool:
            if self._patched:
                converted.append(child)
                return True
            marked = marked_version(child)
            if marked is end:
                return True
            is_untouched = self._is_patch or _content(child) in self._contents
            if marked is start and not is_untouched:
                raise in_child(self._half_done(), end.type.name, child.path)
            # Without a marker, one that fits is the step's to convert.
            if not marked and (self._is_patch or not is_untouched or end.accepts(Held(child.value))):
                return True
            found.append((child, marked or start))
            return False

        self._after.visit(output.value, meet, self._is_patch)
        # The patch has declared a further place, and what stood there cannot be told from the others.
        if len(converted) > self._patched:
            problem = "It holds documents of its own type in a place that only the new schema declares"
            advice = "Write this step as a module."
            raise SchemachainError("NO_VERSION", f"{problem}, which a patch may not have converted. {advice}")
        for child in reversed(converted):
            is_marked, old = has_marker(child.value, end.type), marker_of(child.value, start)
            if is_marked or not end.accepts(Held(child.value)):
                move_marker(child.value, start, end, old, if_declared=not is_marked)
        return found

    def _half_done(self) -> SchemachainError:
        message = (
            f"The step has changed it and left it marked {self._start.label}, so nothing tells whether it is "
            f"converted. Mark it as {self._end.label} if it is; else leave it alone, or change what "
            "context.upgrade(child, to=context.to) gives."
        )
        return SchemachainError("NO_VERSION", message)


def _content(child: Child) -> object:
    return identity(child.value, lambda number: number)
