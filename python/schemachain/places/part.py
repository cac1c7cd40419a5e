"""One schema object as it is written, and what applies to a value under several of them."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Callable, Iterable, NamedTuple, TypeVar

from ..schema.keywords import ASSERTIONS, HOLDS_SCHEMAS, MAPS_SCHEMAS, as_list
from ..schema.linked import listed_values
from ..schema.pattern import compile_pattern
from ..schema.resources import Target
from ..values.equality import equal

T = TypeVar("T")

KINDS = ("null", "boolean", "number", "string", "array", "object")
_KINDS_BY_CLASS: dict[type, str] = {type(None): "null", bool: "boolean", str: "string", list: "array", dict: "object"}
_CONSTRAINTS = (ASSERTIONS | HOLDS_SCHEMAS | MAPS_SCHEMAS) - {"definitions", "$defs"}


def kind_of(value: object) -> str:
    return next((kind for class_, kind in _KINDS_BY_CLASS.items() if isinstance(value, class_)), "number")


def reachable(start: Iterable[T], neighbours: Callable[[T], Iterable[T]]) -> list[T]:
    """`start` and all that it leads to, the nearest first."""
    found = list(dict.fromkeys(start))
    seen = set(found)
    for each in found:
        for other in neighbours(each):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


class Fork(NamedTuple):
    """A place where the value decides which of some schemas apply."""

    #: `oneOf`, `anyOf`, `if` or `dependentSchemas`.
    keyword: str
    branches: tuple[Part, ...]

    @property
    def is_union(self) -> bool:
        return self.keyword in ("oneOf", "anyOf")


class Part:
    """One schema object, and those that apply to its value or to what is inside that."""

    def __init__(self, target: Target, written: object) -> None:
        self.target = target
        self.schema: dict[str, Any] = written if isinstance(written, dict) else {}
        self.is_false = written is False
        #: Through `$ref` and `allOf`.
        self.conjuncts: list[Part] = []
        self.forks: list[Fork] = []
        #: Branches of a union that a value's JSON type alone selects.
        self.branches: list[Part] = []
        #: Those that apply to some values and not to others, with the keyword that holds them.
        self.doubtful: list[tuple[str, Part]] = []
        self.properties: dict[str, Part] = {}
        self.pattern_properties: dict[str, Part] = {}
        self.additional_properties: Part | None = None
        self.prefix_items: list[Part] = []
        self.items: Part | None = None

    @property
    def inside(self) -> list[Part]:
        keyed = [*self.properties.values(), *self.pattern_properties.values(), *self.prefix_items]
        return [*keyed, *filter(None, (self.additional_properties, self.items))]

    @property
    def certain(self) -> list[Part]:
        """Those that surely apply somewhere in the value."""
        return [*self.conjuncts, *self.branches, *self.inside]

    @property
    def same_value(self) -> list[Part]:
        """Those that apply to its own value, always or as a branch."""
        return [*self.conjuncts, *(it for fork in self.forks for it in fork.branches)]

    @property
    def whole(self) -> list[Part]:
        """This, and all that applies with it unconditionally."""
        return reachable([self], lambda part: part.conjuncts)

    @property
    def constraints(self) -> set[str]:
        return self.schema.keys() & _CONSTRAINTS

    @property
    def types(self) -> list[str]:
        """Empty where it does not say."""
        names = [str(name) for name in as_list(self.schema.get("type", []))]
        return [*names, "null"] if names and self.schema.get("nullable") is True else names

    def under(self, keyword: str) -> Part | None:
        """For a keyword such as `if` or `not`."""
        return next((part for its, part in self.doubtful if its == keyword), None)

    def for_member(self, key: str | int) -> list[Part]:
        if isinstance(key, int):
            return self.prefix_items[key: key + 1] or list(filter(None, [self.items]))
        matching = [it for pattern, it in self.pattern_properties.items() if compile_pattern(pattern).search(key)]
        return [*filter(None, [self.properties.get(key)]), *matching] or [*filter(None, [self.additional_properties])]


class Reading:
    """What applies to one value. Of the `settled` forks, a branch is among the parts."""

    def __init__(self, written: Iterable[Part], settled: frozenset[Fork] = frozenset()) -> None:
        self.parts = reachable(written, lambda part: part.conjuncts)
        self._settled = settled

    def all(self, keyword: str, form: type[T]) -> list[T]:
        return [value for part in self.parts if isinstance(value := part.schema.get(keyword), form)]

    @cached_property
    def listed(self) -> list[Any] | None:
        """What every `enum` and `const` lists; None where there is neither."""
        lists = [it for part in self.parts if isinstance(it := listed_values(part.schema), list)]
        return [value for value in lists[0] if all(_is_among(value, it) for it in lists[1:])] if lists else None

    @cached_property
    def values(self) -> list[Any] | None:
        """The listed values, less those that `type` or `not` plainly bar."""
        return self.listed and [value for value in self.listed if not self._bars(value)]

    @cached_property
    def kinds(self) -> list[str] | None:
        """The kinds of the listed values, or else of the types; None where the schema has neither."""
        if self.values is not None:
            return list(dict.fromkeys(map(kind_of, self.values)))
        return [kind for kind in KINDS if self._allows(kind)] if any(part.types for part in self.parts) else None

    @cached_property
    def is_empty(self) -> bool:
        negated = filter(None, (part.under("not") for part in self.parts))
        bars_all = any(not (it.constraints or it.conjuncts or it.is_false) for it in negated)
        return bars_all or any(part.is_false for part in self.parts) or self.kinds == []

    @cached_property
    def required(self) -> list[str]:
        return [str(name) for names in self.all("required", list) for name in names]

    @cached_property
    def tags(self) -> dict[str, list[Any]]:
        """The declared properties whose values are listed, with those values."""
        names = dict.fromkeys(name for part in self.parts for name in part.properties)
        return {name: values for name in names if (values := self.declared([name]).listed) is not None}

    @property
    def forks(self) -> list[Fork]:
        return [fork for part in self.parts for fork in part.forks if fork not in self._settled]

    def declared(self, path: list[str]) -> Reading:
        if not path:
            return self
        return Reading(part.properties[path[0]] for part in self.parts if path[0] in part.properties).declared(path[1:])

    def member(self, key: str | int) -> Reading:
        return Reading(it for part in self.parts for it in part.for_member(key))

    def alternatives(self) -> list[Reading] | None:
        """One for each branch of its first open union; None where it has none."""
        fork = next((it for it in self.forks if it.is_union), None)
        return [Reading([*self.parts, it], self._settled | {fork}) for it in fork.branches] if fork else None

    def may_accept(self, value: object, has_format: Callable[[str, str], bool] = lambda name, text: True) -> bool:
        """False where the schema plainly bars a value."""
        if self.is_empty or self._bars(value) or not (self.listed is None or _is_among(value, self.listed)):
            return False
        if isinstance(value, str):
            fits = (compile_pattern(pattern).search(value) for pattern in self.all("pattern", str))
            if not all(fits) or not all(has_format(name, value) for name in self.all("format", str)):
                return False
        return any(it.may_accept(value, has_format) for it in branches) if (branches := self.alternatives()) else True

    def _allows(self, kind: str) -> bool:
        names = {kind, "integer"} if kind == "number" else {kind}
        return not any(part.types and names.isdisjoint(part.types) for part in self.parts)

    def _bars(self, value: object) -> bool:
        negated = filter(None, (part.under("not") for part in self.parts))
        return not self._allows(kind_of(value)) or any(_is_among(value, _only_values(it)) for it in negated)


def _only_values(part: Part) -> list[Any]:
    """The values that a part lists, where it says nothing else."""
    values = listed_values(part.schema) or []
    fit = not part.types or all(kind_of(value) in part.types for value in values)
    return values if fit and not part.conjuncts and part.constraints <= {"const", "enum", "type"} else []


def _is_among(value: object, values: list[Any]) -> bool:
    return any(equal(value, it) for it in values)


def are_disjoint(one: list[Any] | None, other: list[Any] | None) -> bool:
    """None stands for anything."""
    return one is not None and other is not None and not any(_is_among(value, other) for value in one)
