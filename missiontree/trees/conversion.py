"""Between a literal's text, or a blackboard value, and the type that a port declares."""

import json
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import asdict, is_dataclass
from enum import Enum
from numbers import Real
from typing import Any, get_args, get_origin

from py_trees.common import Status

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_STATUSES = {
    **{status.name: status for status in (Status.SUCCESS, Status.FAILURE, Status.RUNNING)},
    "SKIPPED": Status.INVALID,
}
_JSON = "json:"
_INTEGER = re.compile(r"-?[0-9]{1,18}")
_REAL = re.compile(r"-?([0-9]{1,99}\.?[0-9]{0,99}|\.[0-9]{1,99})([eE][-+]?[0-9]{1,2})?")


class Guessed:
    """For a parameter with no annotation: text that reads as a number or a truth value becomes one."""

    @staticmethod
    def parse(value: Any) -> Any:
        return (
            {"true": True, "false": False}.get(value.lower(), typed_literal(value))
            if isinstance(value, str)
            else value
        )


def typed_literal(value: Any) -> Any:
    """Text that is wholly a number, as that number."""
    if isinstance(value, str) and _REAL.fullmatch(value):
        return int(value) if _INTEGER.fullmatch(value) else float(value)
    return value


def convert(value: Any, kind: Any) -> Any:
    """Raise ValueError, saying what was expected, if it cannot be done.

    A class takes part by having a `parse(value)` class method, or by being an enum or a dataclass.
    """
    if kind is object:
        return value
    if kind is not str and isinstance(value, str) and value.startswith(_JSON):
        try:
            value = json.loads(value.removeprefix(_JSON))
        except (ValueError, RecursionError):
            raise ValueError(f'expected JSON after "{_JSON}"') from None
    if kind in _SCALARS:
        return _SCALARS[kind](value)
    if type(value) is kind and kind is not list:
        return value
    if kind is list or get_origin(kind) is list:
        return [convert(item, (*get_args(kind), object)[0]) for item in _to_items(value)]
    if isinstance(value, get_origin(kind) or kind):
        return value
    if hasattr(kind, "parse"):
        return kind.parse(value)
    if issubclass(get_origin(kind) or kind, Enum):
        return _to_member(value, kind)
    if is_dataclass(kind) and isinstance(kind, type) and isinstance(value, dict):
        try:
            return kind(**value)
        except TypeError as error:
            raise ValueError(f"expected the fields of a {kind.__name__}: {error}") from None
    raise ValueError(f"expected a {kind_name(kind)} from the blackboard")


def to_text(value: Any) -> str:
    """The literal that converts back to the value. A class takes part by having `to_text()`."""
    if isinstance(value, Status):
        return "SKIPPED" if value is Status.INVALID else value.name
    if isinstance(value, Enum):
        return value.name
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | Real):
        return str(value)
    if hasattr(value, "to_text"):
        return str(value.to_text())
    plain = value.tolist() if hasattr(value, "tolist") else value
    if is_dataclass(plain) and not isinstance(plain, type):
        plain = asdict(plain)
    if isinstance(plain, list | tuple) and plain and all(isinstance(item, Real) for item in plain):
        return ";".join(map(to_text, plain))
    try:
        return _JSON + json.dumps(plain)
    except (TypeError, ValueError):
        raise ValueError(f"a {type(value).__name__} cannot be written as text") from None


def kind_name(kind: Any) -> str:
    if arguments := get_args(kind):
        return f"{kind.__name__}[{', '.join(map(kind_name, arguments))}]"
    return "any" if kind in (object, Guessed) else str(getattr(kind, "__name__", kind))


def _to_float(value: Any) -> float:
    if isinstance(value, str | Real) and not isinstance(value, bool):
        try:
            number = float(value)
            if math.isfinite(number) or (math.isinf(number) and not isinstance(value, str)):
                return number
        except (ValueError, OverflowError):
            pass
    raise ValueError("expected a number such as 1.5")


def _to_int(value: Any) -> int:
    try:
        if (number := _to_float(value)).is_integer():
            return int(value if isinstance(value, int) else number)
    except ValueError:
        pass
    raise ValueError("expected a whole number")


def _to_bool(value: Any) -> bool:
    if isinstance(value, Real) and value in (0, 1):
        return bool(value)
    if (text := str(value).strip().lower()) in _BOOLEANS:
        return _BOOLEANS[text]
    raise ValueError("expected true or false")


def _to_str(value: Any) -> str:
    if isinstance(value, str | Real):
        return to_text(value)
    raise ValueError("expected text")


def _to_status(value: Any) -> Status:
    if status := value if isinstance(value, Status) else _STATUSES.get(str(value).strip()):
        return status
    raise ValueError("expected " + " or ".join(_STATUSES))


def _to_items(value: Any) -> Iterable[Any]:
    if isinstance(value, str):
        return value.removesuffix(";").split(";") if value.strip() else []
    return value if isinstance(value, Iterable) else [value]


def _to_member(value: Any, kind: type[Enum]) -> Enum:
    for member in kind:
        if str(value).strip() in (member.name, str(member.value)) or value == member.value:
            return member
    raise ValueError("expected " + " or ".join(member.name for member in kind))


_SCALARS: dict[Any, Callable[[Any], Any]] = {
    float: _to_float,
    int: _to_int,
    bool: _to_bool,
    str: _to_str,
    Status: _to_status,
}
