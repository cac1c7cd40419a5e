"""Tells the version of a child that has no marker by where it came from, and never by the schema that it fits."""

from __future__ import annotations

from typing import NamedTuple, Union

from ..errors import SchemachainError
from ..patch.actions import Default
from ..values.equality import equal
from ..values.held import Held
from .embeddings import Child, Nesting
from .lineage import Version
from .origins import Original, Originals, Upgrades, holds_all


class Guess(NamedTuple):
    """The version of a child that is either this old one, or new. It holds only where converting changes no value."""

    version: Version


#: The version of a child in a step's result; its original, where the step seems to have converted it; or a guess.
Verdict = Union[Version, Original, Guess]


def unknown_version(to: Version) -> SchemachainError:
    return SchemachainError(
        "NO_VERSION",
        f"It has no marker, and nothing tells whether the step has converted it to {to.label}. Have the step return "
        f'what context.upgrade(child, type="{to.type.name}", from_=...) gives for it, where from_ is the version that '
        "it has by then.",
    )


class ChildVersions:
    def __init__(self, nesting: Nesting, originals: Originals, upgrades: Upgrades) -> None:
        self._nesting, self._originals, self._upgrades = nesting, originals, upgrades

    def known(self, child: object, content: object) -> Version | None:
        """The version of what a step hands to `context.upgrade`, which may be the result of an earlier call."""
        own = self._originals.own(child)
        version = self._upgrades.version_of(child) or (own.version if own else None)
        if version or not self._upgrades.reached or self._originals.like(content):
            return version
        return next((it.version for it in self._upgrades.giving(content)), None)

    def assert_old(self, held: Held, old: Version, to: Version) -> None:
        """Refuses to take for `old` an object of unknown origin, which may be made from an earlier result."""
        for version, latest in self._upgrades.reached.items():
            if version.type is not old.type or version is old or not version.accepts(held):
                continue
            is_added_to = holds_all(held.value, latest.content) and not equal(latest.given, latest.content)
            if (version in to.ancestors or is_added_to) and not self._originals.like(held.value, old.type):
                raise unknown_version(version)

    def of(self, child: Child, held: Held, as_returned: object) -> Verdict:
        """For a child that the new schema names itself."""
        originals, upgrades, is_patch = self._originals, self._upgrades, self._nesting.is_patch
        value, to = child.value, child.version
        if made := self._made(as_returned, to):
            return made
        own = originals.own(as_returned, to.type)
        original, only = own or originals.at(child), self._nesting.before.only(to.type.name)
        is_called = upgrades.has(to.type)
        is_inner = any(it.type is to.type for it in self._nesting.inner_before)
        is_untouched = own is not None and not (is_called and upgrades.of(own))
        is_plain = original and only and not is_called and not is_inner
        copied = [] if is_untouched or is_plain else originals.like(value, to.type)
        if is_called and not (own and is_untouched and equal(value, own.content)):
            if version := self._from_upgrade(child, original, bool(copied)):
                return version
        source = copied[0] if copied and not any(it is original for it in copied) else original
        start = source.version if source else only if is_patch else self._old_for(to) or only
        fits_old = start is not None and start.accepts(held)
        # It may have been taken out of what `context.upgrade` made of another child.
        may_be_part = is_inner and upgrades and (not copied or upgrades.is_part(value))
        is_sure = is_untouched or (not may_be_part and (copied or (not is_called and (original or is_patch))))
        if start and (start is to or (fits_old and is_sure)):
            return start
        # What fits neither is reported with the document around it.
        if not to.accepts(held):
            return start if start and fits_old else to
        if fits_old and is_called:
            raise unknown_version(to)
        return Guess(start) if start and fits_old else self._rebuilt(child, original)

    def of_inner(self, child: Child, held: Held, as_returned: object, is_in_result: bool) -> Verdict:
        """
        For a child of another one, which is at its new version without having been carried: the step may have put an
        old document into it. Its place tells nothing, since the step has built what is around it.
        """
        originals, upgrades = self._originals, self._upgrades
        value, to = child.value, child.version
        own = originals.own(as_returned, to.type)
        if sure := self._made(as_returned, to) or (own.version if own and equal(value, own.content) else None):
            return sure
        placed, copied = originals.at(child), originals.like(value, to.type)
        upgraded = next((it.version for it in upgrades.giving(value, to.type)), to if upgrades.is_part(value) else None)
        if upgraded and (is_in_result or not copied):
            return upgraded
        source = copied[0] if copied and not any(it is placed for it in copied) else own or placed
        if source and copied and not upgraded:
            return source.version
        old = source.version if source else self._old_for(to)
        if not old or old is to or (is_in_result and not own) or not old.accepts(held):
            return to
        return Guess(old) if to.accepts(held) else old

    def _made(self, as_returned: object, to: Version) -> Version | None:
        """The version of a result of `context.upgrade`, or of a patch's default."""
        result = self._upgrades.version_of(as_returned)
        return result if result and result.type is to.type else to if isinstance(as_returned, Default) else None

    def _old_for(self, to: Version) -> Version | None:
        return next((it for it in self._originals.versions if it.type is to.type and it is not to), None)

    def _from_upgrade(self, child: Child, original: Original | None, is_old: bool) -> Version | None:
        """The version of the result of `context.upgrade` that a child is a copy of, or adds to in the same place."""
        value, to = child.value, child.version
        for it in self._upgrades.of(original) if original else []:
            is_newer = not holds_all(value, it.given) or holds_all(it.content, it.given)
            if it.version.type is to.type and holds_all(value, it.content) and is_newer:
                return it.version
        alike = self._upgrades.giving(value, to.type)
        if is_old and any(it.start is it.version or not equal(it.given, it.content) for it in alike):
            raise unknown_version(to)
        return alike[0].version if alike else None

    def _rebuilt(self, child: Child, original: Original | None) -> Version | Original:
        """A child that fits only the new schema is taken for a new one where no old one can have gone into it."""
        value, to = child.value, child.version
        old = (it for it in self._originals.all if it.version.type is to.type and it.version is not to)
        source = original or next((it for it in old if holds_all(value, it.content)), None)
        return source if source and self._upgrades.may_have_missed(value, source) else to
