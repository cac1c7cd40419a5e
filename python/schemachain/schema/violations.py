"""Turns jsonschema's errors into one for each violation."""

from __future__ import annotations

from collections import Counter
from typing import Any, Iterable, Iterator

from .arrange import TAG


def each_violation(validator: Any, errors: Iterable[Any]) -> Iterator[Any]:
    """Of a union, it gives those of the branch that was meant. Where that is not plain, the union is one violation."""
    missing: Counter[tuple[int, int]] = Counter()
    for error in errors:
        meant = _meant_branches(error)
        if len(meant) == 1:
            yield from each_violation(validator, _below(error, validator.descend(error.instance, meant[0])))
            continue
        if error.validator == "required":
            # Each missing name has an error, which does not say the name.
            place = (id(error.instance), id(error.validator_value))
            absent = [it for it in error.validator_value if it not in error.instance]
            error.validator_value = [absent[missing[place] % len(absent)]]
            missing[place] += 1
        yield error


def _meant_branches(error: Any) -> list[Any]:
    if error.validator not in ("anyOf", "oneOf"):
        return []
    firsts = zip(error.validator_value, error.context)
    return [branch for branch, first in firsts if first.path or first.validator not in (TAG, "type")]


def _below(union: Any, errors: Iterable[Any]) -> Iterator[Any]:
    for error in errors:
        error.parent = union
        yield error
