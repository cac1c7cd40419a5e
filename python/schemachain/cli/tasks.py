"""What each command does with one document."""

from __future__ import annotations

import os
from functools import partial

from ..chain.chain import Chain
from ..chain.lineage import Version
from ..chain.route import Link
from ..chain.steps import Step
from ..errors import SchemachainError, suggest
from ..values.held import Held
from ..views.viewed import has_claims
from .run import Task


def conversion(chain: Chain, direction: str, type: str | None, from_: str | None, to: str | None) -> Task:
    _expect_names(chain, type, from_, to)
    convert = partial(chain.convert, direction=direction, to=to, type=type, is_outside=from_ is not None)
    return Task(partial(chain.identify, type=type, from_=from_), convert)


def validation(chain: Chain, type: str | None, from_: str | None, as_: str | None) -> Task:
    _expect_names(chain, type, from_, as_)

    def identify(document: Held) -> Version:
        return chain.identify(document, type, from_) if as_ is None else chain.type_of(document, type).version(as_)

    def process(document: Held, version: Version) -> Held:
        chain.validate(document, version, from_ is not None)
        return document

    return Task(identify, process)


def single_step(chain: Chain, file: str, type: str | None) -> Task:
    """Runs the step that `file` names, by its name or its path, whichever route the runner would take."""
    step = _find_step(chain, file, type)
    _, start, end = step.link
    if start is end:
        raise SchemachainError("BAD_OPTION", f"{step.name} runs by itself where it is needed. Use --to {end.label}.")

    def process(document: Held, version: Version) -> Held:
        if version is not start and version is not end:
            message = f"The document is {version}, and {step.name} takes {start}. Leave out --step for the whole route."
            raise SchemachainError("NO_PATH", message, step=step.name)
        if has_claims(document):
            message = "One step alone would not keep the document's jsonSchemaVersions true. Leave out --step."
            raise SchemachainError("FALSE_CLAIM", message, step=step.name)
        version.assert_valid(document)
        if version is end:
            return document
        result = chain.take(step, document)
        chain.read_back(result, end, end.type.name, step.name)
        return result

    return Task(partial(chain.identify, type=start.type.name), process)


def _find_step(chain: Chain, file: str, type: str | None) -> Step:
    folder, name = os.path.split(file)
    type = type or (os.path.basename(os.path.abspath(folder)) if folder else None)
    types = [chain.type(type)] if type else list(chain.types.values())
    files = [(each, twin) for each in types for twin in each.folder.steps]
    found = [(each, twin) for each, twin in files if twin.name == name]
    if len(found) > 1:
        raise SchemachainError("BAD_OPTION", f"Several types have a step {name}. Name one with --type.")
    if not found:
        advice = suggest(name, (twin.name for _, twin in files))
        raise SchemachainError("BAD_OPTION", f"There is no step {name}. {advice}")
    lineage, twin = found[0]
    return Step(Link(twin.direction, lineage.versions[twin.from_], lineage.versions[twin.to]), [twin])


def _expect_names(chain: Chain, type: str | None, *labels: str | None) -> None:
    """A slip in a flag stops the command, where it would otherwise fail every document."""
    types = list(chain.types.values()) if type is None else [chain.type(type)]
    for label in labels:
        if label is not None and types and not any(each.find(label) for each in types):
            types[0].version(label)
