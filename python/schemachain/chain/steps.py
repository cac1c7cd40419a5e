"""Chooses and loads the step of each link."""

from __future__ import annotations

from functools import cached_property, partial
from typing import Callable

from ..errors import SchemachainError
from ..folder.names import StepFile
from ..patch.compile import CompiledPatch, compile_patch
from ..patch.program import Program
from ..steps.context import StepContext
from ..steps.python_step import PythonStep, StepProblem
from ..values.held import Held
from .lineage import Lineage
from .route import Link

#: Takes a document over, and gives a copy of its result. Raises `StepProblem`.
Run = Callable[[Held, StepContext], Held]

_MODULES = (".ts", ".mts", ".cts", ".js", ".mjs", ".cjs")
_PREFERRED = (".py", ".json", *_MODULES)


class Step:
    """The files of one link and direction. With `reverses`, it is the downgrade that follows from that step's patch."""

    def __init__(self, link: Link, twins: list[StepFile], reverses: Step | None = None) -> None:
        self.link = link
        self.twins = twins
        self.reverses = reverses
        self.file = min(twins, key=lambda twin: (*_PREFERRED, twin.extension).index(twin.extension))
        self.name = f"{self.file.name} (reversed)" if reverses else self.file.name

    @cached_property
    def run(self) -> Run:
        extension = self.file.extension
        if self.reverses:
            return self._patch_run(self.reverses.patch.backward or Program())
        if extension == ".json":
            return self._patch_run(self.patch.forward)
        if extension != ".py":
            message = f"Python cannot run {self.name}. Write its twin, {self.link.twin}."
            raise SchemachainError("NO_PATH", message, step=self.name)
        stores = [] if self.link.to is self.link.from_ else self.link.to.stores
        try:
            return partial(PythonStep(self._only(".py").path).run, stores=stores)
        except StepProblem as problem:
            raise problem.worded(self.name, "cannot be loaded") from problem.__cause__

    @cached_property
    def patch(self) -> CompiledPatch:
        file, start = self._only(".json", *_MODULES), self.link.from_
        try:
            folder = start.type.folder
            return compile_patch(folder.schemas, start.file, file.path, self.link.to.file, folder.settings.formats)
        except SchemachainError as error:
            error.step = file.name
            raise

    def reversed(self) -> Step | None:
        """A broken patch has no reverse. It is reported to the documents that need it."""
        patches = [twin for twin in self.twins if twin.extension == ".json"]
        try:
            if self.link.direction == "upgrade" and patches and self.patch.backward is not None:
                return Step(Link("downgrade", self.link.to, self.link.from_), patches, self)
        except SchemachainError:
            pass
        return None

    def _only(self, *extensions: str) -> StepFile:
        file, *rivals = [twin for twin in self.twins if twin.extension in extensions]
        if rivals:
            message = f"{file.name} and {rivals[0].name} are steps for the same link. Keep one."
            raise SchemachainError("BAD_REPOSITORY", message, step=self.name)
        return file

    def _patch_run(self, program: Program) -> Run:
        def run(document: Held, context: StepContext) -> Held:
            try:
                value = program.run(document.value)
            except SchemachainError as error:
                raise StepProblem(error.message, error.code, error.pointer) from None
            return Held(value, "INVALID_OUTPUT")

        return run


def steps_of(type: Lineage, other_extensions: set[str]) -> dict[Link, Step]:
    """
    A step for each link that the Node runner has one for, so that both take the same route. Those in other languages
    fail when they are needed.
    """
    twins: dict[Link, list[StepFile]] = {}
    for file in type.folder.steps:
        if file.extension in _PREFERRED or file.extension in other_extensions:
            twins.setdefault(Link(file.direction, type.versions[file.from_], type.versions[file.to]), []).append(file)
    steps = {link: Step(link, files) for link, files in twins.items()}
    for link in twins:
        if Link("downgrade", link.to, link.from_) not in twins and (derived := steps[link].reversed()):
            steps[derived.link] = derived
    return steps
