"""Upgrade stored JSON documents along a chain of JSON Schema versions."""

from .errors import SchemachainError
from .steps.context import StepContext

__all__ = ["SchemachainError", "StepContext"]
