"""How a value that is valid under a schema shows which branches of its forks apply to it."""

from __future__ import annotations

from collections import defaultdict
from typing import Callable, Collection

from ..values.pointer import parse_pointer
from .graph import Address, address_of
from .part import Fork, Part, Reading
from .separate import Separator
from .tests import Test, all_of, among, any_of, at, joining, negated, of_kinds

_ASKABLE = {"const", "enum", "type", "required", "properties", "not", "allOf", "anyOf"}


class BranchTests:
    def __init__(self, graph: list[Part], unreliable: Collection[str] = ()) -> None:
        """The `unreliable` keys must not serve as tags."""
        self._separator = Separator(unreliable)
        #: Each branch, with its fork and the part that has that.
        self.branches: dict[Address, tuple[Part, Fork, Part]] = {
            address_of(it): (it, fork, holder) for holder in graph for fork in holder.forks for it in fork.branches
        }
        #: The parts that take a part in for the same value; None for a use as the schema of another value.
        self._users: dict[Part, list[Part | None]] = defaultdict(list, {graph[0]: [None]})
        for holder in graph:
            same = set(holder.same_value)
            for inner in [*holder.certain, *(it for _, it in holder.doubtful)]:
                self._users[inner].append(holder if inner in same else None)
        self._surroundings: dict[Part, list[Part]] = {}
        self._readings: dict[Part, Reading] = {}
        self._separations: dict[tuple[Part, Part], Test | None] = {}

    def of(self, address: Address, is_alike: Callable[[Address], bool]) -> Test | None:
        """None where a value could belong to this branch and to another, unless that `is_alike` to it."""
        branch, fork, holder = self.branches[address]
        key = parse_pointer(address[1])[-1]
        if fork.keyword == "dependentSchemas":
            return at(key, True)
        if fork.keyword == "if":
            if not (condition := holder.under("if")):
                return False
            test = _condition_test(condition, ())
            return test if test is None or key == "then" else negated(test)

        def apart_from(rival: Part) -> Test | None:
            if (branch, rival) not in self._separations:
                own, other = self._reading(branch, holder), self._reading(rival, holder)
                self._separations[branch, rival] = self._separator.branches(own, other)
            test = self._separations[branch, rival]
            return True if test is None and is_alike(address_of(rival)) else test

        return joining(all_of, (apart_from(it) for it in fork.branches if it is not branch))

    def _reading(self, branch: Part, holder: Part) -> Reading:
        """A branch, with what stands around its union: that is often where the tag is required."""
        if branch not in self._readings:
            around = self._around(holder)
            self._readings[branch] = Reading([branch, *around], frozenset(it for part in around for it in part.forks))
        return self._readings[branch]

    def _around(self, part: Part) -> list[Part]:
        """The parts that apply wherever this one does."""
        if part not in self._surroundings:
            # A half-patched schema may take itself in.
            self._surroundings[part] = part.whole
            first, *others = [self._around(user) if user else [] for user in self._users[part]] or [[]]
            self._surroundings[part] = part.whole + [it for it in first if all(it in other for other in others)]
        return self._surroundings[part]


def _condition_test(part: Part, around: tuple[Part, ...]) -> Test | None:
    """The test that exactly the values of an `if` pass; None where that asks for more than kinds, keys and values."""
    schema = part.schema
    if part in around or not part.constraints <= _ASKABLE or "integer" in part.types:
        return None

    def inner(other: Part) -> Test | None:
        return _condition_test(other, (*around, part))

    def where_present(key: str, other: Part) -> Test | None:
        return None if (test := inner(other)) is None else negated(at(key, negated(test)))

    present = all_of([at(key, True) for key in schema.get("required", ())])
    barred = part.under("not")
    tests = [
        not part.is_false,
        "const" not in schema or among([schema["const"]]),
        "enum" not in schema or among(schema["enum"]),
        not part.types or of_kinds(part.types),
        any_of([negated(of_kinds(["object"])), present]),
        not barred or joining(lambda its: negated(all_of(its)), [inner(barred)]),
        *(where_present(key, it) for key, it in part.properties.items()),
        *map(inner, part.conjuncts),
        *(joining(any_of, map(inner, fork.branches)) for fork in part.forks),
    ]
    return joining(all_of, tests)
