"""Finds the steps from one version to another."""

from __future__ import annotations

from typing import Iterable, NamedTuple

from ..errors import SchemachainError
from ..folder.names import step_name
from .lineage import Version


class Link(NamedTuple):
    direction: str
    from_: Version
    to: Version

    @property
    def twin(self) -> str:
        """The path of its Python step."""
        return f"upgrades/{self.to.type.name}/{step_name(self.direction, self.from_.label, self.to.label)}.py"


def find_route(steps: Iterable[Link], start: Version, goal: Version, direction: str, may_cross: bool) -> list[Link]:
    """
    The route with the fewest steps. Among equally short ones, the first that differs decides: an upgrade before a
    downgrade, then the version whose label comes first by UTF-16 code unit. With `may_cross`, a document on another
    branch may take steps in both directions.
    """
    forward, backward = start in goal.ancestors, goal in start.ancestors
    if direction == "upgrade" and backward:
        advice = f"Name a later target with --to, or use downgrade --to {goal.label}."
        problem = f"The document is {start}, which is past the target {goal.label}"
        raise SchemachainError("NEWER_VERSION", f"{problem}. {advice}")
    if direction == "downgrade" and forward:
        advice = f"Use upgrade --to {goal.label} to bring it there."
        raise SchemachainError("NO_PATH", f"The document is {start}, which is older than {goal.label}. {advice}")

    def is_usable(link: Link) -> bool:
        earlier, later = (link.from_, link.to) if link.direction == "upgrade" else (link.to, link.from_)
        allowed = link.direction == direction or (may_cross and not forward and not backward)
        return allowed and later is not earlier and later not in earlier.ancestors

    written = list(filter(is_usable, steps))
    route = _shortest(written, start, goal)
    if route is not None:
        return route
    pairs = [(earlier, later) for later in start.type.versions.values() for earlier in later.previous]
    links = [it for old, new in pairs for it in (Link("upgrade", old, new), Link("downgrade", new, old))]
    wanted = _shortest([*written, *filter(is_usable, links)], start, goal)
    advice = f"They are on different branches: merge those in a later version, or cross over with --to {goal.label}."
    if wanted:
        advice = f"Write {' and '.join(link.twin for link in wanted if link not in written)}."
    raise SchemachainError("NO_PATH", f"No steps lead from {start} to {goal.label}. {advice}")


def _shortest(links: list[Link], start: Version, goal: Version) -> list[Link] | None:
    ordered = sorted(links, key=lambda link: (link.direction != "upgrade", link.to.label.encode("utf-16be")))
    routes: dict[Version, list[Link]] = {start: []}
    reached = [start]
    for version in reached:
        for link in ordered:
            if link.from_ is version and link.to not in routes:
                routes[link.to] = [*routes[version], link]
                reached.append(link.to)
    return routes.get(goal)
