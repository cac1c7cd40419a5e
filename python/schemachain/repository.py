"""The repository that applications hold."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, Literal, Mapping, Union

from .chain.about import telling
from .chain.chain import Chain
from .chain.lineage import Version
from .errors import SchemachainError
from .folder.repository_folder import RepositoryFolder
from .steps.context import About
from .values.encoding import Encoding
from .values.held import Held
from .values.style import rewrite
from .values.text import parse


@dataclass(frozen=True)
class Upgraded:
    """What `try_upgrade` gives when all went well."""

    document: Any
    from_: str
    to: str
    ok: Literal[True] = True


@dataclass(frozen=True)
class Valid:
    """What `validate` gives for a valid document."""

    type: str
    version: str
    ok: Literal[True] = True


@dataclass(frozen=True)
class Failed:
    """What `try_upgrade` and `validate` give in place of raising. It is false."""

    error: SchemachainError
    ok: Literal[False] = False

    def __bool__(self) -> Literal[False]:
        return False


#: A version, as a caller names it.
Label = Union[str, int]


class Repository:
    """
    Upgrades documents as they are read. No method changes the object that it is given.

    `type` is by default told from the document, and `to` is by default the current version. `from_` is the version of
    a document that keeps it elsewhere. `key` is what to call the document in an error; steps get it, and `settings`.
    """

    def __init__(self, chain: Chain) -> None:
        self._chain = chain

    def upgrade(
        self, document: object, *, type: str | None = None, to: Label | None = None, from_: Label | None = None,
        key: str | None = None, settings: Mapping[str, str] | None = None,
    ) -> Any:
        """The document at the current version, or at `to`. Raises `SchemachainError`."""
        with telling(About(key, settings)):
            return self._convert(Held(document), "upgrade", type, from_, to)[1].release()

    def try_upgrade(
        self, document: object, *, type: str | None = None, to: Label | None = None, from_: Label | None = None,
        key: str | None = None, settings: Mapping[str, str] | None = None,
    ) -> Upgraded | Failed:
        """As `upgrade`, with a failure returned instead of raised."""
        try:
            with telling(About(key, settings)):
                start, result = self._convert(Held(document), "upgrade", type, from_, to)
        except SchemachainError as error:
            return Failed(error)
        return Upgraded(result.release(), start.label, self._chain.target(start.type, to).label)

    def upgrade_text(
        self, text: str | bytes, *, type: str | None = None, to: Label | None = None, from_: Label | None = None,
        key: str | None = None, settings: Mapping[str, str] | None = None,
    ) -> str:
        """Text from text or UTF-8 bytes. Numbers keep their spelling, and the layout follows that of `text`."""
        with telling(About(key, settings)):
            if not isinstance(text, str):
                text = Encoding("utf-8").decode(text)
            body = text.removeprefix("\ufeff")
            held = Held(parse(body))
            _, result = self._convert(held, "upgrade", type, from_, to)
            return text if result is held else text[: len(text) - len(body)] + rewrite(body, result.value)

    def downgrade(
        self, document: object, *, to: Label, type: str | None = None, from_: Label | None = None,
        key: str | None = None, settings: Mapping[str, str] | None = None,
    ) -> Any:
        """The document at the earlier version `to`, or on another branch. Raises `SchemachainError`."""
        with telling(About(key, settings)):
            return self._convert(Held(document), "downgrade", type, from_, to)[1].release()

    def validate(
        self, document: object, *, type: str | None = None, as_: Label | None = None, from_: Label | None = None,
        key: str | None = None,
    ) -> Valid | Failed:
        """Judges a document by its own version's schema, or by that of `as_` whatever its marker says."""
        try:
            with telling(About(key)):
                held = Held(document)
                lineage = self._chain.type_of(held, type)
                version = self._chain.identify(held, lineage.name, from_) if as_ is None else lineage.version(as_)
                self._chain.validate(held, version, from_ is not None)
        except SchemachainError as error:
            return Failed(error)
        return Valid(lineage.name, version.label)

    def _convert(
        self, document: Held, direction: str, type: str | None, from_: Label | None, to: Label | None
    ) -> tuple[Version, Held]:
        start = self._chain.identify(document, type, from_)
        return start, self._chain.convert(document, start, direction, to, type, is_outside=from_ is not None)


def open_repository(path: str | os.PathLike[str] | None = None) -> Repository:
    """
    Opens the repository at `path`, by default the nearest one at or above the working folder. It raises if the links
    between versions are broken. Schemas and steps are compiled when a document first needs them.
    """
    return Repository(Chain(RepositoryFolder(path)))
