"""Upgrades or downgrades a document that has claims, and leaves them true."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable, NoReturn

from ..chain.lineage import Version
from ..chain.steps import Step
from ..errors import SchemachainError
from ..values.held import Held
from ..values.pointer import ABSENT, format_pointer, member, value_at
from .merge import conflict, merge, only_in
from .viewed import Viewed, newest_of

#: Gives the steps from a version to the target, or raises.
Route = Callable[[Version], list[Step]]
#: Takes a valid document along steps.
Follow = Callable[[list[Step], Held], Held]


def convert_claimed(viewed: Viewed, start: Version, target: Version, up: bool, route: Route, follow: Follow) -> Held:
    marked = viewed.marked
    is_past = marked and (target in marked.ancestors if up else marked in target.ancestors)
    viewed.assert_claims()
    viewed.input_for(start)
    sources = [start] if is_past or not viewed.claimed else viewed.sources
    routes = _routes(sources, target, route)
    if marked is target if marked else target in sources:
        return viewed.document
    starts = list(routes)
    bare = ABSENT
    for index, version in enumerate(starts):
        result = viewed.bare(follow(routes[version], viewed.input_for(version)).value)
        bare = merge(bare, result, partial(_by_declaration, viewed, starts[:index], version), [])
    _restore_unseen(viewed, starts, bare, target)
    converted = Viewed(viewed.type, viewed.view_of, Held(bare))
    converted.input_for(target)
    # Without the marker, a result that does not hold all that the target declares would go through the steps again.
    return viewed.finish(bare, converted.supported, target)


def _routes(sources: list[Version], target: Version, route: Route) -> dict[Version, list[Step]]:
    """
    Where to start. A later version knows all that an earlier one does, so the nearest of those comes first; then all
    the newest earlier ones, since each branch has fields of its own; then a version on another branch.
    """
    if target in sources:
        return {target: []}
    later = [version for version in sources if target in version.ancestors]
    earlier = newest_of([version for version in sources if version in target.ancestors])
    routes, errors = {}, []
    for version in later or earlier or sources:
        try:
            routes[version] = route(version)
        except SchemachainError as error:
            errors.append(error)
    if not routes:
        raise errors[0]
    return routes if earlier and not later else dict([min(routes.items(), key=lambda it: len(it[1]))])


def _by_declaration(
    viewed: Viewed, before: list[Version], start: Version, path: list[str], ours: object, theirs: object
) -> object:
    """Where two routes differ, the start that declares the field wins: the other can only have made its value up."""
    declaring = [version for version in [*before, start] if value_at(viewed.fields(version), path) is not ABSENT]
    if declaring and (start not in declaring or len(declaring) == 1):
        return theirs if start in declaring else ours
    rival = (declaring or before)[0]
    raise conflict(path, (f"the route from {rival.label}", ours), (f"the route from {start.label}", theirs))


def _restore_unseen(viewed: Viewed, starts: list[Version], result: dict[str, Any], target: Version) -> None:
    """A closed schema hides other versions' fields from its steps. They go back where they were."""

    def refuse(at: list[str], made: object, held: object) -> NoReturn:
        owners = (it.label for it in viewed.claimed if value_at(viewed.fields(it), at) is not ABSENT)
        raise conflict(at, (next(owners, "the document"), held), (target.label, made))

    whole = viewed.bare(viewed.value)
    for path in list(only_in(whole, [viewed.input_for(version).value for version in starts], whole)):
        holder, pointer = value_at(result, path[:-1]), format_pointer(path)
        if not isinstance(holder, dict):
            problem = f"{pointer} belongs to another view, and the steps to {target.label} leave it no place"
            advice = 'Remove it first, with "schemachain views --retire".'
            raise SchemachainError("VIEW_CONFLICT", f"{problem}. {advice}", pointer=pointer)
        holder[path[-1]] = merge(member(holder, path[-1]), value_at(whole, path), refuse, path)
