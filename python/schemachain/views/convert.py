"""Upgrades or downgrades a document that has claims, and leaves them true."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any, Callable, NoReturn

from ..chain.lineage import Version
from ..chain.steps import Step
from ..errors import SchemachainError
from ..values.held import Held
from ..values.pointer import ABSENT, value_at
from .merge import conflict, merge, only_in, put_back
from .replay import Replay
from .viewed import Viewed, newest_of

if TYPE_CHECKING:
    from ..chain.chain import Chain

#: Gives the steps from a version to the target, or raises.
Route = Callable[[Version], list[Step]]


def convert_claimed(chain: Chain, viewed: Viewed, start: Version, target: Version, route: Route) -> Held:
    marked = viewed.marked
    viewed.assert_claims()
    viewed.input_for(start)
    sources = viewed.sources if viewed.claimed else [start]
    routes = _routes_beside(chain, marked, sources, target, route) if marked else _routes(sources, target, route)
    if marked is target if marked else target in sources:
        return viewed.document
    starts = list(routes)
    bare, seen = ABSENT, []
    for index, (version, steps) in enumerate(routes.items()):
        replay = Replay(chain, viewed, steps[0].link.from_ if steps else version, steps)
        result = viewed.bare(replay.run().value)
        bare = merge(bare, result, partial(_by_declaration, viewed, starts[:index], version), [])
        seen += replay.seen
    _restore_unseen(viewed, seen, bare, target)
    converted = Viewed(viewed.type, viewed.view_of, Held(bare))
    converted.input_for(target)
    # Without the marker, a result that does not hold all that the target declares would go through the steps again.
    return viewed.finish(bare, converted.supported, target)


def _routes_beside(
    chain: Chain, marked: Version, sources: list[Version], target: Version, route: Route
) -> dict[Version, list[Step]]:
    """The route is the marker's, as it would be without claims. Only the branches that it passes by add their own."""
    own = route(marked)
    passed = [marked, *(step.link.to for step in own)]
    branches = [it for it in sources if it in target.ancestors and it not in passed and it not in marked.ancestors]
    if not branches or marked not in target.ancestors:
        return {marked: own}
    served = [it for it in sources if it is not target and it in passed] + branches
    return {
        version: chain.route(marked, "upgrade", version.label) + steps if marked in version.ancestors else steps
        for version, steps in _routes(served, target, route).items()
    }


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


def _restore_unseen(viewed: Viewed, seen: list[dict[str, Any]], result: dict[str, Any], target: Version) -> None:
    """A closed schema hides other versions' fields from its steps. They go back where they were."""

    def refuse(at: list[str], made: object, held: object) -> NoReturn:
        owners = (it.label for it in viewed.claimed if value_at(viewed.fields(it), at) is not ABSENT)
        raise conflict(at, (next(owners, "the document"), held), (target.label, made))

    whole = viewed.bare(viewed.value)
    for path in list(only_in(whole, seen, whole)):
        put_back(result, path, value_at(whole, path), target, refuse)
