"""Tells the version of a child that has no marker by where it came from, and never by the schema that it fits."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from typing import Any, NamedTuple

from ..errors import SchemachainError
from ..values.equality import equal, identity
from ..values.held import Held
from .embeddings import Child, Embeddings
from .lineage import Version
from .marker import has_marker


class Original(NamedTuple):
    """A child of the input, with its content from before the step."""

    child: Child
    content: Any
    version: Version


class _Upgrade(NamedTuple):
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


def unknown_version(to: Version) -> SchemachainError:
    return SchemachainError(
        "NO_VERSION",
        f"It has no marker, and nothing tells whether the step has converted it to {to.label}. Have the step return "
        f'what context.upgrade(child, type="{to.type.name}", from_=...) gives for it, where from_ is the version that '
        "it has by then.",
    )


class ChildVersions:
    def __init__(self, before: Embeddings, children: list[Child]) -> None:
        self._before = before
        self._originals = [
            Original(it, it.value if has_marker(it.value, it.version.type) else Held(it.value).value, it.version)
            for it in children
        ]
        self._own = {id(it.child.value): it for it in self._originals}
        self._by_place = {it.child.path: it for it in self._originals}
        #: Each result is kept, so that no other object gets its id.
        self._results: dict[int, tuple[object, Version]] = {}
        self._results_like: dict[object, list[_Upgrade]] = defaultdict(list)
        self._given_like: dict[object, list[_Upgrade]] = defaultdict(list)
        self._upgraded_types: set[str] = set()

    @cached_property
    def _originals_like(self) -> dict[object, list[Original]]:
        index = defaultdict(list)
        for original in self._originals:
            index[identity(original.content)].append(original)
        return index

    def upgraded(self, child: object, start: Version, result: object, version: Version) -> None:
        self._results[id(result)] = (result, version)
        if has_marker(child, version.type) and has_marker(result, version.type):
            return
        upgrade = _Upgrade(child, start, Held(child).value, Held(result).value, version)
        self._results_like[identity(upgrade.content)].append(upgrade)
        self._given_like[identity(upgrade.given)].append(upgrade)
        self._upgraded_types.add(version.type.name)

    def known(self, child: object, content: object) -> Version | None:
        """The version of what a step hands to `context.upgrade`, which may be the result of an earlier call."""
        if id(child) in self._results:
            return self._results[id(child)][1]
        if id(child) in self._own:
            return self._own[id(child)].version
        if not self._results or self._originals_like[identity(content)]:
            return None
        return next((it.version for it in self._results_like[identity(content)]), None)

    def of(self, child: Child, held: Held, as_returned: object) -> Version | Original:
        """The version of a child in the step's result; or its original, where the step seems to have converted it."""
        value, to = child.value, child.version
        if (result := self._results.get(id(as_returned))) and result[1].type is to.type:
            return result[1]
        own, placed = (
            it if it and it.version.type is to.type else None
            for it in (self._own.get(id(as_returned)), self._by_place.get(child.path))
        )
        original, only = own or placed, self._before.only(to.type.name)
        upgrades = to.type.name in self._upgraded_types
        is_untouched = own is not None and not (upgrades and self._upgrades_of(own))
        alike = [] if is_untouched or (only and not upgrades) else self._originals_like[identity(value)]
        copied = [it for it in alike if it.version.type is to.type]
        if upgrades and not (own and is_untouched and equal(value, own.content)):
            if version := self._from_upgrade(child, original, bool(copied)):
                return version
        source = copied[0] if copied and not any(it is original for it in copied) else original
        start = source.version if source else only
        fits_old = start is not None and start.accepts(held)
        if start and (start is to or (fits_old and (not upgrades or is_untouched or copied))):
            return start
        # What fits neither is reported with the document around it.
        if not to.accepts(held):
            return start if start and fits_old else to
        if fits_old:
            raise unknown_version(to)
        return self._rebuilt(child, original)

    def _from_upgrade(self, child: Child, original: Original | None, is_old: bool) -> Version | None:
        """The version of the result of `context.upgrade` that a child is a copy of, or adds to in the same place."""
        value, to = child.value, child.version
        for it in self._upgrades_of(original) if original else []:
            is_newer = not holds_all(value, it.given) or holds_all(it.content, it.given)
            if it.version.type is to.type and holds_all(value, it.content) and is_newer:
                return it.version
        alike = [it for it in self._results_like[identity(value)] if it.version.type is to.type]
        if is_old and any(it.start is it.version or not equal(it.given, it.content) for it in alike):
            raise unknown_version(to)
        return alike[0].version if alike else None

    def _upgrades_of(self, original: Original) -> list[_Upgrade]:
        """The calls that got this child, or its like at its version."""
        alike = self._given_like[identity(original.content)]
        return [it for it in alike if it.child is original.child.value or it.start is original.version]

    def _rebuilt(self, child: Child, original: Original | None) -> Version | Original:
        """A child that fits only the new schema is taken for a new one where no old one can have gone into it."""
        value, to = child.value, child.version
        old = (it for it in self._originals if it.version.type is to.type and it.version is not to)
        source = original or next((it for it in old if holds_all(value, it.content)), None)
        if not source or (self._upgrades_of(source) and not holds_all(value, source.content)):
            return to
        return source
