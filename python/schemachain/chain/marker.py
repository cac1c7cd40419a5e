"""Writes a document's version marker."""

from __future__ import annotations

from typing import Any

from ..errors import SchemachainError
from ..values.equality import equal
from ..values.held import Held
from ..values.numbers import is_number
from ..values.pointer import ABSENT, value_at
from ..values.text import preview
from .lineage import Lineage, Version
from .spelling import as_number


def marker_of(document: object, version: Version) -> list[Any]:
    """What a document holds where `version` keeps its marker: one part for each pointer of `versionAt`."""
    return [value_at(document, path) for path in version.marker_paths]


def has_marker(document: object, type: Lineage) -> bool:
    return any(value_at(document, path) is not ABSENT for path in type.marker_paths)


def supply_marker(document: Held, version: Version) -> None:
    """Gives a document whose version is kept outside it a marker, if its schema will not do without one."""
    value = document.value
    if isinstance(value, dict) and not has_marker(value, version.type) and not version.accepts(document):
        write_marker(value, version, [], if_declared=True)


def move_marker(result: object, start: Version, end: Version, old: list[Any], if_declared: bool = False) -> None:
    """Marks the result of a step, whose input had the marker `old`. A repair leaves an alias as it is."""
    if not isinstance(result, dict) or (start is end and equal(marker_of(result, end), old)):
        return
    if start.marker_paths != end.marker_paths:
        _assert_vacant(result, end, old)
    for path, part in zip(start.marker_paths, old) if start.marker_paths != end.marker_paths else ():
        # Whatever else the step has put there is data.
        if part is not ABSENT and equal(value_at(result, path), part):
            _take_away(result, path, end)
    write_marker(result, end, old, if_declared)


def _assert_vacant(result: object, end: Version, old: list[Any]) -> None:
    """Where the marker moves to, a document may have held data."""
    written = end.marker_in(result)
    if written is not None and end.type.named_by(written, end.marker.pointers) == [end]:
        return
    for pointer, value in zip(end.marker.pointers, marker_of(result, end)):
        if value is not ABSENT and not any(equal(value, part) for part in old):
            problem = f"{pointer} holds {preview(value)}, and the marker of {end} would overwrite it"
            raise SchemachainError("DATA_LOSS", f"{problem}. Write a step that moves or removes it.", pointer=pointer)


def _take_away(document: object, path: list[str], version: Version) -> None:
    """With the objects that this leaves empty, as far as the version does not declare them."""
    holder = value_at(document, path[:-1])
    if path and isinstance(holder, dict) and not version.declares(path):
        del holder[path[-1]]
        if not holder:
            _take_away(document, path[:-1], version)


def write_marker(document: dict[str, Any], version: Version, old: list[Any], if_declared: bool) -> None:
    """
    Marks `document` as `version`. `old` is the marker that it had before the step. `if_declared` leaves it without
    one unless the schema has a property for it.
    """
    spelling, settings, paths = version.spelling, version.type.folder.settings, version.marker_paths
    is_optional = if_declared or settings.version_outside or version.label in settings.unversioned
    unmarked = is_optional and not spelling.is_declared
    old = [*old, *[ABSENT] * len(paths)]
    for (*path, key), part, spelled, before in zip(paths, spelling.parts, spelling.spelled, old):
        holder: Any = document
        for name in path:
            if isinstance(holder, dict) and not unmarked:
                holder.setdefault(name, {})
            holder = value_at(holder, [name])
        is_item = isinstance(holder, list) and key.isdecimal() and int(key) < len(holder) and not unmarked
        if not isinstance(holder, dict) and not is_item:
            continue
        if spelled is None and is_number(before):
            spelled = as_number(part)
            if spelled is not None and len(paths) == 1 and version.type.readings(spelled) != [version]:
                spelled = None
        if unmarked:
            holder.pop(key, None)
        else:
            holder[int(key) if is_item else key] = part if spelled is None else spelled
