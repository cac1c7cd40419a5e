"""The one error that schemachain raises on purpose."""

from __future__ import annotations

from difflib import get_close_matches
from typing import Any, Callable, Iterable

#: One way in which a document breaks its schema: its `pointer` and its `message`.
Violation = dict[str, str]


class SchemachainError(Exception):
    """What went wrong and where. `code` is one of the codes of the Node runner, such as `INVALID_INPUT`."""

    def __init__(
        self,
        code: str,
        message: str,
        *,
        key: str | None = None,
        step: str | None = None,
        pointer: str | None = None,
        errors: Callable[[], list[Violation] | None] | None = None,
        stack: str | None = None,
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
        #: Where a step raised: the traceback of its own code.
        self.stack = stack
        self._errors: Callable[[], list[Violation] | None] | list[Violation] | None = errors

    @property
    def errors(self) -> list[Violation] | None:
        """Where a schema refused the document, or a step's result: every violation."""
        if callable(self._errors):
            self._errors = self._errors()
        return self._errors

    def to_json(self) -> dict[str, Any]:
        """The failure as reports list it."""
        names = ("key", "code", "step", "pointer", "message", "errors", "stack")
        fields = {name: getattr(self, name) for name in names}
        return {name: value for name, value in fields.items() if value is not None}

    def __reduce__(self) -> tuple[Any, ...]:
        # Task queues and process pools pickle errors, and the default would call __init__ without the code.
        return type(self), (self.code, self.message), {**self.__dict__, "_errors": self.errors}


def suggest(word: str, candidates: Iterable[str]) -> str:
    """A sentence that offers the nearest candidate, and lists what there is."""
    known = list(candidates)
    guess = "".join(f'Did you mean "{near}"? ' for near in get_close_matches(word, known, 1))
    return f"{guess}Known: {', '.join(known[:12]) or 'none'}{', …' if len(known) > 12 else ''}."
