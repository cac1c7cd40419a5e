"""How a version's schema wants its marker written."""

from __future__ import annotations

import re
from typing import Any

from ..folder.names import is_label, to_label
from ..folder.settings import MarkerSettings
from ..schema.keywords import as_list
from ..schema.linked import Schema, describing, listed_values
from ..schema.pattern import compile_pattern
from ..values.pointer import parse_pointer


def as_number(part: str) -> int | float | None:
    """The number that a part of a label can stand as: none for `1.10` or `007`, which would not read back."""
    if not re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", part) or to_label(float(part)) not in (part, part.removesuffix(".0")):
        return None
    return int(float(part)) if float(part).is_integer() else float(part)


class MarkerSpelling:
    def __init__(self, schema: Schema, settings: MarkerSettings, name: str) -> None:
        """`name` is that of the version's folder."""
        label = to_label(name)
        paths = [parse_pointer(pointer) for pointer in settings.pointers]
        described = [describing(schema, path) for path in paths]
        #: The label, cut into as many parts as the marker has; the last part takes the rest.
        self.parts = (label.split(".", len(paths) - 1) + [""] * len(paths))[: len(paths)]
        #: Each part as the schema spells it; None where the schema does not say.
        self.spelled = [_spell(part, schemas) for part, schemas in zip(self.parts, described)]
        if settings.before or settings.after:
            usual = label if re.search(r"v\.?$", settings.before) else name
            names = (it for it in (usual, label, f"v{label}") if to_label(it) == label)
            forms = [settings.before + it + settings.after for it in names]
            listed = [value for part in described[0] for value in listed_values(part) or ()]
            self.spelled = [next((it for it in forms if it in listed), forms[0])]
        #: Whether the schema has a property for the marker at all.
        self.is_declared = any(described)


def _spell(part: str, schemas: list[dict[str, Any]]) -> str | float | None:
    number = as_number(part)

    def names_it(value: Any) -> bool:
        return is_label(value) and (to_label(value) == part if isinstance(value, str) else value == number)

    candidates = [value for schema in schemas for value in listed_values(schema) or ()]
    for pattern in [schema["pattern"] for schema in schemas if "pattern" in schema][:1]:
        candidates += filter(compile_pattern(pattern).search, (part, f"v{part}", f"v.{part}"))
    types = {name for schema in schemas for name in as_list(schema.get("type", []))}
    numeric = not types.isdisjoint(("integer", "number"))
    by_type = None if numeric == ("string" in types) else number if numeric else part
    return next(filter(names_it, candidates), by_type)
