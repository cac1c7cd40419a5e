"""Puts the fields of several views into one document."""

from __future__ import annotations

from typing import Any, Callable, Iterator

from ..errors import SchemachainError
from ..values.equality import equal
from ..values.pointer import ABSENT, format_pointer, member
from ..values.text import preview

#: Decides between two different values at one path, or raises.
Arbiter = Callable[[list[str], Any, Any], Any]


def merge(ours: Any, theirs: Any, arbiter: Arbiter, path: list[str]) -> Any:
    """Adds to `ours` what only `theirs` has. It may change `ours`, and shares parts with `theirs`."""
    if ours is ABSENT:
        return theirs
    are_objects = isinstance(ours, dict) and isinstance(theirs, dict)
    if not are_objects and not (isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs)):
        return ours if equal(ours, theirs) else arbiter(path, ours, theirs)
    for key, value in theirs.items() if are_objects else enumerate(theirs):
        ours[key] = merge(member(ours, str(key)), value, arbiter, [*path, str(key)])
    return ours


def conflict(path: list[str], *wishes: tuple[str, object]) -> SchemachainError:
    """Each wish is who wants a value, and the value."""
    pointer = format_pointer(path)
    wanted = " and ".join(f"{who} wants {preview(value)}" for who, value in wishes)
    advice = "One document cannot hold both: give each its own property, or serve only one of them."
    return SchemachainError("VIEW_CONFLICT", f"At {pointer}, {wanted}. {advice}", pointer=pointer)


def only_in(part: object, others: list[Any], whole: object) -> Iterator[list[str]]:
    """The paths of the members of `part` that none of the `others` has. All are parts of `whole`."""
    for index, value in part.items() if isinstance(part, dict) else enumerate(part) if isinstance(part, list) else ():
        key = str(index)
        theirs = [it for other in others if (it := member(other, key)) is not ABSENT]
        if not theirs and isinstance(part, dict) and equal(value, member(whole, key)):
            yield [key]
        else:
            yield from ([key, *path] for path in only_in(value, theirs, member(whole, key)))
