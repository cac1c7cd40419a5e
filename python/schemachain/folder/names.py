"""Labels, and the names of folders and step files."""

from __future__ import annotations

import os
import re
import unicodedata
from typing import NamedTuple

from ..values.numbers import number_text


def normal(name: str) -> str:
    """macOS hands back accented names in another form than they were typed in."""
    return unicodedata.normalize("NFC", name)


def to_label(written: str | float) -> str:
    """A version's label without decoration: `v1.1.0` and `v.1.1.0` both name `1.1.0`."""
    return re.sub(r"^v\.?(?=[0-9])", "", written) if isinstance(written, str) else number_text(written)


def is_label(value: object) -> bool:
    return isinstance(value, (str, int, float)) and not isinstance(value, bool)


def step_name(direction: str, from_: str, to: str) -> str:
    """The name of the step between two versions, without an extension."""
    return f"repair_v{to}" if direction == "repair" else f"{direction}_v{to}_from_v{from_}"


class StepFile(NamedTuple):
    direction: str
    from_: str
    to: str
    #: In lower case, with its dot.
    extension: str
    path: str

    @property
    def name(self) -> str:
        return os.path.basename(self.path)


_LINK = re.compile(r"(upgrade|downgrade)_v(.+?)_from_v(.+)(\.[A-Za-z]\w*)")
#: It leads from its version to that same one. A patch changes a schema, and so repairs nothing.
_REPAIR = re.compile(r"(repair)_v((.+))(\.(?!(?i:json)$)[A-Za-z]\w*)")


def parse_step_file(path: str) -> StepFile | None:
    """Reads a step's file name. Its versions may not exist: a test beside a step reads as one from `1.0.7.test`."""
    found = _LINK.fullmatch(os.path.basename(path)) or _REPAIR.fullmatch(os.path.basename(path))
    if not found:
        return None
    to, from_ = (to_label(normal(re.sub(r"^\.(?=[0-9])", "", part))) for part in (found[2], found[3]))
    return StepFile(found[1], from_, to, found[4].lower(), path)


def entries(folder: str) -> list[str]:
    return sorted(os.listdir(folder)) if os.path.isdir(folder) else []


def subfolders(folder: str) -> list[str]:
    """The folders in `folder`, less hidden ones and those that start with `_`."""
    visible = (name for name in entries(folder) if name[0] not in "._" and name != "node_modules")
    return [name for name in visible if os.path.isdir(os.path.join(folder, name))]


def file_in(folder: str, name: str) -> str | None:
    """The path of `name` in `folder`, in whichever case it was saved, as on Windows and macOS."""
    alike = [entry for entry in entries(folder) if entry.lower() == name]
    return os.path.join(folder, name if name in alike else alike[0]) if alike else None
