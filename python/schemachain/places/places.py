"""Finds the places of a part of a schema, and visits them in a document."""

from __future__ import annotations

from functools import cached_property
from typing import Any, Callable, Iterable, Iterator, NamedTuple, Optional, Union

from ..schema.pattern import compile_pattern
from .branch_tests import BranchTests
from .graph import address_of, leading_to
from .part import Part, reachable
from .tests import Test, passes

#: The keys that lead to a value.
Trail = tuple[Union[str, int], ...]
#: Returns the value, or one to take its place.
Visit = Callable[[Any, Trail], Any]
#: Whether a branch applies to the value at a trail.
When = Callable[[Any, Trail], bool]
#: Is given a branch, all those of its fork, and whether one of them has the wanted parts at the same places. Says when
#: the branch applies, None for never, or why that cannot be told: `unclear`, or `rewritten` by a patch.
Tell = Callable[[Part, tuple[Part, ...], Callable[[Part], bool]], Union[When, str, None]]

#: How far below a value two branches may each spell out their own way to a shared definition.
_DEEPEST = 4


class Doubt(NamedTuple):
    """A use that is left out, because the schema does not say which values it applies to."""

    keyword: str
    part: Part
    #: Present for a branch.
    reason: Optional[str]

    def advice(self, module: str) -> str:
        if self.reason == "rewritten":
            remedy = "The patch itself writes that branch: put this operation before the one that does."
        elif self.reason is None:
            return f"Write this step as {module}."
        elif self.keyword in ("then", "else"):
            asks = '"const", "enum", "required" and a "type" other than "integer"'
            remedy = f'A patch can follow an "if" that asks only for {asks}.'
        else:
            remedy = (
                "A value may fit another branch too. A patch needs a required property that tells them apart: "
                'by its "const" or "enum", or because the other branch forbids it.'
            )
        return f"{remedy} Otherwise, write this step as {module}."


def tell_by(tests: Callable[[], BranchTests]) -> Tell:
    """Tells branches by tests on the values themselves."""

    def tell(branch: Part, siblings: tuple[Part, ...], is_alike: Callable[[Part], bool]) -> When | str:
        by_address = {address_of(it): it for it in siblings}
        test = tests().of(address_of(branch), lambda rival: is_alike(by_address[rival]))
        return "unclear" if test is None else _when_passing(test)

    return tell


def _when_passing(test: Test) -> When:
    return lambda value, trail: passes(test, value)


