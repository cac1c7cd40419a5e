"""A schema as it is written, as a graph of the schema objects in it."""

from __future__ import annotations

from typing import Any, Callable, Iterable, Optional, TypeVar

from ..schema.keywords import as_list, subschemas
from ..schema.linked import listed_values
from ..schema.resources import Target

T = TypeVar("T")

#: Finds the target of a `$ref` that stands at a place.
Resolve = Callable[[str, Target], Optional[Target]]

_JSON_TYPES = {type(None): "null", bool: "boolean", str: "string", list: "array", dict: "object"}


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


class Part:
    """One schema object, and those that apply to its value or to what is inside that."""

    def __init__(self, target: Target) -> None:
        self.target = target
        written = target.written
        self.schema: dict[str, Any] = written if isinstance(written, dict) else {}
        #: Through `$ref` and `allOf`.
        self.conjuncts: list[Part] = []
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
    def certain(self) -> list[Part]:
        """Those that surely apply somewhere in the value."""
        inside = [*self.properties.values(), *self.pattern_properties.values(), *self.prefix_items]
        return [*self.conjuncts, *self.branches, *inside, *filter(None, (self.additional_properties, self.items))]

    @property
    def whole(self) -> list[Part]:
        """This, and all that applies with it unconditionally."""
        return reachable([self], lambda part: part.conjuncts)

    @property
    def types(self) -> set[str] | None:
        """The JSON types that it allows; None where it does not say."""
        for part in self.whole:
            if "type" in part.schema:
                return {"number" if name == "integer" else str(name) for name in as_list(part.schema["type"])}
            if isinstance(listed := listed_values(part.schema), list):
                return {_JSON_TYPES.get(type(value), "number") for value in listed}
        return None


def schema_graph(root: Target, resolve: Resolve, is_opaque: Callable[[Target], bool] = lambda _: False) -> list[Part]:
    """All the parts that a schema reaches, its root first. The inside of a part that `is_opaque` is not looked at."""
    graph: list[Part] = []
    known: dict[tuple[str, str], Part] = {}

    def part_at(target: Target) -> Part:
        key = (target.document.file, target.pointer)
        if key not in known:
            known[key] = Part(target)
            graph.append(known[key])
        return known[key]

    part_at(root)
    unions = [(part, _connect(part, part_at, resolve)) for part in graph if not is_opaque(part.target)]
    for part, own in unions:
        for keyword, branches in own.items():
            _sort_branches(part, keyword, branches)
    return graph


def _connect(part: Part, part_at: Callable[[Target], Part], resolve: Resolve) -> dict[str, list[Part]]:
    """Fills in a part, and gives the branches of its unions, which can be sorted only when all parts are known."""
    for ref in map(part.schema.get, ("$ref", "$dynamicRef", "$recursiveRef")):
        if isinstance(ref, str) and (found := resolve(ref, part.target)):
            part.conjuncts.append(part_at(found))
    unions: dict[str, list[Part]] = {"oneOf": [], "anyOf": []}
    for path, _ in subschemas(part.schema):
        keyword = path[0]
        if keyword in ("definitions", "$defs"):
            continue
        child = part_at(part.target.below(path))
        if keyword == "allOf" or keyword in unions:
            unions.get(keyword, part.conjuncts).append(child)
        elif keyword in ("properties", "patternProperties"):
            (part.properties if keyword == "properties" else part.pattern_properties)[path[1]] = child
        elif keyword == "additionalProperties":
            part.additional_properties = child
        elif keyword == "prefixItems" or (keyword == "items" and len(path) > 1):
            part.prefix_items.append(child)
        elif keyword == "items" or (keyword == "additionalItems" and isinstance(part.schema.get("items"), list)):
            part.items = child
        elif keyword != "additionalItems":
            part.doubtful.append((keyword, child))
    return unions


def _sort_branches(part: Part, keyword: str, branches: list[Part]) -> None:
    types = [branch.types for branch in branches]
    for index, branch in enumerate(branches):
        own = types[index]
        if own is None and any(it.properties for it in branch.whole):
            own = {"object"}
        if all(own is not None and it is not None and own.isdisjoint(it) for it in types[:index] + types[index + 1:]):
            part.branches.append(branch)
        else:
            part.doubtful.append((keyword, branch))
