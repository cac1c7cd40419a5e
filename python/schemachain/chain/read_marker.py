"""Tells a document's version by its marker."""

from __future__ import annotations

from typing import NamedTuple

from ..errors import SchemachainError
from ..values.held import Held
from ..values.pointer import ABSENT, parse_pointer, value_at
from ..values.text import preview
from .lineage import Lineage, Version
from .marker_faults import no_marker, unknown_marker


class _Sighting(NamedTuple):
    """What a document holds at one of the places where markers stand."""

    place: tuple[str, ...]
    filled: list[str]
    version: Version | None


def read_version(document: Held, type: Lineage) -> Version:
    """The version that a document's marker names, or else the one of documents without a marker."""
    sightings = [it for place in type.marker_places if (it := _sighting(document.value, type, place))]
    if not sightings:
        return _unmarked(document, type)
    sure = [one.version for one in sightings if one.version and all(_accounts_for(one, it) for it in sightings)]
    if len(sure) == 1:
        return sure[0]
    unread = [it.place for it in sightings if not it.version]
    if unread and not sure:
        written = type.marker_places[unread[-1]][0].marker_in(document.value)
        raise no_marker(document, type, unread[-1]) if written is None else unknown_marker(written, type, unread[-1])
    marks = (f"{it.version.label if it.version else 'another'} at {' and '.join(it.filled)}" for it in sightings)
    message = f"The document is marked as {', and as '.join(marks)}. Take away the marker that is wrong."
    raise SchemachainError("NO_VERSION", message, pointer=sightings[0].filled[0])


def _sighting(document: object, type: Lineage, place: tuple[str, ...]) -> _Sighting | None:
    first = type.marker_places[place][0]
    filled = [at for at, path in zip(place, first.marker_paths) if value_at(document, path) is not ABSENT]
    written = first.marker_in(document)
    named = [] if written is None else type.named_by(written, place)
    if len(named) > 1:
        advice = 'Mend "aliases" in type.json' if isinstance(written, str) else "Make it a string"
        message = f"The marker {preview(written)} may mean {' or '.join(map(str, named))}. {advice}."
        raise SchemachainError("NO_VERSION", message, pointer=place[0])
    return _Sighting(place, filled, named[0] if named else None) if filled else None


def _accounts_for(one: _Sighting, other: _Sighting) -> bool:
    """Whether a document of the version that `one` names may also hold `other`: as data, or left from earlier."""
    version = one.version
    if not version:
        return False
    if all(it in one.place or version.declares(parse_pointer(it)) for it in other.filled):
        return True
    meant = [other.version] if other.version else version.type.marker_places[other.place]
    return all(it in version.ancestors for it in meant)


def _unmarked(document: Held, type: Lineage) -> Version:
    versions = [type.version(label) for label in type.folder.settings.unversioned]
    if not versions:
        raise no_marker(document, type, [type.folder.settings.marker.pointers, *type.marker_places][-1])
    fitting = versions if len(versions) == 1 else [it for it in versions if it.accepts(document)]
    if len(fitting) == 1:
        return fitting[0]
    problem = f"fits {' and '.join(map(str, fitting))}. Make those schemas exclude each other"
    if not fitting:
        objections = (f"as {it.label}, {found.text}" for it in versions if (found := it.validator.problem(document)))
        problem = f'fits no "unversioned" version: {"; ".join(objections)}. Mend it'
    raise SchemachainError("NO_VERSION", f"The document has no marker, and {problem}, or give its version with --from.")
