"""Judges documents by a linked schema, with jsonschema."""

from __future__ import annotations

from functools import lru_cache
from itertools import islice
from typing import Any, Iterator

from ..errors import Violation
from ..values.held import Held, map_scalars, too_deep
from ..values.numbers import is_long
from .arrange import arrange
from .explain import Problem, explain
from .linked import Schema
from .stand_in import StandIn
from .violations import each_violation

_MOST_VIOLATIONS = 1000


@lru_cache(maxsize=None)
def _validator_class() -> Any:
    # Imported this late so that a step under Node can import the package where jsonschema is not installed.
    from jsonschema import Draft202012Validator, validators

    from .rules import RULES

    return validators.extend(Draft202012Validator, RULES)


class Validator:
    def __init__(self, schema: Schema) -> None:
        self._validator = _validator_class()(arrange(schema))

    def problem(self, document: Held) -> Problem | None:
        """What is wrong with the document; None where it is valid."""
        try:
            error = next(self._errors(document), None)
            return None if error is None else explain(error, document.value)
        except RecursionError:
            raise too_deep() from None

    def violations(self, document: Held) -> list[Violation]:
        """All that is wrong with the document."""
        errors = islice(each_violation(self._validator, self._errors(document)), _MOST_VIOLATIONS)
        problems = dict.fromkeys(explain(error, document.value) for error in errors)
        return [{"pointer": it.pointer, "message": it.text} for it in problems]

    def _errors(self, document: Held) -> Iterator[Any]:
        value = document.value
        doubles = map_scalars(value, lambda it: StandIn(it) if is_long(it) else it) if document.long else value
        errors: Iterator[Any] = self._validator.iter_errors(doubles)
        return errors
