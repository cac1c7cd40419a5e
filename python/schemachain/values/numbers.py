"""The numbers that a step sees. They are the same whether Node or Python runs it."""

from __future__ import annotations

import math
import operator
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, DivisionByZero, Inexact, InvalidOperation, localcontext
from typing import Any, Callable

#: Past this, a double no longer holds every integer.
MAX_SAFE_INTEGER = 2**53 - 1

_EXACTLY = Context(prec=1000, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[Inexact, InvalidOperation, DivisionByZero])


class WholeFloat(int):
    """`5.0`. Node cannot tell it from `5`, so a step sees an integer; `text` is how to write it again."""

    text: str


class SpelledFloat(float):
    """A float that Python would print otherwise, such as `7.50`."""

    text: str


class ExactNumber(Decimal):
    """A decimal that no float can hold, such as `1e400`. Its operators are exact, or raise `decimal.Inexact`."""

    text: str

    def __new__(cls, text: str) -> ExactNumber:
        number = super().__new__(cls, text)
        number.text = text
        return number

    def __str__(self) -> str:
        return self.text

    def __format__(self, specifier: str, *rest: Any) -> str:
        return super().__format__(specifier, *rest) if specifier else self.text


def _exactly(operation: Callable[..., Any], reflected: bool = False) -> Callable[..., ExactNumber]:
    def method(*operands: Any) -> ExactNumber:
        plain = [Decimal(operand) if isinstance(operand, Decimal) else operand for operand in operands]
        with localcontext(_EXACTLY):
            return ExactNumber(str(operation(*(reversed(plain) if reflected else plain))))

    return method


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "neg", "pos", "abs"):
    setattr(ExactNumber, f"__{_name}__", _exactly(getattr(operator, _name)))
    if hasattr(Decimal, f"__r{_name}__"):
        setattr(ExactNumber, f"__r{_name}__", _exactly(getattr(operator, _name), reflected=True))


def is_number(value: object) -> bool:
    return isinstance(value, (int, float, Decimal)) and not isinstance(value, bool)


def is_long(value: object) -> bool:
    """Whether a float could not be trusted with this value."""
    return isinstance(value, Decimal) or (isinstance(value, int) and abs(value) > MAX_SAFE_INTEGER)


def for_steps(value: float, text: str | None = None) -> int | float:
    """A finite float as a step sees it. `text` is how a document spelled it."""
    negative_zero = value == 0 and math.copysign(1, value) < 0
    if value.is_integer() and abs(value) <= MAX_SAFE_INTEGER and not negative_zero:
        whole = WholeFloat(value)
        whole.text = text or str(whole)
        return whole
    if text is None or text == number_text(value):
        return value
    spelled = SpelledFloat(value)
    spelled.text = text
    return spelled


def read_integer(text: str) -> int | float:
    return for_steps(-0.0, text) if text == "-0" else int(text)


def read_fraction(text: str, strictly: bool = False) -> int | float | Decimal:
    """
    A number with a fraction or an exponent: a float where the text is a way to print that float (`7.50`, or
    `0.10000000000000001` from C's `%.17g`), and otherwise an `ExactNumber`. `strictly`, only the shortest way counts.
    """
    value = float(text)
    has_exponent = "e" in text or "E" in text
    if len(text) < 16 and not has_exponent:
        return for_steps(value, text)
    exact = ExactNumber(text)
    digits = len("".join(map(str, exact.as_tuple().digits)).strip("0")) or 1
    if math.isinf(value) or digits > 17 or (abs(value) > MAX_SAFE_INTEGER and not has_exponent):
        return exact
    prints = exact == Decimal(repr(value)) or (not strictly and exact == Decimal(f"{value:.{digits - 1}e}"))
    return for_steps(value, text) if prints else exact


def number_text(value: int | float | Decimal) -> str:
    """The shortest JSON for a number, whatever its spelling was. Long floats get an exponent, so as to stay floats."""
    if isinstance(value, int):
        return int.__repr__(value)
    if isinstance(value, Decimal):
        return str(value)
    text = float.__repr__(value)
    if "e" in text or abs(value) > MAX_SAFE_INTEGER:
        return format(Decimal(text), "f" if 1e-6 <= abs(value) < 1 else "e").replace("0e+15", "e+15")
    return text[:-2] if text.endswith(".0") and text != "-0.0" else text
