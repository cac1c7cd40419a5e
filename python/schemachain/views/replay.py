"""
Runs the steps of a route, also to the versions whose fields the document holds already: that it fits them does not
show that it has been through their steps. Those fields must then agree with what the steps make.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NoReturn

from ..chain.lineage import Version
from ..chain.steps import Step
from ..errors import SchemachainError
from ..values.equality import equal
from ..values.held import Held
from ..values.pointer import ABSENT, value_at
from .merge import conflict, differences, only_in, put_back
from .other_fields import fields_beyond, reused_fields, without
from .unswayed import Swayed, take_unswayed
from .viewed import Viewed

if TYPE_CHECKING:
    from ..chain.chain import Chain


class Replay:
    def __init__(self, chain: Chain, viewed: Viewed, start: Version, route: list[Step]) -> None:
        self._chain, self._viewed, self._start, self._route = chain, viewed, start, route
        ends = (step.link.to for step in route)
        self._stops = [it for it in ends if it in viewed.supported and viewed.has_more(it, start)]
        #: By path: the listed version whose field it is, and the first on the route that takes its name anew.
        self._reused: dict[tuple[str, ...], tuple[Version, Version]] = {}
        for step in route:
            for path, owner in reused_fields(viewed, start, step.link.to):
                self._reused.setdefault(tuple(path), (owner, step.link.to))
        self._whole = without(viewed.input_for(start).value, map(list, self._reused)).value
        #: The parts of the document that the steps got.
        self.seen: list[dict[str, Any]] = []

    def run(self) -> Held:
        try:
            return self._follow(Held(self._whole))
        except SchemachainError as error:
            # The fields of a later view may be in the way of the step that makes them.
            own = without(self._whole, fields_beyond(self._viewed, self._stops + self._viewed.listed, [self._start]))
            is_final = error.code == "BAD_REPOSITORY" or isinstance(error, Swayed) or not self._stops
            if is_final or not self._start.accepts(own) or equal(own.value, self._whole):
                raise
        return self._follow(own)

    def _follow(self, document: Held) -> Held:
        self.seen = [self._viewed.bare(document.value)]
        passed = []
        for step in self._route:
            passed.append(step.link.from_)
            others = fields_beyond(self._viewed, self._viewed.listed, passed)
            document = take_unswayed(self._chain, step, document, others)
            self._assert_agrees(document.value, step.link.to)
            if step.link.to in self._stops:
                document = self._arrive(document.value, step.link.to)
        return document

    def _assert_agrees(self, made: dict[str, Any], at: Version) -> None:
        viewed, start = self._viewed, self._start
        for keys, (owner, by) in self._reused.items():
            ours, theirs = value_at(made, keys), value_at(viewed.value, keys)
            if by is at and not equal(ours, theirs):
                raise conflict(list(keys), (owner.label, theirs), (at.label, ours))
        # Without a marker, a list that names this version and not the first says that the values are this one's.
        if viewed.disowns(start) and at in viewed.claimed:
            for path in differences(held := viewed.fields(at), made):
                ours = value_at(made, path)
                if value_at(viewed.fields(start) if ours is ABSENT else self.seen[0], path) is not ABSENT:
                    raise conflict(path, (f"the route from {start.label}", ours), (at.label, value_at(held, path)))

    def _arrive(self, made: dict[str, Any], at: Version) -> Held:
        viewed, start = self._viewed, self._start
        held, own = viewed.fields(at), viewed.fields(start)

        def refuse(path: list[str], ours: object, theirs: object) -> NoReturn:
            raise conflict(path, (f"the route from {start.label}", ours), (at.label, theirs))

        for path in list(only_in(held, [own, *self.seen[1:]], held)):
            # Steps that a closed schema kept from a field, and that used up nothing, can only have made its value up.
            is_made_up = value_at(self._whole, path) is ABSENT and not differences(own, made)
            put_back(made, path, value_at(held, path), at, (lambda _, __, theirs: theirs) if is_made_up else refuse)
        self.seen.append(viewed.fields(at))
        at.assert_valid(result := Held(made))
        return result
