r"""
Runs a schema's pattern with its ECMAScript meaning. In Python's own, `$` lets a line break pass, `\d` takes the digits
of every script, and `\p{L}` is an error.
"""

from __future__ import annotations

import re
from functools import lru_cache

from .characters import LINE_BREAKS, SPACES, Ranges, complement, spelled, unicode_property

_ESCAPE = r"\\[pPu]\{[^}]*\}|\\u[dD][89abAB]..\\u[dD][c-fC-F]..|\\u\w{4}|\\x\w\w|\\c[A-Za-z]|\\0[0-7]{0,2}|\\."
_OTHER = r"\\k<\w+>|\(\?P=\w+\)|\\[1-9][0-9]*|" + _ESCAPE + r"|\(\?P?<(?![=!])|\(\?<?[:=!]|\(\?|[*+?}]\+|."
_TOKEN = re.compile(r"\[\^?(?:\\.|[^\]\\])*\]|" + _OTHER, re.DOTALL)
#: In Python's and Java's patterns, a `]` may be the first member of a class.
_FOREIGN_TOKEN = re.compile(r"\[\^?\]?(?:\\.|[^\]\\])*\]|" + _OTHER, re.DOTALL)
_CLASS_TOKEN = re.compile(_ESCAPE + "|.", re.DOTALL)

_OUTSIDE_CLASSES = {
    "$": r"\Z",
    r"\z": r"\Z",
    r"\Z": r"\Z",
    r"\A": "^",
    r"\b": r"\b",
    # Python's own does not match in an empty string.
    r"\B": r"(?!\b)",
    ".": f"[^{spelled(LINE_BREAKS)}]",
    "(?<": "(?P<",
    "[]": "(?!)",
    "[^]": r"[\s\S]",
}


@lru_cache(maxsize=None)
def compile_pattern(pattern: str) -> re.Pattern[str]:
    """Raises `re.error`."""
    return re.compile(translate(pattern), re.ASCII)


def translate(pattern: str) -> str:
    tokens = _TOKEN.findall(pattern)
    return "".join(map(_token, _FOREIGN_TOKEN.findall(pattern) if "]" in tokens else tokens))


def _token(token: str) -> str:
    if token in _OUTSIDE_CLASSES:
        return _OUTSIDE_CLASSES[token]
    if token == "(?" or token[1:] == "+" and token[0] in "*+?":
        raise re.error("ECMAScript has no inline flags, atomic groups or possessive quantifiers")
    if reference := re.fullmatch(r"\\([1-9][0-9]*)|(?:\\k<|\(\?P=)(\w+).", token):
        # A reference to a group that took no part matches the empty string.
        number, name = reference.groups()
        return f"(?({number})\\{number})" if number else f"(?({name})(?P={name}))"
    if token[0] == "[" and len(token) > 1:
        return _class(token)
    return f"[{_member(token)}]" if token[0] == "\\" and len(token) > 1 else token


def _class(whole: str) -> str:
    negated = whole[1] == "^"
    tokens = _CLASS_TOKEN.findall(whole[1 + negated:-1])
    members = []
    while tokens:
        first, *rest = tokens
        if len(rest) > 1 and rest[0] == "-" and not _is_set(first) and not _is_set(rest[1]):
            members.append(f"{_member(first)}-{_member(rest[1])}")
            rest = rest[2:]
        else:
            members.append(_member(first))
        tokens = rest
    return f"[{'^' if negated else ''}{''.join(members)}]"


def _is_set(token: str) -> bool:
    return len(token) > 1 and token[1] in "dDsSwWpP"


def _member(token: str) -> str:
    """A character or an escape, as it is written inside a class."""
    if len(token) == 1 or not token[1].isascii() or not token[1].isalnum():
        return re.escape(token[-1])
    letter, rest = token[1], token[2:]
    if letter in "dDwWbfnrtv":
        return token
    if letter in "sSpP":
        ranges: Ranges = SPACES if letter in "sS" else unicode_property(rest[1:-1])
        return spelled(complement(ranges) if letter.isupper() else ranges)
    try:
        return re.escape(_character(letter, rest))
    except ValueError:
        raise re.error(f"ECMAScript has no escape {token}") from None


def _character(letter: str, rest: str) -> str:
    if letter == "0":
        return chr(int(rest or "0", 8))
    if letter == "c" and rest:
        return chr(ord(rest) % 32)
    if "\\u" in rest:
        return bytes.fromhex(rest.replace("\\u", "")).decode("utf-16be")
    return chr(int(rest.strip("{}") if letter in "ux" else "", 16))
