"""Sets of characters that ECMAScript patterns can name, and Python's cannot."""

from __future__ import annotations

import re
import sys
import unicodedata
from functools import lru_cache
from itertools import groupby

Ranges = list[tuple[int, int]]

LINE_BREAKS: Ranges = [(0x0A, 0x0A), (0x0D, 0x0D), (0x2028, 0x2029)]
SPACES: Ranges = sorted(
    [(0x09, 0x0D), (0x2000, 0x200A), (0x2028, 0x2029)]
    + [(code, code) for code in (0x20, 0xA0, 0x1680, 0x202F, 0x205F, 0x3000, 0xFEFF)]
)

_FIXED: dict[str, Ranges] = {
    "Any": [(0, sys.maxunicode)],
    "ASCII": [(0, 0x7F)],
    "ASCII_Hex_Digit": [(0x30, 0x39), (0x41, 0x46), (0x61, 0x66)],
    "White_Space": sorted([(0x85, 0x85), *SPACES[:-1]]),
}

_LONG_NAMES = dict(
    pair.split("=")
    for pair in (
        "Letter=L Cased_Letter=LC Uppercase_Letter=Lu Lowercase_Letter=Ll Titlecase_Letter=Lt Modifier_Letter=Lm "
        "Other_Letter=Lo Mark=M Combining_Mark=M Nonspacing_Mark=Mn Spacing_Mark=Mc Enclosing_Mark=Me Number=N "
        "Decimal_Number=Nd digit=Nd Letter_Number=Nl Other_Number=No Punctuation=P punct=P Connector_Punctuation=Pc "
        "Dash_Punctuation=Pd Open_Punctuation=Ps Close_Punctuation=Pe Initial_Punctuation=Pi Final_Punctuation=Pf "
        "Other_Punctuation=Po Symbol=S Math_Symbol=Sm Currency_Symbol=Sc Modifier_Symbol=Sk Other_Symbol=So "
        "Separator=Z Space_Separator=Zs Line_Separator=Zl Paragraph_Separator=Zp Other=C Control=Cc cntrl=Cc "
        "Format=Cf Surrogate=Cs Private_Use=Co Unassigned=Cn"
    ).split()
)


def unicode_property(name: str) -> Ranges:
    r"""The characters of `\p{name}`. Raises `re.error` for scripts and the like, which `unicodedata` does not know."""
    if name in _FIXED:
        return _FIXED[name]
    short = name.removeprefix("General_Category=").removeprefix("gc=")
    short = _LONG_NAMES.get(short, short)
    if short not in _LONG_NAMES.values():
        raise re.error(f"of Unicode's properties it knows only general categories, not {name}")
    wanted = ("Lu", "Ll", "Lt") if short == "LC" else (short,)
    return [span for category, span in _categories() if category.startswith(wanted)]


@lru_cache(maxsize=None)
def _categories() -> list[tuple[str, tuple[int, int]]]:
    runs, start = [], 0
    for category, run in groupby(map(unicodedata.category, map(chr, range(sys.maxunicode + 1)))):
        end = start + len(list(run))
        runs.append((category, (start, end - 1)))
        start = end
    return runs


def complement(ranges: Ranges) -> Ranges:
    starts = [0, *(last + 1 for _, last in ranges)]
    ends = [*(first - 1 for first, _ in ranges), sys.maxunicode]
    return [(start, end) for start, end in zip(starts, ends) if start <= end]


def spelled(ranges: Ranges) -> str:
    """The inside of a character class."""
    return "".join(f"\\U{first:08x}-\\U{last:08x}" for first, last in ranges)
