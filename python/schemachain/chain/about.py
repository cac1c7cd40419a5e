"""What the steps are told about the document that is being converted."""

from __future__ import annotations

from contextlib import contextmanager
from contextvars import ContextVar
from typing import Iterator

from ..errors import SchemachainError
from ..steps.context import About

ABOUT: ContextVar[About] = ContextVar("about", default=About())


@contextmanager
def telling(about: About) -> Iterator[None]:
    """Errors from within get the key too."""
    token = ABOUT.set(about)
    try:
        yield
    except SchemachainError as error:
        error.key = about.key
        raise
    finally:
        ABOUT.reset(token)
