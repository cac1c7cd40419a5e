"""Notices a step that returns, for several documents, one dict or list that it also changes."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from types import CellType, FunctionType, ModuleType
from typing import Any

from ..values.pointer import format_pointer

#: By `id`, a container and what it held, or None for a document's own. Holding it keeps its `id` from being used again.
Known = dict[int, tuple[Any, Any]]

_CONTAINERS = (dict, list, tuple)
_EARLY_CALLS = 200


def _members(container: Any) -> list[Any]:
    return [*container, *container.values()] if isinstance(container, dict) else list(container)


def _containers(value: Any) -> list[Any]:
    found = [value] if isinstance(value, _CONTAINERS) else []
    for container in found:
        items = container.values() if isinstance(container, dict) else container
        found += [item for item in items if isinstance(item, _CONTAINERS)]
    return found


def _path_to(wanted: Any, value: Any) -> list[Any]:
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        if any(it is wanted for it in _containers(item)):
            return [key, *_path_to(wanted, item)]
    return []


def _constants(module: ModuleType, root: str) -> Known:
    """The containers that a step's module can reach, through its helpers, classes, closures and default arguments."""
    known: Known = {}
    seen: set[int] = set()
    pending: list[Any] = [module]
    while pending:
        value = pending.pop()
        if id(value) not in seen:
            seen.add(id(value))
            if isinstance(value, _CONTAINERS):
                known[id(value)] = (value, _members(value))
            pending += _reached_from(value, root)
    return known


def _reached_from(value: Any, root: str) -> Iterable[Any]:
    if isinstance(value, _CONTAINERS):
        return value.values() if isinstance(value, dict) else value
    if isinstance(value, FunctionType) and _is_own(value.__code__.co_filename, root):
        return [value.__defaults__, value.__kwdefaults__, value.__closure__, *_public(value.__globals__)]
    if isinstance(value, CellType):
        with suppress(ValueError):
            return [value.cell_contents]
    if isinstance(value, ModuleType):
        return _public(vars(value)) if _is_own(str(vars(value).get("__file__")), root) else ()
    return _public(vars(value)) if isinstance(value, type) else ()


def _is_own(file: str, root: str) -> bool:
    return file.startswith(root) and "site-packages" not in file


def _public(names: Any) -> list[Any]:
    return [value for name, value in names.items() if not name.startswith("__")]


class SharedObjects:
    """Make it when the step has been imported. `root` is the repository's folder."""

    def __init__(self, module: ModuleType, root: str) -> None:
        self._constants = _constants(module, root)
        #: The containers of the last result, for those that the step made only later, as a cache does.
        self._last: Known = {}
        self._calls = 0

    def begin(self, document: Any) -> Known:
        """Call it before the step. The parts of its first few documents must not turn up in the next one's result."""
        self._calls += 1
        return {id(it): (it, None) for it in _containers(document)} if self._calls <= _EARLY_CALLS else {}

    def changed_in(self, result: Any, given: Known) -> str | None:
        """The pointer of a container that the step keeps, and that no longer holds what it did."""
        last, culprits = self._last, []
        for container in _containers(result):
            known = self._constants.get(id(container)) or last.get(id(container))
            if known is None:
                given.setdefault(id(container), (container, _members(container)))
                continue
            self._constants[id(container)] = known
            if known[1] != _members(container):
                culprits.append(container)
        self._last = given
        return format_pointer(_path_to(culprits[0], result)) if culprits else None
