"""The markers and the ranges of releases that count as a version."""

from __future__ import annotations

import operator
import re
from typing import Any, Callable, NamedTuple

from .names import to_label

_IS_RANGE = re.compile(r"^\s*[<>=^~*]|\|\|| - |^v?[0-9]+(\.[0-9]+)?\.[xX*](\.[xX*])?$")
_SUFFIXES = r"(?:-([0-9A-Za-z.-]+))?(?:\+[0-9A-Za-z.-]+)?"
_RELEASE = re.compile(rf"v?([0-9]+)(?:\.([0-9]+))?(?:\.([0-9]+))?{_SUFFIXES}")
_TERM = re.compile(rf"([<>]=?|=|\^|~>?|)v?([0-9]+|[xX*])(?:\.([0-9]+|[xX*]))?(?:\.([0-9]+|[xX*]){_SUFFIXES})?")
_OPERATORS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}


class _Release(NamedTuple):
    """Tuples of this shape are in the order of semantic versions."""

    numbers: tuple[int, ...]
    is_final: bool
    pre: tuple[tuple[bool, Any], ...]


def _release(numbers: list[int], pre: str | None = None) -> _Release:
    parts = tuple((False, int(it)) if it.isdigit() else (True, it) for it in pre.split(".")) if pre else ()
    return _Release((*numbers, 0, 0, 0)[:3], not pre, parts)


_Bound = tuple[str, _Release]


class Aliases:
    def __init__(self, written: list[str | float], report: Callable[[str], None]) -> None:
        texts = [it if isinstance(it, str) else to_label(it) for it in written]
        self._values = [it for it in texts if not _IS_RANGE.search(it)]
        self._ranges: list[list[_Bound]] = []
        for text in filter(_IS_RANGE.search, texts):
            try:
                self._ranges += map(_bounds, text.split("||"))
            except ValueError:
                report(f'The alias "{text}" is no range such as ">=1.4.0 <2.1.0".')

    def lists(self, marker: str | float | None) -> bool:
        if isinstance(marker, str):
            return to_label(marker) in map(to_label, self._values)
        return any(re.fullmatch(r"[0-9]+(\.[0-9]+)?", it) and float(it) == marker for it in self._values)

    def covers(self, label: str | float | None) -> bool:
        """As in npm, a pre-release is in a range only if that names a pre-release of the same number."""
        # As a number, the release 1.10 is 1.1.
        if label is None or (not isinstance(label, str) and label != int(label)):
            return False
        found = _RELEASE.fullmatch(label if isinstance(label, str) else to_label(label))
        if not found:
            return False
        release = _release([int(it or 0) for it in found.groups()[:3]], found[4])
        return any(
            all(_OPERATORS[sign](release, bound) for sign, bound in bounds)
            and (release.is_final or any(it.pre and it.numbers == release.numbers for _, it in bounds))
            for bounds in self._ranges
        )


def _bounds(text: str) -> list[_Bound]:
    low, dash, high = text.partition(" - ")
    terms = f">={low.strip()} <={high.strip()}" if dash else re.sub(r"([<>=^~])\s+", r"\1", text)
    return [bound for term in terms.split() for bound in _term(term)]


def _term(text: str) -> list[_Bound]:
    found = _TERM.fullmatch(text)
    if not found:
        raise ValueError(text)
    sign, parts = found[1], [*found.groups()[1:4], None]
    numbers = [int(it or 0) for it in parts[: next(at for at, it in enumerate(parts) if not it or not it.isdigit())]]
    if not numbers:
        return [("<", _release([], "0"))] if sign in ("<", ">") else []
    lowest = _release(numbers, found[5] if len(numbers) == 3 else None)
    if len(numbers) == 3 and sign[:1] not in ("^", "~"):
        return [(sign or "=", lowest)]
    # The first part that may not grow.
    fixed = len(numbers) - 1
    if sign == "^":
        fixed = next((at for at, it in enumerate(numbers) if it), fixed)
    elif sign.startswith("~"):
        fixed = min(fixed, 1)
    following = [*numbers[:fixed], numbers[fixed] + 1]
    below: _Bound = ("<", _release(following, "0"))
    partial: dict[str, list[_Bound]] = {
        ">": [(">=", _release(following))],
        ">=": [(">=", lowest)],
        "<": [("<", _release(numbers, "0"))],
        "<=": [below],
    }
    return partial.get(sign, [(">=", lowest), below])
