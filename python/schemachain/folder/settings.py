"""The content of `type.json`."""

from __future__ import annotations

from typing import Any, Callable, Iterable, NamedTuple

from ..errors import suggest
from ..schema.keywords import DEFAULT_DIALECT, DIALECTS, as_list
from ..values.pointer import is_pointer
from .aliases import Aliases
from .names import is_label, to_label

_RULES: dict[str, tuple[Callable[[Any], bool], str]] = {
    "versionAt": (
        lambda value: value != [] and all(is_pointer(it) and it != "" for it in as_list(value)),
        'a JSON Pointer such as "/schemaVersion", or a list of them',
    ),
    "versionFormat": (
        lambda value: isinstance(value, str) and value.count("{version}") == 1,
        'a text that has {version} once, such as "https://example.org/{version}/schema.json"',
    ),
    "aliases": (
        lambda value: isinstance(value, dict) and all(is_label(it) for each in value.values() for it in as_list(each)),
        'an object that lists markers and ranges for versions, such as { "2": ["2-rc.1", ">=1.4.0 <2.1.0"] }',
    ),
    "unversioned": (lambda value: all(map(is_label, as_list(value))), "a version, or a list of versions"),
    "versionOutside": (lambda value: isinstance(value, bool), "true or false"),
    "$schema": (lambda value: isinstance(value, str), "a string"),
    "match": (lambda value: isinstance(value, (dict, bool)), "a JSON Schema"),
    "dialect": (lambda value: value in DIALECTS, f"one of {', '.join(DIALECTS)}"),
    "formats": (lambda value: isinstance(value, bool), "true or false"),
}
_MARKER_KEYS = ("versionAt", "versionFormat")

Report = Callable[[str], None]


class MarkerSettings(NamedTuple):
    """Where a marker stands, and the text around its label."""

    pointers: tuple[str, ...] = ("/schemaVersion",)
    before: str = ""
    after: str = ""

    def overruled_by(self, written: object, report: Report) -> MarkerSettings:
        """`type.json` may say these in place of the defaults, and a version's schema in place of its type."""
        own = [(key, written[key]) for key in _MARKER_KEYS if key in written] if isinstance(written, dict) else []
        given = _accepted(own, report)
        pointers = tuple(as_list(given["versionAt"])) if "versionAt" in given else self.pointers
        before, after = given["versionFormat"].split("{version}") if "versionFormat" in given else self[1:]
        if (before or after) and len(pointers) > 1:
            report('"versionFormat" needs a marker of one part, and "versionAt" lists several.')
        return MarkerSettings(pointers, before, after)

    def label_in(self, written: str | float) -> str | float | None:
        """What stands for the label in a marker; None where that has another form."""
        if not self.before and not self.after:
            return written
        text = written if isinstance(written, str) else to_label(written)
        fits = len(text) > len(self.before + self.after) and text.startswith(self.before) and text.endswith(self.after)
        return text.removeprefix(self.before).removesuffix(self.after) if fits else None


def _accepted(written: Iterable[tuple[str, Any]], report: Report) -> dict[str, Any]:
    given = {}
    for key, value in written:
        if key not in _RULES:
            report(f'"{key}" is not a setting. {suggest(key, _RULES)}')
        elif _RULES[key][0](value):
            given[key] = value
        else:
            report(f'"{key}" must be {_RULES[key][1]}.')
    return given


class TypeSettings:
    """Reports each bad key, and uses the default in its place."""

    def __init__(self, written: object, report: Report) -> None:
        if not isinstance(written, dict):
            report("It must hold an object.")
        given = _accepted(written.items() if isinstance(written, dict) else (), report)
        self.marker = MarkerSettings().overruled_by(given, report)
        self.aliases = {to_label(label): Aliases(as_list(it), report) for label, it in given.get("aliases", {}).items()}
        self.unversioned = list(dict.fromkeys(map(to_label, as_list(given.get("unversioned", [])))))
        self.version_outside: bool = given.get("versionOutside", False)
        self.match = given.get("match")
        self.dialect: str = given.get("dialect", DEFAULT_DIALECT)
        self.formats: bool = given.get("formats", True)
