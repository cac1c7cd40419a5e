"""Puts the fields of several views into one document."""

from __future__ import annotations

from typing import Any, Callable, Iterator

from ..chain.lineage import Version
from ..errors import SchemachainError
from ..values.equality import equal
from ..values.pointer import ABSENT, format_pointer, member, value_at
from ..values.text import preview

#: Decides between two different values at one path, or raises.
Arbiter = Callable[[list[str], Any, Any], Any]


def merge(ours: Any, theirs: Any, arbiter: Arbiter, path: list[str]) -> Any:
    """Adds to `ours` what only `theirs` has. It may change `ours`, and shares parts with `theirs`."""
    if ours is ABSENT:
        return theirs
    if not _are_alike(ours, theirs):
        return ours if equal(ours, theirs) else arbiter(path, ours, theirs)
    for key, value in theirs.items() if isinstance(theirs, dict) else enumerate(theirs):
        ours[key] = merge(member(ours, str(key)), value, arbiter, [*path, str(key)])
    return ours


def conflict(path: list[str], *wishes: tuple[str, object]) -> SchemachainError:
    """Each wish is who wants a value, and the value."""
    pointer = format_pointer(path)
    wanted = " and ".join(f"{who} wants {'no value' if value is ABSENT else preview(value)}" for who, value in wishes)
    advice = "One document cannot hold both: give each its own property, or serve only one of them."
    return SchemachainError("VIEW_CONFLICT", f"At {pointer}, {wanted}. {advice}", pointer=pointer)


def put_back(result: dict[str, Any], path: list[str], value: object, target: Version, arbiter: Arbiter) -> None:
    """Puts another view's field into a result."""
    holder, pointer = value_at(result, path[:-1]), format_pointer(path)
    if not isinstance(holder, dict):
        problem = f"{pointer} belongs to another view, and the steps to {target.label} leave it no place"
        advice = 'Remove it first, with "schemachain views --retire".'
        raise SchemachainError("VIEW_CONFLICT", f"{problem}. {advice}", pointer=pointer)
    holder[path[-1]] = merge(member(holder, path[-1]), value, arbiter, path)


def differences(value: Any, other: Any) -> list[list[str]]:
    """The paths at which `other` lacks what `value` has, or has something else."""
    if not _are_alike(value, other):
        return [] if equal(value, other) else [[]]
    members = value.items() if isinstance(value, dict) else enumerate(value)
    return [[str(key), *path] for key, item in members for path in differences(item, member(other, str(key)))]


def _are_alike(a: object, b: object) -> bool:
    if isinstance(a, list):
        return isinstance(b, list) and len(a) == len(b)
    return isinstance(a, dict) and isinstance(b, dict)


def only_in(part: object, others: list[Any], whole: object) -> Iterator[list[str]]:
    """The paths of the members of `part` that none of the `others` has. All are parts of `whole`."""
    for index, value in part.items() if isinstance(part, dict) else enumerate(part) if isinstance(part, list) else ():
        key = str(index)
        theirs = [it for other in others if (it := member(other, key)) is not ABSENT]
        if not theirs and isinstance(part, dict) and equal(value, member(whole, key)):
            yield [key]
        else:
            yield from ([key, *path] for path in only_in(value, theirs, member(whole, key)))
