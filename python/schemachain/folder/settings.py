"""The content of `type.json`."""

from __future__ import annotations

from typing import Any, Callable

from ..errors import suggest
from ..schema.keywords import DEFAULT_DIALECT, DIALECTS, as_list
from ..values.pointer import is_pointer
from .names import is_label, to_label

_RULES: dict[str, tuple[Callable[[Any], bool], str]] = {
    "versionAt": (
        lambda value: value != [] and all(is_pointer(it) and it != "" for it in as_list(value)),
        'a JSON Pointer such as "/schemaVersion", or a list of them',
    ),
    "unversioned": (is_label, "a version"),
    "match": (lambda value: isinstance(value, (dict, bool)), "a JSON Schema"),
    "dialect": (lambda value: value in DIALECTS, f"one of {', '.join(DIALECTS)}"),
    "formats": (lambda value: isinstance(value, bool), "true or false"),
}


class TypeSettings:
    """Reports each bad key, and uses the default in its place."""

    def __init__(self, written: object, report: Callable[[str], None]) -> None:
        given = {}
        if not isinstance(written, dict):
            report("It must hold an object.")
        for key, value in written.items() if isinstance(written, dict) else ():
            if key not in _RULES:
                report(f'"{key}" is not a setting. {suggest(key, _RULES)}')
            elif _RULES[key][0](value):
                given[key] = value
            else:
                report(f'"{key}" must be {_RULES[key][1]}.')
        self.version_at: list[str] = as_list(given.get("versionAt", "/schemaVersion"))
        self.unversioned = to_label(given["unversioned"]) if "unversioned" in given else None
        self.match = given.get("match")
        self.dialect: str = given.get("dialect", DEFAULT_DIALECT)
        self.formats: bool = given.get("formats", True)
