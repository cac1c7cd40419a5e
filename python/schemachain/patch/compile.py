"""Works out what a patch against a schema does to documents, and whether it can be taken back."""

from __future__ import annotations

from copy import deepcopy
from typing import Any, NamedTuple

from ..errors import SchemachainError
from ..places.places import Places, Visit
from ..schema.files import SchemaFiles
from ..values.equality import equal, identity
from ..values.files import read_file
from ..values.pointer import ABSENT
from ..values.text import parse
from .actions import rename
from .draft import Draft, Refusal
from .meaning import Effect, Schemas, ambiguous, meaning_of
from .schema_path import Descent, SchemaPath, pointer_to

#: Each action runs over the whole document before the next.
Program = list[tuple[Places, Visit]]


class CompiledPatch(NamedTuple):
    forward: Program
    #: None where the patch loses something.
    backward: Program | None


def compile_patch(files: SchemaFiles, schema_file: str, patch_file: str, next_file: str) -> CompiledPatch:
    """Raises `BAD_REPOSITORY`. The schema in `next_file` may allow more values than the patch tells."""
    patch = read_file(patch_file, parse)
    if not isinstance(patch, list):
        example = '[{ "op": "remove", "path": "/properties/isbn" }]'
        raise SchemachainError("BAD_REPOSITORY", f"{patch_file}: a patch is a list, such as {example}.")
    compiler = _Compiler(Draft(files, schema_file))
    for number, operation in enumerate(patch, 1):
        try:
            compiler.add(operation)
        except Refusal as refusal:
            raise SchemachainError("BAD_REPOSITORY", f"{patch_file}: operation {number} {refusal}") from None
    return compiler.finish(next_file)


class _Renaming:
    """The renames in one enum, which happen at once."""

    def __init__(self, entries: list[Any], pointer: str, origin: str) -> None:
        #: Where the enum's schema stands once the later operations have moved it.
        self.pointer = pointer
        #: Where it stood before the patch.
        self.origin = origin
        #: The enum's own list, which stays the same when its property moves; None once no rename may join.
        self.open_for: list[Any] | None = entries
        self.before, self.after = deepcopy(entries), deepcopy(entries)
        self.forward: list[tuple[Any, Any]] = []
        self.backward: list[tuple[Any, Any]] = []


class _Compiler:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.original = draft.snapshot()
        self.forward: Program = []
        self.backward: Program = []
        self.renamings: list[_Renaming] = []
        #: The `from` and `path` of each move and copy so far.
        self.transfers: list[tuple[str, str]] = []
        self.lossless = True

    def add(self, operation: Any) -> None:
        self.draft.admit(operation)
        op, path = operation["op"], SchemaPath(operation["path"])
        is_entry = len(path.rest) == 2 and path.rest[0] == "enum"
        entries = self.draft.at(f"{pointer_to(path.descents)}/enum") if is_entry else None
        if op == "replace" and isinstance(entries, list):
            self.rename(path.descents, entries, int(path.rest[1]), operation["value"])
        elif op != "test":
            # A later rename must not act before a copy, nor on entries whose positions have changed.
            for renaming in self.renamings:
                if op == "copy" or renaming.open_for is entries:
                    renaming.open_for = None
        before = self.draft.snapshot()
        self.draft.apply(operation)
        if op in ("move", "copy"):
            self.transfers.append((operation["from"], operation["path"]))
        for renaming in self.renamings if op == "move" else ():
            renaming.pointer = _moved(renaming.pointer, operation["from"], operation["path"])
        for effect in meaning_of(operation, Schemas(self.original, before, self.draft)):
            self.record(effect, before)

    def finish(self, next_file: str) -> CompiledPatch:
        for each in self.renamings:
            each.forward += [(old, new) for old, new in zip(each.before, each.after) if not equal(old, new)]
            each.backward += [(new, old) for old, new in each.forward]
            self.lossless &= len(set(map(identity, each.after))) >= len(set(map(identity, each.before)))
        if self.renamings and self.merges_values([self.draft, Draft(self.draft.files, next_file)]):
            self.lossless = False
        return CompiledPatch(self.forward, self.backward[::-1] if self.lossless else None)

    def merges_values(self, newer: list[Draft]) -> bool:
        """Whether the renames give one name to two values of the old schema, or their reverse to two of a new one."""
        for pointer in {it.pointer for it in self.renamings}:
            together = [it for it in self.renamings if it.pointer == pointer]
            if _merges([it.forward for it in together], self.original.values_at(together[0].origin)):
                return True
            backward = [it.backward for it in reversed(together)]
            if any(it.at(pointer) is not ABSENT and _merges(backward, it.values_at(pointer)) for it in newer):
                return True
        return False

    def record(self, effect: Effect, before: Draft) -> None:
        if effect.forward:
            if not (places := _certain_places(before, effect.owner)):
                return
            self.forward.append((places, effect.forward))
        if effect.lossy:
            self.lossless = False
        elif effect.backward:
            places = self.draft.places_of(pointer_to(effect.owner))
            self.lossless &= not (places.doubt and effect.forward)
            self.backward.append((places, effect.backward))

    def rename(self, owner: list[Descent], entries: list[Any], index: int, value: object) -> None:
        renaming = next((it for it in self.renamings if it.open_for is entries), None)
        if not renaming:
            if not (places := _certain_places(self.draft, owner)):
                return
            origin = pointer_to(owner)
            for source, path in reversed(self.transfers):
                origin = _moved(origin, path, source)
            self.renamings.append(renaming := _Renaming(entries, pointer_to(owner), origin))
            self.forward.append((places, rename(renaming.forward)))
            self.backward.append((places, rename(renaming.backward)))
        renaming.after[index] = value


def _moved(pointer: str, source: str, path: str) -> str:
    return path + pointer[len(source):] if f"{pointer}/".startswith(f"{source}/") else pointer


def _merges(renames: list[list[tuple[Any, Any]]], listed: list[Any] | None) -> bool:
    """A schema that has no values `listed` allows all that the renames name."""
    renamed = values = [it for pairs in renames for pair in pairs for it in pair] if listed is None else listed
    for pairs in renames:
        renamed = [rename(pairs)(value, ()) for value in renamed]
    return len(set(map(identity, renamed))) < len(set(map(identity, values)))


def _certain_places(draft: Draft, owner: list[Descent]) -> Places:
    for descent in reversed(owner):
        if descent.kind == "definition":
            break
        if descent.kind == "doubtful":
            raise ambiguous(f'has a path inside "{descent.keys[0]}"')
    places = draft.places_of(pointer_to(owner))
    if places.doubt:
        keyword, part = places.doubt
        raise ambiguous(f'changes a schema that is used inside "{keyword}" ({part.target.pointer})')
    return places
