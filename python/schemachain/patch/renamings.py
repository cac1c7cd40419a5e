"""The renames of listed values, and whether they can be taken back."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..schema.formats import FORMATS
from ..values.equality import equal, identity
from ..values.pointer import ABSENT
from .draft import Draft


class Renaming:
    """The renames in one enum, which happen at once."""

    def __init__(self, entries: list[Any], pointer: str, origin: str, is_open: bool) -> None:
        #: Where the enum's schema stands once the later operations have moved it.
        self.pointer = pointer
        #: Where it stood before the patch.
        self.origin = origin
        #: Whether further renames may join.
        self.is_open = is_open
        self.before, self.after = list(entries), list(entries)
        self.forward: list[tuple[Any, Any]] = []
        self.backward: list[tuple[Any, Any]] = []


class _Renames(NamedTuple):
    #: The enum's schema.
    at: str
    owner: str
    pairs: list[tuple[Any, Any]]


def merges_values(renamings: list[Renaming], old: Draft, newer: list[Draft], formats: bool) -> bool:
    """Whether the renames give one name to two values of the old schema, or their reverse to two of a new one."""
    forward = [_Renames(it.origin, it.pointer, it.forward) for it in renamings]
    backward = [_Renames(it.pointer, it.pointer, it.backward) for it in reversed(renamings)]
    return _merges(old, forward, formats) or any(_merges(it, backward, formats) for it in newer)


def _merges(schema: Draft, all: list[_Renames], formats: bool) -> bool:
    """An enum in a union shares its values' place with the other branches."""

    def has_format(name: str, text: str) -> bool:
        return not formats or name not in FORMATS or FORMATS[name](text)

    users = [[] if schema.at(it.at) is ABSENT else schema.users_of(it.at) for it in all]
    unions = {user for each in users for user in each if schema.reading_at(user).forks}
    by_owner = [[it for it in all if it.owner == owner] for owner in {it.owner for it in all}]
    groups = [(own[0].at, own) for own in by_owner]
    groups += [(union, [it for it, each in zip(all, users) if union in each]) for union in unions]
    for pointer, together in groups:
        if schema.at(pointer) is not ABSENT:
            reading = schema.reading_at(pointer)
            names = {identity(name): name for it in together for pair in it.pairs for name in pair}
            values = [it for it in names.values() if reading.may_accept(it, has_format)]
            if len({identity(_renamed(it, together)) for it in values}) < len(values):
                return True
    return False


def _renamed(value: Any, together: list[_Renames]) -> Any:
    """A value that one enum has renamed is left alone by the others."""
    renamer = None
    for _, owner, pairs in together:
        pair = next((it for it in pairs if equal(it[0], value)), None)
        if pair and renamer in (None, owner):
            value, renamer = pair[1], owner
    return value
