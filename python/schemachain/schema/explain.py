"""Picks the error that the author most needs among those of all branches, and puts it into words."""

from __future__ import annotations

import re
from typing import Any, Iterator, NamedTuple

from ..values.pointer import format_pointer, value_at
from ..values.text import preview
from .arrange import TAG
from .keywords import as_list


class Problem(NamedTuple):
    pointer: str
    #: Such as `/isbn must be string, but is 5`.
    text: str


class _Cause(NamedTuple):
    """One of jsonschema's errors that is not a mere summary of others."""

    keyword: str
    #: The keyword's value.
    rule: Any
    path: tuple[str, ...]
    #: The member of the value at `path` that the error is about.
    child: str | int | None
    about_name: bool

    @property
    def depth(self) -> float:
        """The deeper a branch got, the likelier it was meant; one that refused the value's very type got nowhere."""
        return len(self.path) + (0.5 if self.child is not None else 0 if self.keyword == "type" else 0.25)

    def is_within(self, other: _Cause) -> bool:
        return self.path[: len(other.path)] == other.path


_COMPARISONS = {"minimum": ">=", "maximum": "<=", "exclusiveMinimum": ">", "exclusiveMaximum": "<"}
_LOCAL_TIME = re.compile(r"(^|[Tt ])[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?$")
_NOT_A_PROPERTY = "is not a property that the schema allows"
_FIXED_WORDS = {
    "additionalProperties": _NOT_A_PROPERTY,
    "unevaluatedProperties": _NOT_A_PROPERTY,
    "uniqueItems": "repeats an earlier item, and items must be unique",
    "items": "has more items than the schema allows",
    "unevaluatedItems": "has more items than the schema allows",
    "contains": 'has too few or too many items that fit "contains"',
    "oneOf": 'fits more than one branch of "oneOf", and must fit exactly one',
}


def explain(error: Any, document: object) -> Problem:
    causes = list(_causes(error))

    def is_ruled_out(tag: _Cause) -> bool:
        """Another branch got past its tag."""
        return any(it.is_within(tag) and (it.path != tag.path or it.keyword not in (TAG, "type")) for it in causes)

    meant = [it for it in causes if it.keyword != "oneOf" and not (it.keyword == TAG and is_ruled_out(it))]
    best = max(meant or causes, key=lambda cause: cause.depth)
    final = next((it for it in causes if it.keyword in ("contains", "oneOf")), None)
    if final and best.is_within(final):
        best = final
    path = best.path if best.child is None else (*best.path, str(best.child))
    pointer = format_pointer(path)
    value = value_at(document, path)
    found = f"but is {preview(best.child if best.about_name else value)}"
    if best.keyword == "format" and best.rule in ("date-time", "time") and _LOCAL_TIME.search(str(value)):
        found += ' (it has no time zone; "formats": false in type.json allows that)'

    def words(cause: _Cause) -> str:
        return _words(cause, [it for it in meant if (it.keyword, it.path) == (cause.keyword, cause.path)], found)

    text = words(best)
    if text.endswith(found):
        # Several rules fail at one place only where it is a union, and any of them would do.
        rivals = [it for it in meant if (it.path, it.child, it.depth) == (best.path, best.child, best.depth)]
        rules = dict.fromkeys(words(it).removesuffix(f", {found}") for it in (best, *rivals))
        text = f"{', or '.join(rules)}, {found}"
    subject = f"the name of {pointer}" if best.about_name else pointer or "the document"
    return Problem(pointer, f"{subject} {text}")


def _causes(error: Any, name: str | None = None) -> Iterator[_Cause]:
    keyword, rule, child = error.validator, error.validator_value, getattr(error, "child", None)
    if error.context:
        for inner in error.context:
            yield from _causes(inner, child if keyword == "propertyNames" else name)
        return
    if keyword == "required":
        child = next(it for it in rule if it not in error.instance)
    elif keyword == "dependentRequired":
        pairs = ((key, needed) for key, needs in rule.items() if key in error.instance for needed in needs)
        rule, child = next(pair for pair in pairs if pair[1] not in error.instance)
    elif keyword in ("minContains", "maxContains"):
        keyword = "contains"
    yield _Cause(keyword, rule, tuple(map(str, error.absolute_path)), child if name is None else name, name is not None)


def _words(cause: _Cause, peers: list[_Cause], found: str) -> str:
    keyword, rule = cause.keyword, cause.rule
    if size := re.fullmatch("(min|max)(Length|Items|Properties)", keyword):
        unit = "characters" if size[2] == "Length" else size[2].lower()
        return f"must have at {'least' if size[1] == 'min' else 'most'} {preview(rule)} {unit}"
    if keyword in _COMPARISONS:
        return f"must be {_COMPARISONS[keyword]} {preview(rule)}, {found}"
    if keyword == "type":
        return f"must be {' or '.join(dict.fromkeys(name for it in peers for name in as_list(it.rule)))}, {found}"
    if keyword == "required":
        others = " or ".join(dict.fromkeys(preview(it.child) for it in peers if it.child != cause.child))
        return f"is required{others and f' (or else {others})'}, but is missing"
    if keyword == "dependentRequired":
        return f"is required beside {preview(rule)}, but is missing"
    if keyword in ("const", "enum", TAG):
        lists = ([it.rule] if keyword == "const" else it.rule[1] if keyword == TAG else it.rule for it in peers)
        values = list(dict.fromkeys(preview(value) for values in lists for value in values))
        listed = ", ".join(values[:10] + ["…"] * (len(values) > 10))
        return f"must be {'one of ' * (len(values) > 1)}{listed}, {found}"
    if keyword in ("pattern", "format"):
        return f"must {'match' if keyword == 'pattern' else 'have'} the {keyword} {rule}, {found}"
    if keyword == "multipleOf":
        return f"must be a multiple of {preview(rule)}, {found}"
    return _FIXED_WORDS.get(keyword, "is not allowed by the schema")
