"""Makes a stored document fit for its first step."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Iterator

from ..errors import SchemachainError
from ..places.places import Trail
from ..values.held import Held
from ..values.pointer import value_at
from .child_errors import in_child
from .embeddings import Child, outside
from .lineage import Version
from .marker import has_marker, marker_of, write_marker
from .own_kind import marked_version
from .route import Link

if TYPE_CHECKING:
    from .chain import Chain


def admit(chain: Chain, document: Held, version: Version) -> Held:
    """The document, valid and with no embedded one left behind. One that needs nothing comes back itself."""
    older = {child.path: (child, start) for child, start in _older_in(chain, document.value, version, (), set())}
    all = [child for child, _ in older.values()]
    document = convert_children(chain, document, [older[it.path] for it in outside(all, all)])
    if version.accepts(document):
        return document
    children = chain.children(document.value, version)
    for child in outside(children, children):
        # What a child's own repair cannot mend is left to that of the document around it.
        try:
            if _version_of(child) is child.version:
                # The schema around a child knows nothing of its aliases.
                if child.version.aliases and has_marker(child.value, child.version.type):
                    write_marker(child.value, child.version, marker_of(child.value, child.version), False)
                document = convert_children(chain, document, [(child, child.version)])
        except SchemachainError as error:
            if error.code != "INVALID_INPUT":
                raise
    try:
        version.assert_valid(document)
    except SchemachainError as error:
        if not (repair := chain.steps(version.type).get(Link("repair", version, version))):
            raise
        return chain.take(repair, document, errors=error.errors or [])
    return document


def convert_children(chain: Chain, document: Held, children: list[tuple[Child, Version]]) -> Held:
    """Takes each child from the version beside it to the one that its place names."""
    for (value, path, end), start in children:
        direction = "downgrade" if end in start.ancestors else "upgrade"
        try:
            unmarked = not has_marker(value, end.type)
            converted = chain.convert(Held(value), start, direction, end.label, end.type.name, unmarked)
        except SchemachainError as error:
            raise in_child(error, end.type.name, path) from error.__cause__
        value_at(document.value, map(str, path[:-1]))[path[-1]] = converted.value
    return Held(document.value) if children else document


def _older_in(
    chain: Chain, holder: object, version: Version, above: Trail, seen: set[int]
) -> Iterator[tuple[Child, Version]]:
    """The children, at any depth, whose own marker names an earlier version than their place does."""
    for inner in chain.children(holder, version, in_branches=True):
        if id(inner.value) not in seen:
            seen.add(id(inner.value))
            child = inner._replace(path=above + inner.path)
            if (start := _version_of(child)) and start in child.version.ancestors:
                yield child, start
            else:
                yield from _older_in(chain, child.value, child.version, child.path, seen)


def _version_of(child: Child) -> Version | None:
    # Validation, or the step that needs the child, reports a marker that cannot be read.
    with suppress(SchemachainError):
        return marked_version(child) or child.version
    return None
