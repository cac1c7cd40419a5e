"""Where the children in a step's result may have come from: its input, or `context.upgrade`."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from typing import Any, Iterator, NamedTuple

from ..values.equality import equal, identity
from ..values.held import Held
from .embeddings import Child
from .lineage import Lineage, Version
from .marker import has_marker


class Original(NamedTuple):
    """A child of the input, with its content from before the step."""

    child: Child
    content: Any
    version: Version


class Upgrade(NamedTuple):
    """One call of `context.upgrade`: what it got, and what it gave."""

    child: object
    start: Version
    given: Any
    content: Any
    version: Version


def holds_all(value: object, part: object) -> bool:
    if not isinstance(value, dict) or not isinstance(part, dict):
        return equal(value, part)
    return all(key in value and holds_all(value[key], item) for key, item in part.items())


class Originals:
    """The embedded documents of a step's input."""

    def __init__(self, children: list[Child]) -> None:
        self.all = [
            Original(it, it.value if has_marker(it.value, it.version.type) else Held(it.value).value, it.version)
            for it in children
        ]
        self.versions = list(dict.fromkeys(it.version for it in children))
        self._by_object = {id(it.child.value): it for it in self.all}
        self._by_place = {it.child.path: it for it in self.all}

    @cached_property
    def _by_content(self) -> dict[object, list[Original]]:
        index = defaultdict(list)
        for original in self.all:
            index[identity(original.content)].append(original)
        return index

    def own(self, value: object, type: Lineage | None = None) -> Original | None:
        """The one that is this very object."""
        found = self._by_object.get(id(value))
        return found if found and type in (None, found.version.type) else None

    def like(self, content: object, type: Lineage | None = None) -> list[Original]:
        return [it for it in self._by_content[identity(content)] if type in (None, it.version.type)]

    def at(self, child: Child) -> Original | None:
        found = self._by_place.get(child.path)
        return found if found and found.version.type is child.version.type else None


class Upgrades:
    """What `context.upgrade` has done in one run of a step. With `has_inner`, what a result holds matters too."""

    def __init__(self, has_inner: bool) -> None:
        self._has_inner = has_inner
        #: Each result is kept, so that no other object gets its id.
        self._results: dict[int, tuple[object, Version]] = {}
        #: The versions that it has brought documents without a marker to, each with the latest such call.
        self.reached: dict[Version, Upgrade] = {}
        self._results_like: dict[object, list[Upgrade]] = defaultdict(list)
        self._given_like: dict[object, list[Upgrade]] = defaultdict(list)
        self._parts: set[object] = set()

    def __bool__(self) -> bool:
        return bool(self._results)

    def add(self, child: object, start: Version, result: object, version: Version) -> None:
        self._results[id(result)] = (result, version)
        is_marked = has_marker(child, version.type) and has_marker(result, version.type)
        if is_marked and not self._has_inner:
            return
        call = Upgrade(child, start, Held(child).value, Held(result).value, version)
        self._results_like[identity(call.content)].append(call)
        self._given_like[identity(call.given)].append(call)
        if self._has_inner:
            self._parts.update(map(identity, _objects_below(call.content)))
        if not is_marked:
            self.reached[version] = call

    def version_of(self, value: object) -> Version | None:
        """The version of an object that it has returned."""
        return self._results.get(id(value), (None, None))[1]

    def has(self, type: Lineage) -> bool:
        return any(it.type is type for it in self.reached)

    def giving(self, content: object, type: Lineage | None = None) -> list[Upgrade]:
        """The calls that gave this content."""
        calls = self._results_like[identity(content)] if self else []
        return [it for it in calls if type in (None, it.version.type)]

    def of(self, original: Original) -> list[Upgrade]:
        """The calls that got this child, or its like at its version."""
        alike = self._given_like[identity(original.content)]
        return [it for it in alike if it.child is original.child.value or it.start is original.version]

    def is_part(self, content: object) -> bool:
        """Whether this content stands somewhere inside a result."""
        return identity(content) in self._parts

    def may_have_missed(self, value: object, source: Original) -> bool:
        """False where the step has had the original upgraded, and has changed something of it."""
        return not self.of(source) or holds_all(value, source.content)


def _objects_below(value: object) -> Iterator[object]:
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        if isinstance(item, dict):
            yield item
        yield from _objects_below(item)
