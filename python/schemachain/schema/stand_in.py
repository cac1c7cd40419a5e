"""Long numbers during validation, which works on doubles, as it does in Node."""

from __future__ import annotations

import math
import sys
from decimal import Decimal
from typing import Any


class StandIn(float):
    """The nearest finite double to a long number, never zero in place of a tiny one."""

    exact: int | Decimal

    def __new__(cls, exact: int | Decimal) -> StandIn:
        size = min(max(abs(float(Decimal(exact))), math.ulp(0.0)), sys.float_info.max)
        double = super().__new__(cls, 0 if exact == 0 else size if exact > 0 else -size)
        double.exact = exact
        return double


def exactly(value: Any) -> Any:
    """The number that a double stands in for; any other scalar as it is."""
    return value.exact if isinstance(value, StandIn) else value
