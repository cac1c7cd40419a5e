"""Follows the embedded documents of one document through one step."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Callable

from ..errors import SchemachainError
from ..places.places import Trail
from ..values.equality import equal
from ..values.held import Held
from ..values.pointer import value_at
from .about import ABOUT, telling
from .child_errors import in_child
from .child_versions import ChildVersions, Guess, Verdict, unknown_version
from .embeddings import Child, Embeddings, Nesting, besides, outside
from .lineage import Version
from .marker import has_marker
from .origins import Original, Originals, Upgrades, holds_all
from .read_marker import read_version

if TYPE_CHECKING:
    from .chain import Chain


class Children:
    def __init__(self, chain: Chain, nesting: Nesting, document: object) -> None:
        self._chain = chain
        self._nesting = nesting
        self._has_work = bool(nesting.after or nesting.inner_after)
        self._document = document
        # An async step calls from another thread, which does not share this one's context.
        self._about = ABOUT.get()
        direct = nesting.before.children(document, in_branches=True) if self._has_work else []
        inner = besides(nesting.inner_before.children(document), direct) if self._has_work else []
        self._originals = Originals(direct + inner)
        self._upgrades = Upgrades(bool(nesting.inner_before or nesting.inner_after))
        self._versions = ChildVersions(nesting, self._originals, self._upgrades)
        unsure = nesting.unsure_before.children(document, in_branches=True)
        unsure = besides(unsure, nesting.before.children(document) if unsure else [])
        #: The objects that stand in a union, and fit the version that is one of its branches.
        self._unsure = Originals([it for it in unsure if it.version.accepts(Held(it.value))])
        #: By place: whether a child was `carried`, `confirmed` against its original, or `upgraded` by the step.
        self._fates: dict[Trail, str] = {}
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
            if to is None and (named := self._nesting.after.only(name)):
                to = named.label
            start = known if known and known.type is type else None
            if unmarked and from_ is not None:
                start = type.version(from_)
            if unmarked and not start and self._has_work and (start := self._nesting.before.only(name)):
                self._versions.assert_old(held, start, self._chain.target(type, to))
            if not unmarked or not start:
                start = read_version(held, type)
            with telling(self._about):
                result = self._chain.convert(held, start, "upgrade", to, name, unmarked).value
            if self._has_work:
                self._upgrades.add(child, start, result, self._chain.target(type, to))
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
        if not self._has_work:
            return output

        def children_at(side: Embeddings, in_branches: bool = False) -> list[Child]:
            return outside(side.children(output.value, in_branches), stragglers)

        def as_returned(child: Child) -> object:
            return value_at(output.source, map(str, child.path))

        nesting = self._nesting
        direct, inner = children_at(nesting.after, nesting.is_patch), children_at(nesting.inner_after)
        in_unions = besides(children_at(nesting.unsure_after, in_branches=True), direct)
        told = besides(children_at(nesting.after, in_branches=True), direct) if in_unions else []
        left = [it for it in told if self._is_left(it, as_returned(it))]
        passes: list[tuple[list[Child], Callable[[Child, object], Held | None]]] = [
            (direct, lambda child, it: self._convert(child, it, lambda held: self._versions.of(child, held, it))),
            (sorted(besides(inner, direct), key=lambda it: len(it.path)), self._convert_inner),
            (left, self._convert_left),
            (besides(in_unions, left), self._confirm_unsure),
        ]
        for children, work in passes:
            for child in children:
                try:
                    carried = work(child, as_returned(child))
                except SchemachainError as error:
                    raise in_child(error, child.version.type.name, child.path) from error.__cause__
                if carried:
                    value_at(output.value, map(str, child.path[:-1]))[child.path[-1]] = carried.value
        return Held(output.value) if direct or inner or left else output

    def _convert(self, child: Child, as_returned: object, judge: Callable[[Held], Verdict]) -> Held | None:
        held, to = Held(child.value), child.version
        unmarked = not has_marker(held.value, to.type)
        start = judge(held) if unmarked else read_version(held, to.type)
        if start is to:
            if self._nesting.inner_after and self._is_upgraded(child, as_returned):
                self._fates[child.path] = "upgraded"
            return None
        self._fates[child.path] = "confirmed" if isinstance(start, Original) else "carried"
        if isinstance(start, Original):
            self._confirm(child, start)
            return None
        made = self._take(held, start.version if isinstance(start, Guess) else start, to, unmarked)
        if isinstance(start, Guess) and not holds_all(made.value, child.value):
            raise unknown_version(to)
        return made

    def _is_upgraded(self, child: Child, as_returned: object) -> bool:
        return bool(self._upgrades.version_of(as_returned) or self._upgrades.giving(child.value, child.version.type))

    def _convert_inner(self, child: Child, as_returned: object) -> Held | None:
        value, path, version = child
        fate = next(filter(None, (self._fates.get(path[:end]) for end in reversed(range(len(path))))), None)
        if fate in (None, "upgraded"):
            return self._convert(
                child, as_returned, lambda held: self._versions.of_inner(child, held, as_returned, bool(fate))
            )
        # The chain of the document around it has taken it for one of that document's old version.
        if fate == "carried" and version not in self._nesting.inner_before and not has_marker(value, version.type):
            is_upgraded = self._upgrades.has(version.type) and self._is_upgraded(child, as_returned)
            is_result = self._upgrades.version_of(as_returned) is not None
            if is_upgraded and (is_result or not self._originals.like(value, version.type)):
                problem = "The step has upgraded it, and has put it into a document that is still to be carried"
                advice = "Have the step pass that document to context.upgrade instead."
                raise SchemachainError("NO_VERSION", f"{problem}, which would convert it again. {advice}")
        return None

    def _is_left(self, child: Child, as_returned: object) -> bool:
        """Whether a module has left a child in a union to the chain. A changed one it may have converted by hand."""
        original = self._originals.own(as_returned, child.version.type) or self._originals.at(child)
        return has_marker(child.value, child.version.type) or bool(original and equal(child.value, original.content))

    def _convert_left(self, child: Child, as_returned: object) -> Held | None:
        """Where a child without a marker has no route, a module may leave it as it is, if that fits."""
        try:
            return self._convert(child, as_returned, lambda held: self._versions.of(child, held, as_returned))
        except SchemachainError as error:
            if error.code != "NO_PATH" or error.step or has_marker(child.value, child.version.type):
                raise
            return None

    def _confirm_unsure(self, child: Child, as_returned: object) -> None:
        """The chain does not carry what may or may not be a child. It only makes sure that the step has."""
        value, _, to = child
        own = self._unsure.own(as_returned, to.type)
        if has_marker(value, to.type) or (not own and self._is_upgraded(child, as_returned)):
            return
        source = own or next(iter(self._unsure.like(value, to.type)), None) or self._unsure.at(child)
        if source and self._upgrades.may_have_missed(value, source):
            if any(it.accepts(Held(value)) for it in (source.version, to)):
                self._confirm(child, source)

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
