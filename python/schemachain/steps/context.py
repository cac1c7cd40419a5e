"""The second argument of a step."""

from __future__ import annotations

from typing import Any, Callable, Iterable, Mapping, NamedTuple, NoReturn

from ..errors import SchemachainError, Violation
from ..values.held import Held

#: Takes a child, its type, the version to reach and the version that it has.
UpgradeChild = Callable[[Any, Any, Any, Any], Any]


class About(NamedTuple):
    """What the caller tells the steps about a document."""

    key: str | None = None
    settings: Mapping[str, str] | None = None


class StepContext:
    """Which link a step is crossing. `from` is a keyword, so write `context.from_` or `context["from"]`."""

    def __init__(
        self,
        type: str,
        from_: str,
        to: str,
        upgrade_child: UpgradeChild,
        about: About = About(),
        errors: Iterable[Violation] = (),
    ) -> None:
        self.type = type
        self.from_ = from_
        self.to = to
        #: The document's key, as reports give it. In the library, the option `key`.
        self.key = about.key
        #: From `--set name=value`, or the option `settings`.
        self.settings = dict(about.settings or {})
        #: In a repair step, why the document is not valid.
        self.errors = list(errors)
        self._upgrade_child = upgrade_child
        #: The children that have gone along their own chains, whose steps answer for them.
        self._children: list[Any] = []

    def refuse(self, reason: str) -> NoReturn:
        """Fails this document on purpose, with the code `REFUSED`."""
        raise SchemachainError("REFUSED", reason)

    def upgrade(
        self, child: object, *, type: str | None = None, to: str | int | None = None, from_: str | int | None = None
    ) -> Any:
        """Upgrades a document that stands inside this one. `from_` is for a child whose version nothing tells."""
        upgraded = self._upgrade_child(child, type, to, from_)
        self._children.append(Held(child).value)
        return upgraded

    def __getitem__(self, name: str) -> Any:
        return vars(self)["from_" if name == "from" else name]
