"""Limits of the interpreter that documents may run into."""

import sys

from .held import MAX_DEPTH

#: Validation takes several stack frames for each level of a document.
_FRAMES_PER_LEVEL = 12


def lift_interpreter_limits() -> None:
    """Makes room for deep documents and long integers. Only for a process of our own, never an application's."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), MAX_DEPTH * _FRAMES_PER_LEVEL))
    if hasattr(sys, "set_int_max_str_digits"):
        sys.set_int_max_str_digits(0)
