"""Every way of using the Python runner goes through this class."""

from __future__ import annotations

from functools import cache, partial
from typing import Iterable

from ..errors import SchemachainError, Violation, suggest
from ..folder.repository_folder import RepositoryFolder
from ..steps.context import StepContext
from ..steps.python_step import StepProblem
from ..values.held import Held, too_deep
from ..values.pointer import member
from ..values.text import preview
from ..views.convert import convert_claimed
from ..views.viewed import Viewed, has_claims, view_validator
from .about import ABOUT
from .admission import admit, convert_children
from .children import Children
from .embeddings import Child, Nesting, embeddings_of, plan_nesting
from .lineage import SPLITS, Lineage, Version
from .marker import has_marker, marker_of, move_marker, supply_marker
from .marker_faults import assert_decoded
from .own_kind import OwnKind, OwnPlaces
from .read_marker import read_version
from .route import Link, find_route
from .steps import Step, steps_of


class Chain:
    def __init__(self, folder: RepositoryFolder) -> None:
        self.folder = folder
        self.types = {name: Lineage(each) for name, each in folder.types.items()}
        self._by_file = {version.file: version for type in self.types.values() for version in type.versions.values()}
        self._steps: dict[Lineage, dict[Link, Step]] = {}
        self._routes: dict[tuple[Version, Version, str, bool], list[Step]] = {}
        self._nestings: dict[Link, Nesting] = {}
        self._view_of = cache(view_validator)
        self._own_places = cache(OwnPlaces)
        self._embedded = cache(lambda version: embeddings_of(version, self._by_file, lambda it: [it, *it.ancestors]))

    def type(self, name: str) -> Lineage:
        if name not in self.types:
            advice = suggest(name, self.types)
            raise SchemachainError("NO_TYPE", f"The repository has no type {preview(name)}. {advice}")
        return self.types[name]

    def type_of(self, document: Held, named: str | None = None) -> Lineage:
        """The caller's type, else `schemaType`, else the one whose `match` accepts. An only type needs none."""
        declared = member(document.value, "schemaType") if named is None else named
        if isinstance(declared, str):
            return self.type(declared)
        fitting = list(self.types.values())
        if len(fitting) == 1 and (match := fitting[0].match) and match.problem(document):
            problem = f'The document does not fit the "match" of {fitting[0].name}'
            raise SchemachainError("NO_TYPE", f"{problem}. Leave it out, or widen that in type.json.")
        if len(fitting) > 1:
            fitting = [type for type in fitting if type.match and type.match.problem(document) is None]
        if len(fitting) == 1:
            return fitting[0]
        names = " and ".join(type.name for type in fitting)
        problem = f"matches the types {names}" if fitting else "does not say which type it is"
        advice = 'Name the type (--type), give the document a "schemaType", or set "match" in type.json.'
        raise SchemachainError("NO_TYPE", f"The document {problem}. {advice}")

    def identify(self, document: Held, type: str | None = None, from_: str | int | None = None) -> Version:
        """`from_` is the version, where it is kept outside the document."""
        assert_decoded(document, list(self.types.values()) if type is None else [self.type(type)])
        lineage = self.type_of(document, type)
        if from_ is not None:
            version = lineage.version(from_)
            marked = read_version(document, lineage) if has_marker(document.value, lineage) else version
            if marked is version:
                return version
            message = f"The document was given as {version}, and its marker says {marked.label}. Mend the wrong one."
            raise SchemachainError("NO_VERSION", message, pointer=marked.marker.pointers[0])
        if has_claims(document) and not has_marker(document.value, lineage):
            return Viewed(lineage, self._view_of, document).identify()
        return read_version(document, lineage)

    def children(self, document: object, version: Version, in_branches: bool = False) -> list[Child]:
        """The documents that stand in one of this version, of its own type or of another."""
        own = self._own_places(version).children(document, in_branches)
        return [*own, *self._embedded(version).children(document, in_branches)]

    def validate(self, document: Held, version: Version, is_outside: bool = False) -> None:
        """A document with claims may hold other versions' fields, and its claims must be true."""
        if is_outside:
            supply_marker(document, version)
        if not has_claims(document):
            return version.assert_valid(document)
        viewed = Viewed(version.type, self._view_of, document)
        viewed.assert_claims()
        viewed.input_for(version)

    def target(self, type: Lineage, to: str | int | None) -> Version:
        return type.current if to is None else type.version(to)

    def steps(self, type: Lineage) -> dict[Link, Step]:
        if type not in self._steps:
            self._steps[type] = steps_of(type, self.folder.other_extensions)
        return self._steps[type]

    def route(self, start: Version, direction: str, to: str | int | None) -> list[Step]:
        key = (start, self.target(start.type, to), direction, to is not None)
        if key not in self._routes:
            steps = self.steps(start.type)
            self._routes[key] = [steps[link] for link in find_route(steps, *key)]
        return self._routes[key]

    def convert(
        self,
        document: Held,
        start: Version,
        direction: str,
        to: str | int | None,
        type: str | None = None,
        unmarked: bool = False,
        is_outside: bool = False,
    ) -> Held:
        """
        Validates a document of version `start` and takes it to the target. One that is there already comes back
        itself. Unless the `type` was named, the result must show it. An embedded document that is `unmarked` gets a
        marker only from a schema that declares one, and so does one whose version `is_outside`.
        """
        if is_outside and not has_marker(document.value, start.type):
            supply_marker(document, start)
            unmarked = True
        route, target = partial(self.route, direction=direction, to=to), self.target(start.type, to)
        steps: list[Step] = []
        if has_claims(document):
            viewed = Viewed(start.type, self._view_of, document)
            result = convert_claimed(self, viewed, start, target, route)
        else:
            steps = route(start)
            result = self.follow(steps, admit(self, document, start), unmarked)
        if result is not document and not unmarked:
            self.read_back(result, target, type, steps[-1].name if steps else None)
        return result

    def read_back(self, result: Held, target: Version, named: str | None, step: str | None) -> None:
        """Fails a result that the next run would take for something else, and so might step again."""
        type, objection = None, ""
        try:
            type = self.type_of(result, named)
            if self.identify(result, type.name) is target:
                return
        except SchemachainError as error:
            if error.code == "BAD_REPOSITORY":
                raise
            objection = error.message
        pointer = target.marker.pointers[0] if type is target.type else None
        advice = 'Keep its "schemaType", or have "match" accept it'
        if pointer:
            advice = f'Its marker cannot be written at {pointer}: leave an object around it, or change "versionAt"'
        advice += " in type.json."
        if isinstance(result.value, list):
            advice = SPLITS
        elif pointer and objection and len(target.type.folder.settings.unversioned) > 1:
            advice = objection
        message = f"The result would not be read back as {target}. {advice}"
        raise SchemachainError("INVALID_OUTPUT", message, step=step, pointer=pointer)

    def follow(self, route: list[Step], document: Held, unmarked: bool) -> Held:
        for step in route:
            document = self.take(step, document, unmarked)
        return document

    def take(self, step: Step, document: Held, unmarked: bool = False, errors: Iterable[Violation] = ()) -> Held:
        """Takes a valid document to a valid document of the next version. A repair takes one with these `errors`."""
        _, start, end = step.link
        if step.link not in self._nestings:
            patch = step.file.name if step.file.extension == ".json" else None
            self._nestings[step.link] = Nesting() if start is end else plan_nesting(start, end, self._by_file, patch)
        marker = marker_of(document.value, start)
        try:
            children = Children(self, self._nestings[step.link], document.value)
            own = self._own_kind(step, document)
            context = StepContext(start.type.name, start.label, end.label, children.upgrade, ABOUT.get(), errors)
            output = step.run(document, context)
            stragglers = own.stragglers(output) if own else []
            output = convert_children(self, children.carry(output, [it for it, _ in stragglers]), stragglers)
        except StepProblem as problem:
            error = children.failure(problem.__cause__) or problem.worded(step.name, "failed")
            error.step = error.step or step.name
            raise error from problem.__cause__
        except RecursionError:
            raise too_deep() from None
        try:
            move_marker(output.value, start, end, marker, unmarked)
        except SchemachainError as error:
            error.step = step.name
            raise
        end.assert_valid(output, step.name)
        return output

    def _own_kind(self, step: Step, document: Held) -> OwnKind | None:
        _, start, end = step.link
        if start is end or not (after := self._own_places(end)):
            return None
        return OwnKind(start, end, self._own_places(start), after, document.value, step.file.extension == ".json")
