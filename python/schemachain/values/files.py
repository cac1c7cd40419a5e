"""Reads the files of a repository."""

from __future__ import annotations

from typing import Callable, TypeVar

from ..errors import SchemachainError
from .encoding import decode

T = TypeVar("T")


def read_file(file: str, interpret: Callable[[str], T]) -> T:
    """Reads a file in UTF-8 or UTF-16, and makes something of its text. Raises `BAD_REPOSITORY`."""
    try:
        with open(file, "rb") as stream:
            return interpret(decode(stream.read()))
    except (OSError, SchemachainError) as cause:
        problem = f"{cause.strerror}." if isinstance(cause, OSError) else cause.message
        raise SchemachainError("BAD_REPOSITORY", f"{file}: {problem}") from cause
