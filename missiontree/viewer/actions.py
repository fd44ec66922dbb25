"""Checks on what the page asks for, before it reaches the loop."""

import json
import math
from collections.abc import Callable
from typing import Any

from missiontree.runtime.debugger import Action


def checked_action(body: bytes, node_count: int, is_simulated: bool) -> Action:
    """Raises ValueError."""

    def is_node(value: Any) -> bool:
        return type(value) is int and 0 <= value < node_count

    def is_number(value: Any) -> bool:
        return type(value) in (int, float) and abs(value) <= 1e5

    forms: dict[str, dict[str, Callable[[Any], bool]]] = {
        **{name: {} for name in ("pause", "resume", "step", "emergency_stop")},
        "breakpoint": {"node": is_node, "on": lambda value: type(value) is bool},
        "force": {"node": is_node, "status": lambda value: value in (None, "SUCCESS", "FAILURE")},
        "set": {"node": is_node, "key": lambda value: type(value) is str, "value": lambda _: True},
    }
    if is_simulated:
        forms["speed"] = {"factor": lambda value: is_number(value) and (value == 0 or value >= 0.1)}
        forms["kidnap"] = {"x": is_number, "y": is_number}
    try:
        action = json.loads(body, parse_constant=_finite, parse_float=_finite)
        form = forms[action["do"]]
        if action.keys() == {"do", *form} and all(fits(action[name]) for name, fits in form.items()):
            return dict(action)
    except (KeyError, TypeError, RecursionError):
        pass
    raise ValueError("not an action that this run takes")


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError("numbers must be finite")
    return number
