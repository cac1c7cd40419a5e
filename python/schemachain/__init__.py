"""Upgrade stored JSON documents along a chain of JSON Schema versions."""

from .errors import SchemachainError
from .repository import Failed, Repository, Upgraded, Valid, open_repository
from .steps.context import StepContext
from .values.numbers import ExactNumber

__all__ = [
    "ExactNumber",
    "Failed",
    "Repository",
    "SchemachainError",
    "StepContext",
    "Upgraded",
    "Valid",
    "open_repository",
]
