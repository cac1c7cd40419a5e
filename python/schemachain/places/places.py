"""Finds the places of a part of a schema, and visits them in a document."""

from __future__ import annotations

from collections import defaultdict
from functools import cached_property
from typing import Any, Callable, Iterable, Iterator, Union

from ..schema.pattern import compile_pattern
from .graph import Part, reachable

#: The keys that lead to a value.
Trail = tuple[Union[str, int], ...]
#: Returns the value, or one to take its place.
Visit = Callable[[Any, Trail], Any]

_FORKS = ("oneOf", "anyOf", "then", "else", "dependentSchemas", "dependencies")


class Places:
    """Where the wanted parts of a schema's graph apply. It is false where that is nowhere."""

    def __init__(self, graph: list[Part], is_wanted: Callable[[Part], bool], or_may: bool = False) -> None:
        """With `or_may`, also where they apply to some values only, as in a branch of a union."""
        self._or_may = or_may
        self.wanted = set(filter(is_wanted, graph))
        may_lead = self._leading(graph, lambda part: [*part.certain, *(it for _, it in part.doubtful)])
        #: A use that is left out, because the schema alone does not say which values it applies to.
        self.doubt = next((it for part in graph for it in part.doubtful if it[1] in may_lead), None)
        self._leads = self._leading(graph, lambda part: part.certain + self._possible(part))
        self._nodes: dict[frozenset[Part], _Node] = {}
        self._root = self.node_for(graph[:1])

    def __bool__(self) -> bool:
        return self._root is not None

    def walk(self, document: Any, visit: Visit) -> Any:
        """Calls `visit` once for each of the places in a document, the innermost first."""
        return self._root.walk(document, (), visit) if self._root else document

    def outermost(self, document: Any) -> list[tuple[Any, Trail]]:
        """The places below the document itself that stand in no other."""
        return list(self._root.outermost(document, ())) if self._root else []

    def node_for(self, start: Iterable[Part | None]) -> _Node | None:
        """One node for each set of parts that apply to one value, so that no value is visited twice."""
        leading = (part for part in start if part and part in self._leads)
        parts = reachable(leading, lambda part: filter(self._leads.__contains__, self._alongside(part)))
        return self._nodes.setdefault(frozenset(parts), _Node(self, parts)) if parts else None

    def _alongside(self, part: Part) -> list[Part]:
        return part.conjuncts + part.branches + self._possible(part)

    def _possible(self, part: Part) -> list[Part]:
        return [it for keyword, it in part.doubtful if self._or_may and keyword in _FORKS]

    def _leading(self, graph: list[Part], inside: Callable[[Part], list[Part]]) -> set[Part]:
        around = defaultdict(list)
        for part in graph:
            for other in inside(part):
                around[other].append(part)
        return set(reachable(self.wanted, around.__getitem__))


class _Node:
    def __init__(self, places: Places, parts: list[Part]) -> None:
        self.node_for = places.node_for
        self.parts = parts
        self.here = not places.wanted.isdisjoint(parts)

    def walk(self, value: Any, trail: Trail, visit: Visit) -> Any:
        if isinstance(value, dict):
            for name, item in value.items():
                if node := self.properties[name] if name in self.properties else self.for_other(name):
                    value[name] = node.walk(item, (*trail, name), visit)
        elif isinstance(value, list):
            for index, item in enumerate(value):
                if node := self.items[min(index, len(self.items) - 1)]:
                    value[index] = node.walk(item, (*trail, index), visit)
        return visit(value, trail) if self.here else value

    def outermost(self, value: Any, trail: Trail) -> Iterator[tuple[Any, Trail]]:
        if self.here and trail:
            yield value, trail
        elif isinstance(value, dict):
            for name, item in value.items():
                if node := self.properties[name] if name in self.properties else self.for_other(name):
                    yield from node.outermost(item, (*trail, name))
        elif isinstance(value, list):
            for index, item in enumerate(value):
                if node := self.items[min(index, len(self.items) - 1)]:
                    yield from node.outermost(item, (*trail, index))

    @cached_property
    def properties(self) -> dict[str, _Node | None]:
        names = {name for part in self.parts for name in part.properties}
        return {name: self.node_for(it for part in self.parts for it in _for_member(part, name)) for name in names}

    def for_other(self, name: str) -> _Node | None:
        return next(node for pattern, node in self.patterns if compile_pattern(pattern).search(name))

    @cached_property
    def patterns(self) -> list[tuple[str, _Node | None]]:
        """The first that matches counts. The last matches every name."""
        nodes = [
            (pattern, self.node_for(it.pattern_properties.get(pattern, it.additional_properties) for it in self.parts))
            for pattern in dict.fromkeys(pattern for part in self.parts for pattern in part.pattern_properties)
        ]
        others = self.node_for(part.additional_properties for part in self.parts)
        return [*sorted(nodes, key=lambda it: it[1] is None), ("", others)]

    @cached_property
    def items(self) -> list[_Node | None]:
        """A node for each of the first elements, and one for the rest."""
        return [
            self.node_for(part.prefix_items[at] if at < len(part.prefix_items) else part.items for part in self.parts)
            for at in range(max(len(part.prefix_items) for part in self.parts) + 1)
        ]


def _for_member(part: Part, name: str) -> list[Part | None]:
    matching = [it for pattern, it in part.pattern_properties.items() if compile_pattern(pattern).search(name)]
    return [*filter(None, [part.properties.get(name)]), *matching] or [part.additional_properties]
