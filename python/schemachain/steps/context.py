"""The second argument of a step."""

from __future__ import annotations

from typing import Any, Callable

from ..values.held import Held

#: Takes a child, its type, the version to reach and the version that it has.
UpgradeChild = Callable[[Any, Any, Any, Any], Any]


class StepContext:
    """Which link a step is crossing. `from` is a keyword, so write `context.from_` or `context["from"]`."""

    def __init__(self, type: str, from_: str, to: str, upgrade_child: UpgradeChild) -> None:
        self.type = type
        self.from_ = from_
        self.to = to
        self._upgrade_child = upgrade_child
        #: The children that have gone along their own chains, whose steps answer for them.
        self._children: list[Any] = []

    def upgrade(
        self, child: object, *, type: str | None = None, to: str | int | None = None, from_: str | int | None = None
    ) -> Any:
        """Upgrades a document that stands inside this one. `from_` is for a child whose version nothing tells."""
        upgraded = self._upgrade_child(child, type, to, from_)
        self._children.append(Held(child).value)
        return upgraded

    def __getitem__(self, name: str) -> str:
        return {"type": self.type, "from": self.from_, "to": self.to}[name]
