"""
Takes a step, and makes sure that the fields of other views did not sway it. Nothing tells whether the document had
those before it got its list, so the step must give the same with and without them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..chain.steps import Step
from ..errors import SchemachainError
from ..values.equality import equal
from ..values.held import Held
from ..values.pointer import ABSENT, format_pointer, value_at
from .merge import differences, put_back
from .other_fields import Path, without
from .own_fields import own_fields

if TYPE_CHECKING:
    from ..chain.chain import Chain


class Swayed(SchemachainError):
    """A step's result depends on fields that it would not have got without views."""


def take_unswayed(chain: Chain, step: Step, document: Held, others: list[Path]) -> Held:
    """`others` are the paths of those fields."""
    given = document.value
    present = [path for path in others if value_at(given, path) is not ABSENT]
    full = chain.take(step, Held(given) if present else document, unmarked=True)

    def trial(hidden: list[Path]) -> Any:
        try:
            return chain.take(step, without(given, hidden), unmarked=True).value
        except SchemachainError:
            return ABSENT

    def field_at(path: Path) -> Path | None:
        return next((it for it in present if _is_within(path, it)), None)

    def is_carried(path: Path) -> bool:
        made = value_at(full.value, path)
        if field_at(path):
            return made is ABSENT or not differences(made, value_at(given, path))
        # It went along with the object around it, and still means nothing to the new version.
        is_same = any(len(it) > 1 and it[-1:] == path[-1:] and equal(value_at(given, it), made) for it in present)
        return is_same and value_at(own_fields(full.value, [step.link.to.schema]), path) is ABSENT

    blind = trial(present) if present else ABSENT
    paths = [] if blind is ABSENT else [path for path in _disagreements(full.value, blind) if not is_carried(path)]
    if paths and (again := trial([])) is not ABSENT:
        # An id or a time differs from run to run anyway.
        unsteady = _disagreements(full.value, again)
        paths = [path for path in paths if not any(_is_within(path, it) for it in unsteady)]
    if not paths:
        return full
    for path in paths:
        # Where the step makes a field just as it is held, that is its earlier work, which it must not work on again.
        if not (field := field_at(path)) or not equal(value_at(blind, field), value_at(given, field)):
            raise _swayed(step, path, present[0])
    for path in present:
        if value_at(blind, path) is ABSENT:
            put_back(blind, path, value_at(given, path), step.link.to, lambda _, ours, __: ours)
    return Held(blind)


def _is_within(path: Path, outer: Path) -> bool:
    return path[: len(outer)] == outer


def _disagreements(a: object, b: object) -> list[Path]:
    return differences(a, b) + differences(b, a)


def _swayed(step: Step, path: Path, other: Path) -> Swayed:
    pointer = format_pointer(path)
    problem = f"What {step.name} makes at {pointer} depends on fields that the document holds for other views"
    advice = 'Have the step pass those by, or remove them first, with "schemachain views --retire".'
    message = f"{problem}, such as {format_pointer(other)}. {advice}"
    return Swayed("VIEW_CONFLICT", message, step=step.name, pointer=pointer)
