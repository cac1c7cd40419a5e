"""A schema file while an RFC 6902 patch is being applied to it."""

from __future__ import annotations

from copy import copy, deepcopy
from functools import cached_property
from itertools import chain
from typing import Any, Sequence

from ..errors import suggest
from ..places.branch_tests import BranchTests
from ..places.graph import address_of, leading_to, schema_graph
from ..places.part import Fork, Part, Reading, reachable
from ..places.places import Places, Tell
from ..schema.files import SchemaFiles, read_exact
from ..schema.resources import SchemaDocument, Target
from ..values.equality import equal
from ..values.pointer import ABSENT, format_pointer, is_pointer, member, parse_pointer, value_at
from ..values.text import preview
from .schema_path import SchemaPath, pointer_to

#: The fields that each operation needs, beside `path`.
_NEEDS = {"add": "value", "remove": None, "replace": "value", "move": "from", "copy": "from", "test": "value"}


class Refusal(Exception):
    """Why an operation cannot be used, as the end of a sentence about it."""


class Draft:
    """Its numbers are exact."""

    def __init__(self, files: SchemaFiles, file: str) -> None:
        self.files = files
        self.file = file
        self.content = read_exact(file)
        self._moves: tuple[tuple[str, str], ...] = ()

    def snapshot(self) -> Draft:
        """A copy that later operations leave alone."""
        draft = copy(self)
        draft.content = deepcopy(self.content)
        return draft

    def at(self, pointer: str) -> Any:
        return value_at(self.content, parse_pointer(pointer))

    def admit(self, operation: Any) -> None:
        """Refuses an operation that is malformed or does not apply."""
        op = member(operation, "op")
        if not isinstance(op, str) or op not in _NEEDS:
            raise Refusal(f'has no known "op". {suggest(str(op), _NEEDS)}')
        for field in ("from", "path") if _NEEDS[op] == "from" else ("path",):
            if not is_pointer(operation.get(field)):
                raise Refusal(f'needs "{field}", a JSON Pointer such as "/properties/isbn".')
            keys = parse_pointer(operation[field])
            self._expect(keys[:-1] if field == "path" and op in ("add", "move", "copy") else keys)
        path = operation["path"]
        if _NEEDS[op] == "value" and "value" not in operation:
            raise Refusal('needs a "value".')
        if op == "move" and path.startswith(f"{operation['from']}/"):
            raise Refusal(f"moves {operation['from']} into itself. Move it to another name first.")
        if op == "test" and not equal(self.at(path), operation["value"]):
            wanted, found = preview(operation["value"]), preview(self.at(path))
            raise Refusal(f"expects {wanted} at {path}, but the schema has {found}.")

    def apply(self, operation: dict[str, Any]) -> None:
        op, path = operation["op"], operation["path"]
        value = self.at(operation["from"]) if _NEEDS[op] == "from" else operation.get("value")
        if op == "move":
            self._edit("remove", operation["from"], None)
            self._moves += ((operation["from"], path),)
        if op != "test":
            self._edit(op, path, value if op == "move" else deepcopy(value))

    def places_of(self, pointer: str, tell: Tell) -> Places:
        """Where the schema at `pointer` applies in a document."""
        return Places(self._whole, lambda it: address_of(it) == (self.file, pointer), tell)

    def may_apply(self, part: Part) -> Places:
        """Where a part applies, to all values or to some."""
        return Places(self._whole, lambda it: it is part, or_may=True)

    @cached_property
    def branch_tests(self) -> BranchTests:
        return BranchTests(self._whole)

    def reading_at(self, pointer: str) -> Reading:
        return Reading(self._graph(pointer)[:1])

    def users_of(self, pointer: str) -> list[str]:
        """`pointer`, and the pointers of the schemas in this file that take that one in for the same value."""
        return [pointer, *(it.target.pointer for it in self._users(pointer))]

    def tags_beside(self, pointer: str) -> list[Any]:
        """All that the branches of a union list where one has the schema at `pointer`: as their value or a property."""
        descents, found = SchemaPath(pointer).descents, []
        for end in range(len(descents) + 1):
            if all(it.kind in ("property", "same") for it in descents[end:]):
                keys = [it.keys[1] for it in descents[end:] if it.kind == "property"]
                users = self._users(pointer_to(descents[:end]))
                unions = [fork for it in users for fork in it.forks if fork.is_union and users & set(fork.branches)]
                for part in reachable((it for fork in unions for it in fork.branches), _with_unions):
                    found += Reading([part]).declared(keys).listed or []
        return found

    def declares(self, name: str, pointer: str) -> bool:
        """Whether some object under the schema at `pointer` has the property declared, there or by any other part."""
        return any(name in part.properties for part in self._parts_beside(pointer))

    def meets(self, pointer: str, others: list[str]) -> bool:
        """Whether the schema at `pointer` may apply to one value along with one of the `others`."""
        addresses = {(self.file, it) for it in others}
        return any(address_of(it) in addresses for it in self._parts_beside(pointer))

    def default_at(self, pointer: str) -> Any:
        """The `default` of the schema at `pointer`, or ABSENT."""
        for part in self._graph(pointer)[0].whole:
            if "default" in part.schema:
                file, content = part.target.document.file, part.target.document.content
                exact = read_exact(file) if file != self.file and file.startswith(self.files.folder) else content
                return deepcopy(value_at(exact, [*parse_pointer(part.target.pointer), "default"]))
        return ABSENT

    def _edit(self, op: str, pointer: str, value: Any) -> None:
        if not pointer:
            self.content = value
            return
        *path, key = parse_pointer(pointer)
        holder = value_at(self.content, path)
        is_there = member(holder, key) is not ABSENT
        if op == "remove":
            del holder[key if isinstance(holder, dict) else int(key)]
        elif isinstance(holder, dict):
            holder[key] = value
        elif isinstance(holder, list) and (is_there or key in ("-", str(len(holder)))):
            index = len(holder) if key == "-" else int(key)
            holder[index: index + (op == "replace")] = [value]
        else:
            raise Refusal(f"does not apply to the schema: there is no room at {pointer}.")

    def _expect(self, keys: list[str]) -> None:
        if value_at(self.content, keys) is ABSENT:
            advice = 'Run "schemachain check" for the likely cause.'
            raise Refusal(f"needs {format_pointer(keys)}, which the schema does not have. {advice}")

    def _parts_beside(self, pointer: str) -> list[Part]:
        """All that may apply to a value along with the schema at `pointer`. The branches for other values do not."""
        wanted = {it for it in self._whole if address_of(it) == (self.file, pointer)}
        holding = leading_to(wanted, self._whole, lambda it: it.same_value)
        leading = leading_to(wanted, self._whole, lambda it: [*it.same_value, *it.inside])

        def parts_of(schemas: list[Part]) -> frozenset[Part]:
            holds_here = not holding.isdisjoint(schemas)

            def follow(fork: Fork) -> Sequence[Part]:
                own = [it for it in fork.branches if it in (holding if holds_here else leading)]
                is_other_arm = holds_here and fork.keyword == "if" and pointer.endswith(("/then", "/else"))
                return own if own or is_other_arm else fork.branches

            return frozenset(reachable(schemas, lambda it: chain(it.conjuncts, *map(follow, it.forks))))

        def below(parts: frozenset[Part]) -> list[frozenset[Part]]:
            keys: list[str | int] = [name for part in parts for name in part.properties]
            keys += range(max(len(part.prefix_items) for part in parts) + 1)
            members = [[it for part in parts for it in part.for_member(key)] for key in keys]
            for pattern in ("", *(it for part in parts for it in part.pattern_properties)):
                entries = (part.pattern_properties.get(pattern, part.additional_properties) for part in parts)
                members.append(list(filter(None, entries)))
            return [parts_of(it) for it in members if not leading.isdisjoint(it)]

        return [it for parts in reachable([parts_of(self._whole[:1])], below) if parts & wanted for it in parts]

    def _users(self, pointer: str) -> set[Part]:
        used = [it for it in self._whole if address_of(it) == (self.file, pointer)]
        return {it for it in leading_to(used, self._whole, lambda it: it.same_value) if address_of(it)[0] == self.file}

    @cached_property
    def _whole(self) -> list[Part]:
        """Asked for only once all stages of the patch have been made."""
        return self._graph("")

    def _graph(self, pointer: str) -> list[Part]:
        document = SchemaDocument(self.file, deepcopy(self.content), self.files.document(self.file).root.dialect)

        def resolve(ref: str, at: Target) -> Target | None:
            target = self.files.resolve(ref, at.resource) or self.files.resolve(self._after_moves(ref), at.resource)
            return Target(document, target.pointer) if target and target.document.file == self.file else target

        return schema_graph(Target(document, pointer), resolve)

    def _after_moves(self, ref: str) -> str:
        """A patch may move a definition, and mend the references to it only later."""
        for source, path in self._moves:
            if f"{ref}/".startswith(f"#{source}/"):
                ref = f"#{path}{ref[len(source) + 1:]}"
        return ref


def _with_unions(part: Part) -> list[Part]:
    return [*part.conjuncts, *(it for fork in part.forks if fork.is_union for it in fork.branches)]
