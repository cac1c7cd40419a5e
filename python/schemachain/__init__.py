"""Upgrade stored JSON documents along a chain of JSON Schema versions."""

from importlib import import_module
from typing import TYPE_CHECKING

from .errors import SchemachainError
from .steps.context import StepContext
from .values.numbers import ExactNumber

if TYPE_CHECKING:
    from .repository import Failed, Repository, Upgraded, Valid, open_repository
else:

    def __getattr__(name: str) -> object:
        """The runner loads on first use, since the process that serves a step to Node has no need of it."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(".repository", __name__), name)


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
