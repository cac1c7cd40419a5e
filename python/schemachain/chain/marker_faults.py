"""Says why a marker is of no use, and what to do."""

from __future__ import annotations

import re

from ..errors import SchemachainError
from ..folder.names import is_label, to_label
from ..values.held import Held
from ..values.numbers import is_long
from ..values.pointer import ABSENT, parse_pointer, value_at
from ..values.text import preview
from .lineage import Lineage, Version
from .marker import write_marker


def no_marker(document: Held, type: Lineage, place: tuple[str, ...]) -> SchemachainError:
    value = document.value
    parts = ((pointer, value_at(value, parse_pointer(pointer))) for pointer in place)
    pointer, part = next(it for it in parts if not is_label(it[1]) or is_long(it[1]))
    if part is not ABSENT:
        message = f"The version marker at {pointer} is {preview(part)}. Make it a string or a number."
    elif isinstance(value, dict):
        message = f"The document has no version marker at {pointer}. {_way_out(document, type)}"
    else:
        problem = f"The document is {preview(value)}, not an object with a marker at {pointer}"
        message = f"{problem}. {_way_out(document, type)}"
    return SchemachainError("NO_VERSION", message, pointer=pointer)


def _way_out(document: Held, type: Lineage) -> str:
    """It names "unversioned" only where the document cannot be of a later version, and so be stepped twice."""

    def fits_marked(version: Version) -> bool:
        copy = Held(document.value)
        if isinstance(copy.value, dict):
            write_marker(copy.value, version, [], if_declared=True)
        return version.accepts(copy)

    settings = f"schemas/{type.name}/type.json"
    fitting = list(filter(fits_marked, type.in_order))
    if len(fitting) == 1 and fitting[0].accepts(document):
        return f'It fits {fitting[0].label}: if all such documents are that, name it as "unversioned" in {settings}.'
    elsewhere = f'If the marker is elsewhere, set "versionAt" in {settings}'
    return f"{elsewhere}. If the version is kept outside, give it with --from."


def unknown_marker(written: str | float, type: Lineage, place: tuple[str, ...]) -> SchemachainError:
    labels = [label for it in type.marker_places[place] if (label := it.marker.label_in(written)) is not None]
    meant = type.find(labels[-1]) if labels else None
    if labels and not meant:
        newest = " and ".join(version.label for version in type.newest)
        problem = f"The document has version {preview(labels[-1])}, which {type.name} does not have"
        message = f"{problem}; the newest known is {newest}. {_advice(to_label(labels[-1]), type)}"
    else:
        how = f"is not where, or not how, {meant} is marked" if meant else 'does not have the form of "versionFormat"'
        message = f'The marker {preview(written)} at {place[0]} {how}. Mend it, or list it in "aliases" in type.json.'
    return SchemachainError("UNKNOWN_VERSION", message, pointer=place[0])


def _advice(label: str, type: Lineage) -> str:
    def numbers(text: str) -> list[int]:
        return [int(it) for it in re.findall("[0-9]+", text)]

    aliases = 'say what the marker means with "aliases"'
    if re.match("[^0-9]+[0-9]", label):
        return f'Describe the text around the label with "versionFormat", or {aliases}, in type.json.'
    # Labels have no order of their own, so this decides the advice alone.
    if numbers(label) and any(numbers(label) < numbers(it.label) for it in type.newest):
        return f"If it is an application's release, {aliases} in type.json; else add that version."
    return f"The repository may be out of date: update it, or {aliases} in type.json."


def assert_decoded(document: Held, types: list[Lineage]) -> None:
    """JSON inside a string is a document only of a version whose schema describes such strings."""
    if not isinstance(document.value, str) or not document.value.lstrip().startswith(("{", "[")):
        return
    if not any(not it.spelling.is_declared and it.accepts(document) for type in types for it in type.in_order):
        message = (
            "The document is a string that holds JSON: it was encoded twice. Decode it once, or add an "
            '"unversioned" version of the type "string", whose step calls json.loads.'
        )
        raise SchemachainError("NO_VERSION", message)
