"""Judges documents by a linked schema, with jsonschema."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

from ..values.held import Held, map_scalars, too_deep
from ..values.numbers import is_long
from .arrange import arrange
from .explain import Problem, explain
from .linked import Schema
from .stand_in import StandIn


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
        value = document.value
        try:
            doubles = map_scalars(value, lambda it: StandIn(it) if is_long(it) else it) if document.long else value
            error = next(self._validator.iter_errors(doubles), None)
            return None if error is None else explain(error, value)
        except RecursionError:
            raise too_deep() from None
