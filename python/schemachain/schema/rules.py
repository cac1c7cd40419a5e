"""
The keywords that jsonschema would judge otherwise than the Node runner, or otherwise from one of its releases to the
next. Each has the signature that jsonschema calls it with.
"""

from __future__ import annotations

from decimal import Decimal
from typing import Any, Callable, Iterator

from jsonschema import ValidationError

from ..values.equality import equal, identity
from ..values.numbers import is_number, number_text
from .arrange import NEVER, TAG
from .formats import FORMATS
from .linked import Linked, Schema
from .pattern import compile_pattern
from .stand_in import exactly

Errors = Iterator[Any]
Rule = Callable[[Any, Any, Any, dict[str, Any]], Errors]


def _error(child: str | int | None = None, **details: Any) -> Any:
    """`child` is the member that the error is about, where that is not the value itself."""
    error: Any = ValidationError("", **details)
    error.child = child
    return error


def _first(validator: Any, instance: object, schema: Schema) -> Any:
    return next(validator.descend(instance, schema), None)


def _requiring(holds: Callable[[Any, Any], object]) -> Rule:
    def rule(validator: Any, value: Any, instance: Any, schema: dict[str, Any]) -> Errors:
        if not holds(value, instance):
            yield _error()

    return rule


def _matches(pattern: str, instance: object) -> object:
    return not isinstance(instance, str) or compile_pattern(pattern).search(instance)


def _is_multiple(divisor: float, instance: Any) -> bool:
    """In decimals: as floats, 19.99 is no multiple of 0.01."""
    if not is_number(instance) or instance == 0:
        return True
    (value, exponent), (unit, unit_exponent) = _digits(exactly(instance)), _digits(float(divisor))
    return exponent >= unit_exponent and unit != 0 and value * pow(10, exponent - unit_exponent, unit) % unit == 0


def _digits(number: int | float | Decimal) -> tuple[int, int]:
    """A number's size as `digits * 10 ** exponent`, with no zero at the end of `digits`."""
    _, digits, exponent = Decimal(number_text(number)).as_tuple()
    text = "".join(map(str, digits))
    return int(text.rstrip("0") or 0), int(exponent) + len(text) - len(text.rstrip("0"))


def _ref(validator: Any, target: Linked, instance: Any, schema: dict[str, Any]) -> Errors:
    yield from validator.descend(instance, target.schema)


def _tag(validator: Any, tag: tuple[str, tuple[Any, ...]], instance: Any, schema: dict[str, Any]) -> Errors:
    name, values = tag
    if isinstance(instance, dict) and name in instance and not any(equal(it, instance[name]) for it in values):
        yield _error(name)


def _any_of(validator: Any, branches: list[Schema], instance: Any, schema: dict[str, Any]) -> Errors:
    errors = []
    for branch in branches:
        errors.append(_first(validator, instance, branch))
        if errors[-1] is None:
            return
    yield _error(context=errors)


def _one_of(validator: Any, branches: list[Schema], instance: Any, schema: dict[str, Any]) -> Errors:
    errors = [error for branch in branches if (error := _first(validator, instance, branch)) is not None]
    if len(errors) != len(branches) - 1:
        yield _error(context=errors if len(errors) == len(branches) else ())


def _unique_items(validator: Any, wanted: bool, instance: Any, schema: dict[str, Any]) -> Errors:
    seen = set()
    for index, item in enumerate(instance) if wanted and isinstance(instance, list) else ():
        seen.add(identity(item, exactly))
        if len(seen) == index:
            yield _error(index)
            return


def _property_names(validator: Any, rule: Schema, instance: Any, schema: dict[str, Any]) -> Errors:
    for name in instance if isinstance(instance, dict) else ():
        if (error := _first(validator, name, rule)) is not None:
            yield _error(name, context=[error])


def _pattern_properties(validator: Any, rules: dict[str, Schema], instance: Any, schema: dict[str, Any]) -> Errors:
    for pattern, rule in rules.items() if isinstance(instance, dict) else ():
        for name in filter(compile_pattern(pattern).search, instance):
            yield from validator.descend(instance[name], rule, path=name)


def _is_declared(name: str, schema: dict[str, Any]) -> bool:
    patterns = schema.get("patternProperties", ())
    return name in schema.get("properties", ()) or any(compile_pattern(it).search(name) for it in patterns)


def _the_rest(validator: Any, rule: Schema, instance: Any, keys: list[Any]) -> Errors:
    for key in keys:
        if rule is False:
            yield _error(key if isinstance(key, str) else None)
        else:
            yield from validator.descend(instance[key], rule, path=key)


def _additional_properties(validator: Any, rule: Schema, instance: Any, schema: dict[str, Any]) -> Errors:
    if isinstance(instance, dict) and rule is not True:
        yield from _the_rest(validator, rule, instance, [name for name in instance if not _is_declared(name, schema)])


def _keys(instance: Any) -> list[Any]:
    return list(instance if isinstance(instance, dict) else range(len(instance)))


def _unevaluated(kind: type) -> Rule:
    def rule(validator: Any, rest: Schema, instance: Any, schema: dict[str, Any]) -> Errors:
        if isinstance(instance, kind):
            beside = {keyword: value for keyword, value in schema.items() if not keyword.startswith("unevaluated")}
            seen = set(_evaluated(validator, instance, beside))
            yield from _the_rest(validator, rest, instance, [key for key in _keys(instance) if key not in seen])

    return rule


def _evaluated(validator: Any, instance: Any, schema: Schema) -> Iterator[str | int]:
    """The members or items that a schema looks at, given that the value is valid under it."""
    if not isinstance(schema, dict):
        return
    parts = [*schema.get("allOf", ()), schema["$ref"].schema if "$ref" in schema else True]
    if isinstance(instance, dict):
        takes_all = "additionalProperties" in schema or "unevaluatedProperties" in schema
        yield from (name for name in instance if takes_all or _is_declared(name, schema))
        parts += [part for name, part in schema.get("dependentSchemas", {}).items() if name in instance]
    else:
        takes_all = "items" in schema or "unevaluatedItems" in schema
        yield from range(len(instance if takes_all else schema.get("prefixItems", ())))
        if "contains" in schema:
            yield from (at for at, item in enumerate(instance) if _first(validator, item, schema["contains"]) is None)
    branches = [*schema.get("anyOf", ()), *schema.get("oneOf", ())]
    parts += [branch for branch in branches if _first(validator, instance, branch) is None]
    if "if" in schema:
        met = _first(validator, instance, schema["if"]) is None
        parts += [schema["if"], schema.get("then", True)] if met else [schema.get("else", True)]
    for part in parts:
        yield from _evaluated(validator, instance, part)


RULES: dict[str, Rule] = {
    NEVER: _requiring(lambda value, instance: False),
    TAG: _tag,
    "$ref": _ref,
    "additionalProperties": _additional_properties,
    "anyOf": _any_of,
    "const": _requiring(equal),
    "enum": _requiring(lambda values, instance: any(equal(value, instance) for value in values)),
    "format": _requiring(lambda name, instance: FORMATS[name](instance)),
    "multipleOf": _requiring(_is_multiple),
    "oneOf": _one_of,
    "pattern": _requiring(_matches),
    "patternProperties": _pattern_properties,
    "propertyNames": _property_names,
    "unevaluatedItems": _unevaluated(list),
    "unevaluatedProperties": _unevaluated(dict),
    "uniqueItems": _unique_items,
}
