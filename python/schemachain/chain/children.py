"""Follows the embedded documents of one document through one step."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..errors import SchemachainError
from ..places.places import Trail
from ..values.equality import equal
from ..values.held import Held
from ..values.pointer import format_pointer, value_at
from .embeddings import Child, Embeddings
from .lineage import Version
from .marker import has_marker, read_version

if TYPE_CHECKING:
    from .chain import Chain


class Children:
    def __init__(self, chain: Chain, before: Embeddings, after: Embeddings, document: object) -> None:
        self._chain = chain
        self._before, self._after = before, after
        self._document = document
        self._old = before.children(document) if after else []
        self._given = {id(child.value): child.version for child in self._old}
        self._by_place = {child.path: child.version for child in self._old}
        #: The input's children, less those that the step has upgraded itself.
        self._untouched = dict(self._given)
        self._upgraded_types: set[str] = set()
        self._failures: dict[BaseException, tuple[object, str]] = {}

    def upgrade(self, child: object, type_name: str | None, to: str | int | None, from_: str | int | None) -> Any:
        """`context.upgrade`. What the step leaves unsaid is taken from the two schemas."""
        known = self._given.get(id(child))
        name = "document"
        try:
            held = Held(child)
            type = known.type if known and type_name is None else self._chain.type_of(held, type_name)
            name = type.name
            self._untouched.pop(id(child), None)
            self._upgraded_types.add(name)
            unmarked = not has_marker(held.value, type)
            start = known if known and known.type is type else self._before.only(name) if self._after else None
            if unmarked and from_ is not None:
                start = type.version(from_)
            if not unmarked or not start:
                start = read_version(held.value, type)
            if to is None and (named := self._after.only(name)):
                to = named.label
            return self._chain.convert(held, start, "upgrade", to, unmarked).value
        except SchemachainError as error:
            self._failures[error] = (child, name)
            raise

    def failure(self, raised: BaseException | None) -> SchemachainError | None:
        """The error for what a step has raised, if that came out of `upgrade`."""
        if not isinstance(raised, SchemachainError) or raised not in self._failures:
            return None
        child, type = self._failures[raised]
        path = _path_of(self._document, child, by_identity=True) if isinstance(child, (dict, list)) else None
        return _in_child(raised, type, _path_of(self._document, child, by_identity=False) if path is None else path)

    def carry(self, output: Held) -> Held:
        """Takes each child in a step's result to the version that the new schema names."""
        children = self._after.children(output.value)
        for child in children:
            try:
                carried = self._convert(child, value_at(output.source, map(str, child.path)))
            except SchemachainError as error:
                raise _in_child(error, child.version.type.name, child.path) from error.__cause__
            if carried:
                value_at(output.value, map(str, child.path[:-1]))[child.path[-1]] = carried.value
        return Held(output.value) if children else output

    def _convert(self, child: Child, as_returned: object) -> Held | None:
        held, to = Held(child.value), child.version
        unmarked = not has_marker(held.value, to.type)
        start = self._version_of_unmarked(child, held, as_returned) if unmarked else read_version(held.value, to.type)
        if not start or start is to:
            return None
        return self._chain.convert(held, start, "downgrade" if to in start.ancestors else "upgrade", to.label, unmarked)

    def _version_of_unmarked(self, child: Child, held: Held, as_returned: object) -> Version | None:
        type = child.version.type
        start = self._untouched.get(id(as_returned))
        if not start or start.type is not type:
            if type.name in self._upgraded_types and child.version.accepts(held):
                return None
            start = self._by_place.get(child.path)
            if not start or start.type is not type:
                start = self._before.only(type.name)
        return start if start and start.accepts(held) else None


def _in_child(error: SchemachainError, type: str, path: Trail | None) -> SchemachainError:
    """An error of an embedded document, as the outer document's."""
    at = None if path is None else format_pointer(path)
    where = f"an embedded {type}" if at is None else f"the {type} at {at}"
    pointer = None if at is None else at + (error.pointer or "")
    return SchemachainError(error.code, f"In {where}: {error.message}", step=error.step, pointer=pointer)


def _path_of(value: object, wanted: object, by_identity: bool) -> Trail | None:
    if value is wanted if by_identity else equal(value, wanted):
        return ()
    for key, item in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        if (path := _path_of(item, wanted, by_identity)) is not None:
            return (key, *path)
    return None
