"""The fields that a document holds for other views than the one from which its steps start."""

from __future__ import annotations

from typing import Any, Iterable

from ..chain.lineage import Version
from ..values.held import Held
from ..values.pointer import ABSENT, value_at
from .merge import only_in
from .viewed import Viewed

Path = list[str]


def fields_beyond(viewed: Viewed, versions: list[Version], others: list[Version]) -> list[Path]:
    """The paths of the fields that one of the `versions` declares, and none of the `others`."""
    known = [viewed.fields(it) for it in others]
    declared = (viewed.fields(it) for it in versions if it not in others)
    return [path for fields in declared for path in only_in(fields, known, fields)]


def reused_fields(viewed: Viewed, start: Version, end: Version) -> list[tuple[Path, Version]]:
    """
    The fields of `end` that stand there for a listed version on the far side of `start`, each with that version. As
    `start` does without them, `end` has taken their names anew, and may mean something else.
    """

    def is_between(first: Version, last: Version) -> bool:
        return first in start.ancestors and start in last.ancestors

    owners = [it for it in viewed.listed if is_between(it, end) or is_between(end, it)]
    branches = [it for it in viewed.listed if start not in it.ancestors and it not in start.ancestors]
    paths = fields_beyond(viewed, [end], [start, *branches]) if owners else []
    return [(path, it) for path in paths for it in owners if value_at(viewed.fields(it), path) is not ABSENT]


def without(document: Any, paths: Iterable[Path]) -> Held:
    """A copy of a document that lacks these members."""
    value = Held(document).value
    for *around, key in paths:
        if isinstance(holder := value_at(value, around), dict):
            holder.pop(key, None)
    return Held(value)
