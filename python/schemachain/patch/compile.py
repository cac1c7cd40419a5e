"""Works out what a patch against a schema does to documents, and whether it can be taken back."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable, NamedTuple

from ..errors import SchemachainError
from ..schema.files import SchemaFiles
from ..values.equality import equal, identity
from ..values.files import read_file
from ..values.text import parse
from .actions import rename
from .draft import Draft, Refusal
from .history import History, is_within
from .meaning import Effect, Schemas, ambiguous, meaning_of
from .program import Operation, Program
from .renamings import Renaming, merges_values
from .schema_path import SchemaPath, pointer_to
from .sorter import Sorter
from .tags import follows_rename, is_in_condition, reassigns_values, renames_tag


class CompiledPatch(NamedTuple):
    forward: Program
    #: None where the patch loses something.
    backward: Program | None


def compile_patch(files: SchemaFiles, old_file: str, patch_file: str, next_file: str, formats: bool) -> CompiledPatch:
    """Raises `BAD_REPOSITORY`. The schema in `next_file` may allow more values than the patch tells."""
    patch = read_file(patch_file, parse)
    if not isinstance(patch, list):
        example = '[{ "op": "remove", "path": "/properties/isbn" }]'
        raise SchemachainError("BAD_REPOSITORY", f"{patch_file}: a patch is a list, such as {example}.")

    def for_each(work: Callable[[int], None]) -> None:
        for index in range(len(patch)):
            try:
                work(index)
            except Refusal as refusal:
                raise SchemachainError("BAD_REPOSITORY", f"{patch_file}: operation {index + 1} {refusal}") from None

    history = History(Draft(files, old_file))
    for_each(lambda index: history.add(patch[index]))
    compiler = _Compiler(history, Draft(files, next_file))
    for_each(compiler.add)
    return compiler.finish(formats)


class _Compiler:
    def __init__(self, history: History, next: Draft) -> None:
        self.history = history
        self.next = next
        self.forward, self.backward = Sorter(history), Sorter(history, next)
        self.renamings: list[Renaming] = []
        self.lossless = True
        #: The paths and stages of operations that take values to another branch, whose reverse would then act on them.
        self.reassignments: list[tuple[str, int]] = []

    def add(self, stage: int) -> None:
        """For the operation that applies to this stage."""
        history, operation = self.history, self.history.operations[stage]
        op, path = operation["op"], operation["path"]
        is_idle = follows_rename(operation, history.operations)
        if op == "test" or (not is_idle and op == "replace" and self.rename(operation, stage)):
            return
        paths = [operation["from"], path] if op == "move" else [path]
        for renaming in self.renamings:
            pointer = history.trace(renaming.pointer, stage, stage + 1)
            is_touched = path == renaming.pointer or any(is_within(it, f"{renaming.pointer}/enum") for it in paths)
            # A later rename must not act before a copy, nor on entries whose positions have changed.
            if op == "copy" or pointer is None or is_touched:
                renaming.is_open = False
            if pointer is not None:
                renaming.pointer = pointer
        if is_idle:
            return
        holds = partial(history.holds, stage=stage)
        schemas = Schemas(history.stages[0], history.stages[stage], history.stages[stage + 1], holds)
        for effect in meaning_of(operation, schemas):
            self.record(effect, stage)
        if reassigns_values(history, stage):
            self.reassignments.append((path, stage))

    def finish(self, formats: bool) -> CompiledPatch:
        for each in self.renamings:
            each.forward += [(old, new) for old, new in zip(each.before, each.after) if not equal(old, new)]
            each.backward += [(new, old) for old, new in each.forward]
            self.lossless &= len(set(map(identity, each.after))) >= len(set(map(identity, each.before)))
        stages = self.history.stages
        if merges_values(self.renamings, stages[0], [stages[-1], self.next], formats):
            self.lossless = False
        if any(self.forward.sorts_around(*it) for it in self.reassignments):
            self.lossless = False
        self.backward.program.operations.reverse()
        self.forward.program.repeats = self.backward.program.repeats = self.repeats_itself()
        return CompiledPatch(self.forward.program, self.backward.program if self.lossless else None)

    def repeats_itself(self) -> bool:
        """Whether the patch says the same for two parts that apply to one value, as in `allOf` and nullable values."""
        operations, original = self.forward.program.operations, self.history.stages[0]
        for name in {it.action.name for it in operations}:
            owners = list(dict.fromkeys(it.owner for it in operations if it.action.name == name))
            if any(original.meets(owners[index], owners[:index]) for index in range(1, len(owners))):
                return True
        return False

    def record(self, effect: Effect, stage: int) -> bool:
        """False where the forward action applies nowhere."""
        pointer = pointer_to(effect.owner)
        origin = self.history.trace(pointer, stage, 0)
        owner = f"new {pointer}" if origin is None else origin
        if effect.forward:
            places = self.forward.places_of(pointer, stage)
            if doubt := places.doubt:
                problem = f'changes a schema that is used inside "{doubt.keyword}" ({doubt.part.target.pointer})'
                raise ambiguous(problem, doubt.advice("a module"))
            if not places:
                return False
            self.forward.program.operations.append(Operation(places, effect.forward, owner))
        if effect.lossy:
            self.lossless = False
        elif effect.backward and self.lossless:
            places = self.backward.places_of(pointer, stage + 1)
            self.lossless = not (places.doubt and effect.forward)
            self.backward.program.operations.append(Operation(places, effect.backward, owner))
        return True

    def rename(self, operation: dict[str, Any], stage: int) -> bool:
        """False where the `replace` is not one of a listed value."""
        path, draft = SchemaPath(operation["path"]), self.history.stages[stage]
        pointer = pointer_to(path.descents)
        is_tag = path.rest == ["const"] and not is_in_condition(operation) and renames_tag(self.history, stage)
        is_tag = is_tag and not self.forward.places_of(pointer, stage).doubt
        is_entry = len(path.rest) == 2 and path.rest[0] == "enum"
        entries = [draft.at(operation["path"])] if is_tag else is_entry and draft.at(f"{pointer}/enum")
        if not isinstance(entries, list):
            return False
        renaming = next((it for it in self.renamings if is_entry and it.is_open and it.pointer == pointer), None)
        if not renaming:
            origin = self.history.trace(pointer, stage, 0)
            renaming = Renaming(entries, pointer, pointer if origin is None else origin, is_open=is_entry)
            if self.record(Effect(path.descents, rename(renaming.forward), rename(renaming.backward), False), stage):
                self.renamings.append(renaming)
        renaming.after[int(path.rest[1]) if is_entry else 0] = operation["value"]
        return True
