"""RFC 6901 JSON Pointers."""

from __future__ import annotations

import re
from typing import Any, Iterable

#: Stands for a member that is not there; `None` is JSON's null.
ABSENT: Any = object()


def is_pointer(text: object) -> bool:
    return isinstance(text, str) and re.fullmatch(r"(?:/(?:[^~/]|~[01])*)*", text) is not None


def parse_pointer(pointer: str) -> list[str]:
    return [token.replace("~1", "/").replace("~0", "~") for token in pointer.split("/")[1:]]


def format_pointer(path: Iterable[str | int]) -> str:
    return "".join("/" + str(key).replace("~", "~0").replace("/", "~1") for key in path)


def member(container: object, key: str) -> Any:
    if isinstance(container, dict):
        return container.get(key, ABSENT)
    if isinstance(container, list) and re.fullmatch(r"0|[1-9][0-9]*", key) and int(key) < len(container):
        return container[int(key)]
    return ABSENT


def value_at(root: object, path: Iterable[str]) -> Any:
    for key in path:
        root = member(root, key)
    return root
