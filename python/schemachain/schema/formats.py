"""
The formats that are asserted. jsonschema's own checks depend on which other packages happen to be installed, and
differ from Node's at the edges, so a document would be valid in one service and not in the next.
"""

from __future__ import annotations

import re
from calendar import isleap
from functools import partial
from typing import Any, Callable

from ..values.numbers import is_number
from ..values.pointer import is_pointer
from . import addresses
from .characters import LINE_BREAKS, SPACES, spelled
from .pattern import translate

_ATOM = r"[\w!#$%&'*+/=?^`{|}~-]+"
_MAIL_LABEL = r"[a-z\d](?:[a-z\d-]*[a-z\d])?"
_BASE64 = "[a-z0-9+/]"


def _match(pattern: str, text: str) -> re.Match[str] | None:
    return re.fullmatch(pattern, text, re.ASCII | re.IGNORECASE)


def _date(text: str) -> bool:
    found = _match(r"(\d{4})-(0[1-9]|1[0-2])-(\d\d)", text)
    if not found:
        return False
    year, month, day = map(int, found.groups())
    return 1 <= day <= (28 + isleap(year) if month == 2 else 30 if month in (4, 6, 9, 11) else 31)


def _time(needs_zone: bool, text: str) -> bool:
    found = _match(r"(\d\d):(\d\d):(\d\d(?:\.\d+)?)(z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?", text)
    if not found or (needs_zone and not found[4]):
        return False
    hour, minute, second = int(found[1]), int(found[2]), float(found[3])
    if hour < 24 and minute < 60 and second < 60:
        return True
    # A leap second is the last of a day in UTC.
    offset = (int(found[6] or 0) * 60 + int(found[7] or 0)) * (-1 if found[5] == "-" else 1)
    return second < 61 and hour * 60 + minute - offset in (-1, 24 * 60 - 1)


def _date_time(needs_zone: bool, text: str) -> bool:
    return _date(text[:10]) and bool(_match(f"[t{spelled(SPACES)}]", text[10:11])) and _time(needs_zone, text[11:])


def _duration(text: str) -> bool:
    date, time = ("".join(rf"(?:\d+{unit})?" for unit in units) for units in ("YMD", "HMS"))
    return bool(re.fullmatch(rf"P(?:\d+W|(?=.){date}(?:T(?=.){time})?)", text, re.ASCII))


def _regex(text: str) -> bool:
    # Outside its Unicode mode, which is how Node judges this format, ECMAScript lets any letter be escaped.
    lenient = re.sub(r"\\(?:[^dDsSwWux]|u(?![0-9a-fA-F]{4})|x(?![0-9a-fA-F]{2}))", lambda it: re.escape(it[0][1]), text)
    try:
        re.compile(translate(re.sub(r"\(\?<[=!]", "(?:", lenient)))
    except (re.error, OverflowError):
        return False
    return "(?P" not in text and not re.search(r"[^\\]\\Z", text)


def _byte(text: str) -> bool:
    """Node is content with one line of Base64 among several."""
    block = f"(?:{_BASE64}{{4}})*(?:{_BASE64}{{2}}(?:{_BASE64}|=)=)?"
    return any(_match(block, line) for line in re.split(f"[{spelled(LINE_BREAKS)}]", text))


def _integer(limit: float) -> Callable[[Any], bool]:
    return lambda value: not is_number(value) or (value == int(value) and -limit <= value < limit)


def _of_strings(check: Callable[[str], object]) -> Callable[[Any], bool]:
    return lambda value: not isinstance(value, str) or bool(check(value))


_PATTERNS = {
    "email": rf"{_ATOM}(?:\.{_ATOM})*@{_MAIL_LABEL}(?:\.{_MAIL_LABEL})+",
    "hostname": rf"(?=.{{1,253}}\.?\Z){addresses.LABEL}(?:\.{addresses.LABEL})*\.?",
    "ipv4": addresses.IPV4,
    "ipv6": addresses.IPV6,
    "json-pointer-uri-fragment": addresses.FRAGMENT_POINTER,
    "relative-json-pointer": r"(?:0|[1-9]\d*)(?:#|(?:/(?:[^~/]|~[01])*)*)",
    "uri": addresses.URI,
    "uri-reference": addresses.URI_REFERENCE,
    "uri-template": addresses.URI_TEMPLATE,
    "url": addresses.URL,
    "uuid": "(?:urn:uuid:)?" + "-".join(f"[0-9a-f]{{{length}}}" for length in (8, 4, 4, 4, 12)),
}

_STRING_FORMATS: dict[str, Callable[[str], object]] = {
    **{name: partial(_match, pattern) for name, pattern in _PATTERNS.items()},
    "byte": _byte,
    "date": _date,
    "date-time": partial(_date_time, True),
    "duration": _duration,
    "iso-date-time": partial(_date_time, False),
    "iso-time": partial(_time, False),
    "json-pointer": is_pointer,
    "regex": _regex,
    "time": partial(_time, True),
}

FORMATS: dict[str, Callable[[Any], bool]] = {
    **{name: _of_strings(check) for name, check in _STRING_FORMATS.items()},
    "int32": _integer(2**31),
    "int64": _integer(float("inf")),
}
