"""Tells the error of an embedded document as that of the document around it."""

from __future__ import annotations

from ..errors import SchemachainError, Violation
from ..places.places import Trail
from ..values.pointer import format_pointer


def in_child(error: SchemachainError, type: str, path: Trail | None) -> SchemachainError:
    at = None if path is None else format_pointer(path)
    where = f"an embedded {type}" if at is None else f"the {type} at {at}"

    def moved(violation: Violation) -> Violation:
        pointer, message = violation["pointer"], violation["message"]
        return {"pointer": f"{at}{pointer}", "message": message.replace(pointer or "the document", f"{at}{pointer}", 1)}

    return SchemachainError(
        error.code,
        f"In {where}: {error.message}",
        step=error.step,
        stack=error.stack,
        pointer=None if at is None else at + (error.pointer or ""),
        errors=lambda: error.errors and (list(map(moved, error.errors)) if at else error.errors),
    )
