"""One document with claims, seen through the views of its type."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import Any, Callable, NoReturn

from ..chain.lineage import Lineage, Version
from ..chain.marker import has_marker, marker_of, write_marker
from ..chain.read_marker import read_version
from ..errors import SchemachainError, suggest
from ..folder.names import is_label
from ..schema.keywords import as_list
from ..schema.validator import Validator
from ..values.held import Held
from ..values.pointer import value_at
from ..values.text import preview
from .merge import only_in
from .own_fields import own_fields
from .view_schema import view_schema

CLAIMS = "jsonSchemaVersions"


def has_claims(document: Held) -> bool:
    return isinstance(document.value, dict) and CLAIMS in document.value


def view_validator(version: Version) -> Validator:
    """Accepts the documents that support a version."""
    if len(version.type.marker_places) > 1:
        message = f"The marker of {version.type.name} moves between versions, so they cannot serve as views."
        raise SchemachainError("BAD_REPOSITORY", f"{message} Use upgrade.")
    return Validator(view_schema(version.link_schema(), [[CLAIMS], *version.type.marker_paths]))


def newest_of(versions: list[Version]) -> list[Version]:
    """Those that no other of them follows."""
    return [version for version in versions if not any(version in other.ancestors for other in versions)]


class Viewed:
    """The document is never changed. `view_of` is a cached `view_validator`."""

    def __init__(self, type: Lineage, view_of: Callable[[Version], Validator], document: Held) -> None:
        self.type = type
        self.view_of = view_of
        self.document = document
        self.value: dict[str, Any] = document.value

    @cached_property
    def supported(self) -> list[Version]:
        return [version for version in self.type.in_order if self.view_of(version).problem(self.document) is None]

    @cached_property
    def marked(self) -> Version | None:
        """The version that its marker names. Without one it is `unversioned`, if it has that version's fields."""
        if has_marker(self.value, self.type):
            return read_version(self.document, self.type)
        with suppress(SchemachainError):
            first = read_version(self.document, self.type) if self.type.folder.settings.unversioned else None
            return first if first and first.accepts(self.for_consumer(first)) else None
        return None

    @cached_property
    def claimed(self) -> list[Version]:
        """The versions that it lists, true or not, as far as the type has them."""
        return list(filter(None, map(self._named, as_list(self.value[CLAIMS]))))

    @cached_property
    def listed(self) -> list[Version]:
        """The versions that it rightly lists."""
        return [version for version in self.claimed if version in self.supported]

    @cached_property
    def sources(self) -> list[Version]:
        """
        The versions whose fields it holds. Beside a marker, a claim counts only if the document has fields for it,
        and even then the steps that lead there have yet to run.
        """
        served = self.listed or self.supported
        if not self.marked:
            return served
        return [self.marked, *(it for it in served if self.has_more(it, self.marked))]

    def has_more(self, version: Version, other: Version) -> bool:
        """Whether it holds a field of `version` that the other does not declare."""
        fields = self.fields(version)
        return any(only_in(fields, [self.fields(other)], fields))

    def disowns(self, version: Version) -> bool:
        """Whether it counts as this version only for want of a marker, and its list names others alone."""
        return not has_marker(self.value, self.type) and bool(self.claimed) and version not in self.claimed

    def identify(self) -> Version:
        """The version of a document that has no marker: its newest claim, drafts aside."""
        if self.marked and not self.disowns(self.marked):
            return self.marked
        claimed = self.sources if self.marked else self.claimed
        current = self.type.find(self.type.folder.current or "")
        stable = [version for version in claimed if current and version in (current, *current.ancestors)]
        if claimed:
            return newest_of(stable or claimed)[0]
        self.assert_claims()
        problem = f"The document has no version marker, and its {CLAIMS} is empty"
        raise SchemachainError("NO_VERSION", f"{problem}. List a version that it supports.", pointer=f"/{CLAIMS}")

    def assert_claims(self) -> None:
        def refuse(problem: str, pointer: str) -> NoReturn:
            advice = 'Mend the document, or have "schemachain views" work the list out again.'
            raise SchemachainError("FALSE_CLAIM", f"{problem} {advice}", pointer=pointer)

        written = self.value[CLAIMS]
        if not isinstance(written, list):
            refuse(f"{CLAIMS} must be a list, but is {preview(written)}.", f"/{CLAIMS}")
        for index, label in enumerate(written):
            if not (version := self._named(label)):
                stranger = f"The document claims {preview(label)}, which is no version of {self.type.name}."
                refuse(f"{stranger} {suggest(str(label), self.type.versions)}", f"/{CLAIMS}/{index}")
            if problem := self.view_of(version).problem(self.document):
                refuse(f"The document claims {version}, but does not support it: {problem.text}.", problem.pointer)

    def fields(self, version: Version) -> dict[str, Any]:
        """A copy of the fields that a version declares, less marker and claims."""
        return self.bare(own_fields(self.value, [version.schema]))

    def bare(self, document: dict[str, Any]) -> dict[str, Any]:
        """A copy of a document of this type, less marker and claims."""
        value: dict[str, Any] = Held(document).value
        for *path, key in [[CLAIMS], *self.type.marker_paths]:
            if isinstance(holder := value_at(value, path), dict):
                holder.pop(key, None)
        return value

    def input_for(self, version: Version) -> Held:
        """A valid document of `version`: all of this one if the schema allows that, else its own fields."""
        declares_claims = CLAIMS in own_fields(self.value, [version.schema])
        whole = self._marking({key: it for key, it in self.value.items() if key != CLAIMS or declares_claims}, version)
        if version.accepts(whole):
            return whole
        version.assert_valid(own := self.for_consumer(version))
        return own

    def finish(self, bare: dict[str, Any], claims: list[Version], marked: Version) -> Held:
        """A changed document, with its claims and its marker where this one has them."""
        result = {**bare, CLAIMS: [version.label for version in claims]}
        write_marker(result, marked, marker_of(self.value, marked), if_declared=False)
        order, old = list(result), list(self.value)
        for key in reversed([key for key in old if key in result and key not in bare]):
            order.remove(key)
            follower = next((it for it in old[old.index(key) + 1:] if it in result), None)
            order.insert(len(order) if follower is None else order.index(follower), key)
        return Held({key: result[key] for key in order})

    def for_consumer(self, version: Version) -> Held:
        own = own_fields(self.value, [version.schema])
        if "schemaType" in self.value:
            typed = self._marking({"schemaType": self.value["schemaType"], **own}, version)
            if version.accepts(typed):
                return typed
        return self._marking(own, version)

    def _marking(self, document: dict[str, Any], version: Version) -> Held:
        copy = Held(document)
        write_marker(copy.value, version, marker_of(self.value, version), if_declared=True)
        return copy

    def _named(self, label: Any) -> Version | None:
        return self.type.find(label) if is_label(label) else None
