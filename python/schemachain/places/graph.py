"""A schema as it is written, as a graph of the schema objects in it."""

from __future__ import annotations

from collections import defaultdict
from typing import Callable, Iterable, Union

from ..schema.keywords import subschemas
from ..schema.resources import Target
from .part import Fork, Part, Reading, are_disjoint, reachable

#: Finds the target of a `$ref` that stands at a place, or several of which any may apply.
Resolve = Callable[[str, Target], Union[Target, list[Target], None]]
#: The file and the pointer of a part, which are the same in whichever graph.
Address = tuple[str, str]

_FORKS = {"oneOf": "oneOf", "anyOf": "anyOf", "then": "if", "else": "if"}


def address_of(part: Part) -> Address:
    return part.target.document.file, part.target.pointer


def leading_to(goals: Iterable[Part], graph: list[Part], inside: Callable[[Part], list[Part]]) -> set[Part]:
    """The goals, and the parts from which `inside` leads to one."""
    around = defaultdict(list)
    for part in graph:
        for other in inside(part):
            around[other].append(part)
    return set(reachable(goals, around.__getitem__))


def schema_graph(root: Target, resolve: Resolve, is_opaque: Callable[[Target], bool] = lambda _: False) -> list[Part]:
    """All the parts that a schema reaches, its root first. The inside of a part that `is_opaque` is not looked at."""
    graph: list[Part] = []
    known: dict[Address, Part] = {}

    def part_at(target: Target) -> Part:
        key = (target.document.file, target.pointer)
        if key not in known:
            known[key] = Part(target, target.written)
            graph.append(known[key])
        return known[key]

    part_at(root)
    for part in graph:
        if not is_opaque(part.target):
            _connect(part, part_at, resolve)
    for part in graph:
        for fork in part.forks:
            if fork.is_union:
                _sort_branches(part, fork)
    return graph


def _connect(part: Part, part_at: Callable[[Target], Part], resolve: Resolve) -> None:
    """Fills in a part, but for the branches of its unions, which can be sorted only when all parts are known."""
    for ref in map(part.schema.get, ("$ref", "$dynamicRef", "$recursiveRef")):
        found = resolve(ref, part.target) if isinstance(ref, str) else None
        if isinstance(found, list):
            part.conjuncts.append(either := Part(part.target, {}))
            either.forks.append(Fork("anyOf", tuple(map(part_at, found))))
        elif found:
            part.conjuncts.append(part_at(found))
    forks = defaultdict(list)
    for path, _ in subschemas(part.schema):
        keyword = path[0]
        if keyword in ("definitions", "$defs"):
            continue
        child = part_at(part.target.below(path))
        if keyword in _FORKS:
            forks[_FORKS[keyword]].append(child)
        elif keyword in ("dependentSchemas", "dependencies"):
            part.forks.append(Fork("dependentSchemas", (child,)))
        if keyword == "allOf":
            part.conjuncts.append(child)
        elif keyword in ("properties", "patternProperties"):
            (part.properties if keyword == "properties" else part.pattern_properties)[path[1]] = child
        elif keyword == "additionalProperties":
            part.additional_properties = child
        elif keyword == "prefixItems" or (keyword == "items" and len(path) > 1):
            part.prefix_items.append(child)
        elif keyword == "items" or (keyword == "additionalItems" and isinstance(part.schema.get("items"), list)):
            part.items = child
        elif keyword not in ("additionalItems", "oneOf", "anyOf"):
            part.doubtful.append((keyword, child))
    part.forks += [Fork(keyword, tuple(branches)) for keyword, branches in forks.items()]


def _sort_branches(part: Part, fork: Fork) -> None:
    readings = [Reading([branch]) for branch in fork.branches]
    lists = [it for it in readings if any(value is not None for value in it.listed or ())]
    for branch, reading in zip(fork.branches, readings):
        own = ["object"] if reading.kinds is None and any(it.properties for it in reading.parts) else reading.kinds
        # A rename in one list may give a value the kind of another.
        needs_test = len(lists) > 1 and reading in lists
        if not needs_test and all(it is reading or are_disjoint(own, it.kinds) for it in readings):
            part.branches.append(branch)
        else:
            part.doubtful.append((fork.keyword, branch))
