"""The second argument of a step."""

from __future__ import annotations

from typing import Any, Callable


class StepContext:
    """Which link a step is crossing. `from` is a keyword, so write `context.from_` or `context["from"]`."""

    def __init__(self, type: str, from_: str, to: str, upgrade_child: Callable[[Any, Any, Any], Any]) -> None:
        self.type = type
        self.from_ = from_
        self.to = to
        self._upgrade_child = upgrade_child

    def upgrade(self, child: object, *, type: str | None = None, to: str | int | None = None) -> Any:
        """Upgrades a document that stands inside this one, along its own chain."""
        return self._upgrade_child(child, type, to)

    def __getitem__(self, name: str) -> str:
        return {"type": self.type, "from": self.from_, "to": self.to}[name]
