"""The one error that schemachain raises on purpose."""

from __future__ import annotations

from difflib import get_close_matches
from typing import Any, Iterable


class SchemachainError(Exception):
    """What went wrong and where. `code` is one of the codes of the Node runner, such as `INVALID_INPUT`."""

    def __init__(
        self, code: str, message: str, *, key: str | None = None, step: str | None = None, pointer: str | None = None
    ) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        #: The document's key in its source, such as `books.ndjson:4`.
        self.key = key
        #: The file name of the step at fault.
        self.step = step
        #: A JSON Pointer into the document.
        self.pointer = pointer

    def to_json(self) -> dict[str, str]:
        """The failure as reports list it."""
        fields = {name: getattr(self, name) for name in ("key", "code", "step", "pointer", "message")}
        return {name: value for name, value in fields.items() if value is not None}

    def __reduce__(self) -> tuple[Any, ...]:
        # Task queues and process pools pickle errors, and the default would call __init__ without the code.
        return type(self), (self.code, self.message), self.__dict__


def suggest(word: str, candidates: Iterable[str]) -> str:
    """A sentence that offers the nearest candidate, and lists what there is."""
    known = list(candidates)
    guess = "".join(f'Did you mean "{near}"? ' for near in get_close_matches(word, known, 1))
    return f"{guess}Known: {', '.join(known[:12]) or 'none'}{', …' if len(known) > 12 else ''}."
