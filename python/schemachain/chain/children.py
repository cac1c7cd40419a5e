"""Follows the embedded documents of one document through one step."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..errors import SchemachainError
from ..places.places import Trail
from ..values.equality import equal
from ..values.held import Held
from ..values.pointer import value_at
from .about import ABOUT, telling
from .child_errors import in_child
from .child_versions import ChildVersions, Original, holds_all, unknown_version
from .embeddings import Child, Embeddings, outside
from .lineage import Version
from .marker import has_marker
from .read_marker import read_version

if TYPE_CHECKING:
    from .chain import Chain


class Children:
    def __init__(self, chain: Chain, before: Embeddings, after: Embeddings, document: object) -> None:
        self._chain = chain
        self._before, self._after = before, after
        self._document = document
        # An async step calls from another thread, which does not share this one's context.
        self._about = ABOUT.get()
        self._versions = ChildVersions(before, before.children(document) if after else [])
        self._failures: dict[BaseException, tuple[object, str]] = {}

    def upgrade(self, child: object, type_name: str | None, to: str | int | None, from_: str | int | None) -> Any:
        """`context.upgrade`. What the step leaves unsaid is taken from the two schemas."""
        name = "document"
        try:
            held = Held(child)
            known = self._versions.known(child, held.value)
            # `match` picks documents out of a store; here the step has said that this is one.
            if type_name is None and len(self._chain.types) == 1:
                type_name = next(iter(self._chain.types))
            type = known.type if known and type_name is None else self._chain.type_of(held, type_name)
            name = type.name
            unmarked = not has_marker(held.value, type)
            start = known if known and known.type is type else self._before.only(name) if self._after else None
            if unmarked and from_ is not None:
                start = type.version(from_)
            if not unmarked or not start:
                start = read_version(held, type)
            if to is None and (named := self._after.only(name)):
                to = named.label
            with telling(self._about):
                result = self._chain.convert(held, start, "upgrade", to, name, unmarked).value
            if self._after:
                self._versions.upgraded(child, start, result, self._chain.target(type, to))
            return result
        except SchemachainError as error:
            self._failures[error] = (child, name)
            raise

    def failure(self, raised: BaseException | None) -> SchemachainError | None:
        """The error for what a step has raised, if that came out of `upgrade`."""
        if not isinstance(raised, SchemachainError) or raised not in self._failures:
            return None
        child, type = self._failures[raised]
        path = _path_of(self._document, child, by_identity=True) if isinstance(child, (dict, list)) else None
        return in_child(raised, type, _path_of(self._document, child, by_identity=False) if path is None else path)

    def carry(self, output: Held, stragglers: list[Child]) -> Held:
        """Takes each child in a step's result to the version that the new schema names. Stragglers take their own."""
        children = outside(self._after.children(output.value), stragglers)
        for child in children:
            try:
                carried = self._convert(child, value_at(output.source, map(str, child.path)))
            except SchemachainError as error:
                raise in_child(error, child.version.type.name, child.path) from error.__cause__
            if carried:
                value_at(output.value, map(str, child.path[:-1]))[child.path[-1]] = carried.value
        return Held(output.value) if children else output

    def _convert(self, child: Child, as_returned: object) -> Held | None:
        held, to = Held(child.value), child.version
        unmarked = not has_marker(held.value, to.type)
        start = self._versions.of(child, held, as_returned) if unmarked else read_version(held, to.type)
        if isinstance(start, Original):
            self._confirm(child, start)
            return None
        return None if start is to else self._take(held, start, to, unmarked)

    def _confirm(self, child: Child, original: Original) -> None:
        """A child that the step has converted by hand must hold what its own steps, if any, make of the original."""
        try:
            made = self._take(Held(original.content), original.version, child.version, True)
        except SchemachainError as error:
            if error.code == "NO_PATH" and error.step is None:
                return
            raise
        if not holds_all(child.value, made.value):
            raise unknown_version(child.version)

    def _take(self, held: Held, start: Version, to: Version, unmarked: bool) -> Held:
        direction = "downgrade" if to in start.ancestors else "upgrade"
        return self._chain.convert(held, start, direction, to.label, to.type.name, unmarked)


def _path_of(value: object, wanted: object, by_identity: bool) -> Trail | None:
    if value is wanted if by_identity else equal(value, wanted):
        return ()
    for key, item in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        if (path := _path_of(item, wanted, by_identity)) is not None:
            return (key, *path)
    return None
