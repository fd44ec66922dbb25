"""Turning a literal's text, or a blackboard value, into the type that a port declares."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Any

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


def convert(value: Any, kind: type[Any]) -> Any:
    """Raise ValueError, saying what was expected, if it cannot be done.

    A class takes part by having a `parse(value)` class method.
    """
    if kind in _SCALARS:
        return _SCALARS[kind](value)
    if isinstance(value, kind):
        return value
    if hasattr(kind, "parse"):
        return kind.parse(value)
    raise ValueError(f"expected a {kind.__name__} from the blackboard")


def _to_float(value: Any) -> float:
    if isinstance(value, str | Real) and not isinstance(value, bool):
        try:
            if math.isfinite(number := float(value)):
                return number
        except (ValueError, OverflowError):
            pass
    raise ValueError("expected a number such as 1.5")


def _to_int(value: Any) -> int:
    try:
        if (number := _to_float(value)).is_integer():
            return value if isinstance(value, int) else int(number)
    except ValueError:
        pass
    raise ValueError("expected a whole number")


def _to_bool(value: Any) -> bool:
    if isinstance(value, Real) and value in (0, 1):
        return bool(value)
    if (text := str(value).strip().lower()) in _BOOLEANS:
        return _BOOLEANS[text]
    raise ValueError("expected true or false")


def _to_text(value: Any) -> str:
    if isinstance(value, str | Real):
        return str(value)
    raise ValueError("expected text")


_SCALARS: dict[type[Any], Callable[[Any], Any]] = {
    float: _to_float,
    int: _to_int,
    bool: _to_bool,
    str: _to_text,
}
