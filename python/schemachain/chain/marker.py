"""Reads and writes a document's version marker."""

from __future__ import annotations

from typing import Any

from ..errors import SchemachainError
from ..folder.names import is_label, to_label
from ..values.numbers import is_long, is_number
from ..values.pointer import ABSENT, value_at
from ..values.text import preview
from .lineage import Lineage, Version
from .spelling import as_number


def marker_of(document: object, type: Lineage) -> list[Any]:
    """The parts of a document's marker, one for each pointer of `versionAt`."""
    return [value_at(document, path) for path in type.marker_paths]


def has_marker(document: object, type: Lineage) -> bool:
    return any(part is not ABSENT for part in marker_of(document, type))


def read_version(document: object, type: Lineage) -> Version:
    """The version that a document's marker names."""
    settings, parts = type.folder.settings, marker_of(document, type)
    if settings.unversioned is not None and not has_marker(document, type):
        return type.version(settings.unversioned)
    for pointer, part in zip(settings.version_at, parts):
        if not is_label(part) or is_long(part):
            raise SchemachainError("NO_VERSION", _why_not(document, type, pointer, part), pointer=pointer)
    written = parts[0] if len(parts) == 1 else ".".join(it if isinstance(it, str) else to_label(it) for it in parts)
    if not isinstance(written, str) and len(readings := type.readings(written)) > 1:
        message = f"The marker {preview(written)} may mean {' or '.join(map(str, readings))}. Make it a string."
        raise SchemachainError("NO_VERSION", message, pointer=settings.version_at[0])
    if version := type.find(written):
        return version
    newest = " and ".join(version.label for version in type.newest)
    raise SchemachainError(
        "UNKNOWN_VERSION",
        f"The document has version {preview(written)}, which {type.name} does not have; the newest known is {newest}. "
        "The repository may be out of date: update it, or mend the marker.",
        pointer=settings.version_at[0],
    )


def _why_not(document: object, type: Lineage, pointer: str, part: object) -> str:
    if not isinstance(document, dict):
        return f"The document is {preview(document)}, not an object with a marker at {pointer}."
    if part is not ABSENT:
        return f"The version marker at {pointer} is {preview(part)}. Make it a string or a number."
    advice = f'Add one, or name the version of such documents as "unversioned" in schemas/{type.name}/type.json.'
    return f"The document has no version marker at {pointer}. {advice}"


def write_marker(document: dict[str, Any], version: Version, old: list[Any], if_declared: bool) -> None:
    """
    Marks `document` as `version`. `old` is the marker that it had before the step. `if_declared` leaves it without
    one unless the schema has a property for it.
    """
    spelling = version.spelling
    unmarked = not spelling.is_declared and (if_declared or version.label == version.type.folder.settings.unversioned)
    for (*path, key), part, spelled, before in zip(version.type.marker_paths, spelling.parts, spelling.spelled, old):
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
            if spelled is not None and len(old) == 1 and version.type.readings(spelled) != [version]:
                spelled = None
        if unmarked:
            holder.pop(key, None)
        else:
            holder[int(key) if is_item else key] = part if spelled is None else spelled