class Places:
    """Where the wanted parts of a schema's graph apply. It is false where that is nowhere."""

    def __init__(
        self, graph: list[Part], is_wanted: Callable[[Part], bool], tell: Tell | None = None, or_may: bool = False
    ) -> None:
        """With `or_may`, also where they apply to some values only, as in a branch of a union."""
        self._or_may = or_may
        self.wanted = set(filter(is_wanted, graph))
        self.doubt: Doubt | None = None
        #: The branches that apply to some values, and to which.
        self.told: dict[Part, When] = {}
        self._leads = leading_to(self.wanted, graph, lambda part: [*part.certain, *(it for _, it in part.doubtful)])
        if not or_may:
            reachable(graph[:1], lambda part: self._enter(part, tell))
        self._leads = leading_to(self.wanted, graph, lambda it: it.inside + self._alongside(it) + self.told_in([it]))
        self._nodes: dict[frozenset[Part], _Node] = {}
        self._root = self.node_for(graph[:1])

    def __bool__(self) -> bool:
        return self._root is not None

    def walk(self, document: Any, visit: Visit, in_branches: bool = True) -> Any:
        """Calls `visit` once for each of the places in a document, the innermost first."""
        return self._root.walk(document, (), visit, in_branches) if self._root else document

    def outermost(self, document: Any) -> list[tuple[Any, Trail]]:
        """The places below the document itself that stand in no other, and in no branch that needs a test."""
        return list(self._root.outermost(document, ())) if self._root else []

    def node_for(self, start: Iterable[Part | None]) -> _Node | None:
        """One node for each set of parts that apply to one value, so that no value is visited twice."""
        parts = self._parts_of(start)
        return self._nodes.setdefault(frozenset(parts), _Node(self, parts)) if parts else None

    def told_in(self, parts: list[Part]) -> list[Part]:
        return [it for it in self._uncertain(parts) if it in self.told]

    def _parts_of(self, start: Iterable[Part | None]) -> list[Part]:
        leading = (part for part in start if part and part in self._leads)
        return reachable(leading, lambda part: filter(self._leads.__contains__, self._alongside(part)))

    def _alongside(self, part: Part) -> list[Part]:
        return part.same_value if self._or_may else part.conjuncts + part.branches

    def _uncertain(self, parts: list[Part]) -> list[Part]:
        return [it for part in parts for _, it in part.doubtful if it in self._leads]

    def _enter(self, part: Part, tell: Tell | None) -> list[Part]:
        """The parts below this one that lead to a wanted one, and whose values can be told."""
        for keyword, inner in part.doubtful:
            if inner not in self._leads:
                continue
            fork = next((it for it in part.forks if inner in it.branches), None)
            when = tell(inner, fork.branches, lambda it: self._lead_alike([inner], [it], 0)) if tell and fork else ""
            if isinstance(when, str):
                self.doubt = self.doubt or Doubt(keyword, inner, when or None)
            elif when:
                self.told[inner] = when
        return [it for it in part.certain if it in self._leads] + self.told_in([part])

    def _lead_alike(self, one: list[Part], other: list[Part], depth: int) -> bool:
        """Whether two schemas have the wanted parts at the same places, so that it does not matter which applies."""
        a, b = ([it for it in self._parts_of(start) if self._matters(it)] for start in (one, other))
        if set(a) == set(b):
            return True
        own, its = ((self.wanted.isdisjoint(parts), set(self._uncertain(parts))) for parts in (a, b))
        if depth == _DEEPEST or own != its or any(it.pattern_properties for it in a + b):
            return False
        keys: list[str | int] = [name for it in a + b for name in it.properties]
        keys += range(max(len(it.prefix_items) for it in a + b) + 1)
        steps = [[[it for part in parts for it in part.for_member(key)] for parts in (a, b)] for key in set(keys)]
        steps.append([[it.additional_properties for it in parts if it.additional_properties] for parts in (a, b)])
        return all(self._lead_alike(x, y, depth + 1) for x, y in steps)

    def _matters(self, part: Part) -> bool:
        return part in self.wanted or not self._leads.isdisjoint(part.inside) or bool(self._uncertain([part]))


class _Node:
    def __init__(self, places: Places, parts: list[Part]) -> None:
        self.node_for = places.node_for
        self.parts = parts
        self.here = not places.wanted.isdisjoint(parts)
        self._branches = [(it, places.told[it]) for it in places.told_in(parts) if it not in parts]
        self._wider: dict[Part, _Node] = {}

    def walk(self, value: Any, trail: Trail, visit: Visit, in_branches: bool) -> Any:
        for branch, applies in self._branches if in_branches else ():
            if applies(value, trail):
                if branch not in self._wider:
                    self._wider[branch] = self.node_for([*self.parts, branch]) or self
                return self._wider[branch].walk(value, trail, visit, in_branches)
        if isinstance(value, dict):
            for name, item in value.items():
                if node := self.properties[name] if name in self.properties else self.for_other(name):
                    value[name] = node.walk(item, (*trail, name), visit, in_branches)
        elif isinstance(value, list):
            for index, item in enumerate(value):
                if node := self.items[min(index, len(self.items) - 1)]:
                    value[index] = node.walk(item, (*trail, index), visit, in_branches)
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
        return {name: self.node_for(it for part in self.parts for it in part.for_member(name)) for name in names}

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
            self.node_for(it for part in self.parts for it in part.for_member(at))
            for at in range(max(len(part.prefix_items) for part in self.parts) + 1)
        ]
