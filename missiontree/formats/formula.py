"""Arithmetic formulas in one variable, u. They are parsed and walked, never run as code."""

import ast
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from missiontree.errors import quoted, suggest
from missiontree.geometry import Floats

_LONGEST = 500  # characters; this also bounds the depth of the walk
_CONSTANTS = {"pi": math.pi, "e": math.e}
_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log")},
    **{"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "sqrt": np.sqrt, "abs": np.abs},
}
_OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}


class Formula:
    """A formula such as `0.4 * cos(2 * u) + u^2`, callable on an array of u."""

    def __init__(self, text: str) -> None:
        self.text = text
        if len(text) > _LONGEST:
            raise ValueError(f"expected a formula of at most {_LONGEST} characters")
        try:
            self._tree = ast.parse(" ".join(text.replace("^", "**").split()), mode="eval").body
        except (SyntaxError, ValueError, MemoryError, RecursionError):
            raise ValueError('expected a formula in u, such as "0.5 * sin(2 * u)"') from None
        self(np.zeros(1))

    @classmethod
    def parse(cls, value: object) -> "Formula":
        return cls(str(value))

    def __call__(self, u: Floats) -> Floats:
        """The values; NaN or infinite where the formula is undefined."""
        with np.errstate(all="ignore"):
            return np.zeros_like(u) + _evaluate(self._tree, {"u": u, **_CONSTANTS})

    def __str__(self) -> str:
        return self.text

    to_text = __str__


def _evaluate(node: ast.expr, names: dict[str, Floats | float]) -> Floats:
    result: Any
    match node:
        case ast.Constant(value=int() | float() as number):
            result = float(min(number, 1e300))
        case ast.Name(id=name):
            if name not in names:
                raise ValueError(f"the name {quoted(name)} is unknown. {suggest(name, names)}")
            result = names[name]
        case ast.BinOp(left=left, op=operator, right=right) if type(operator) in _OPERATORS:
            result = _OPERATORS[type(operator)](_evaluate(left, names), _evaluate(right, names))
        case ast.UnaryOp(op=operator, operand=operand) if type(operator) in _OPERATORS:
            result = _OPERATORS[type(operator)](_evaluate(operand, names))
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]):
            if name not in _FUNCTIONS:
                raise ValueError(f"the function {quoted(name)} is unknown. {suggest(name, _FUNCTIONS)}")
            result = _FUNCTIONS[name](_evaluate(argument, names))
        case _:
            raise ValueError(f"{quoted(ast.unparse(node))} is not arithmetic; use + - * / ^ and functions")
    return np.asarray(result, dtype=float)
