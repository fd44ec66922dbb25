"""Writes the parts of the manual that come from the code: the Python API, and the primer's pictures."""

import dataclasses
import importlib
import inspect
import re
from collections.abc import Iterator
from enum import Enum
from pathlib import Path
from typing import Any

from missiontree.behaviors import BackUp, Beep, Bumped, DriveDistance, DriveVelocity, GoTo, TurnRandomly
from missiontree.launch.catalog import find_nodes
from missiontree.trees import Fallback, ReactiveFallback, Repeat, Sequence
from missiontree.trees.diagram import top_down_svg

DOCS = Path(__file__).parents[1] / "docs"
_MODULES = ("", ".behaviors", ".trees", ".testing", ".geometry", ".planning", ".hal", ".clock")
_INTRODUCTION = """# The Python API

`make docs` writes this page from the code's own docstrings. It has every public name apart from the
[nodes](nodes.md). Lengths are in metres, and times are in seconds. Angles are in radians, unless a name
ends in `_deg`.
"""


def generated_files() -> dict[str, str]:
    escape = Sequence([Bumped(), BackUp(), TurnRandomly()], name="Get away")
    trees = {
        "sequence": Sequence([DriveDistance(distance=1.0), Beep()]),
        "fallback": Fallback([GoTo(goal="3,1"), GoTo(name="Go home", goal="0,0")]),
        "reactive": Repeat(ReactiveFallback([escape, DriveVelocity(speed=0.2)]), num_cycles=5),
    }
    pictures = {f"pictures/{name}.svg": top_down_svg(tree) for name, tree in trees.items()}
    return {"api.md": "\n".join((_INTRODUCTION, *_api_lines())), **pictures}


def _api_lines() -> Iterator[str]:
    described = {id(node_type) for node_type in find_nodes().types.values()}
    for suffix in _MODULES:
        module = importlib.import_module(f"missiontree{suffix}")
        own = [name for name, value in vars(module).items() if _is_from(value, module.__name__)]
        yield f"## `{module.__name__}`\n"
        constants = []
        for name in getattr(module, "__all__", own):
            value = getattr(module, name)
            if not (inspect.isclass(value) or inspect.isfunction(value)) or not _is_from(
                value, "missiontree"
            ):
                constants.append(f"`{name}`")
            elif id(value) not in described:
                described.add(id(value))
                yield from _entry(name, value)
        if constants:
            yield f"It also has {', '.join(constants)}.\n"


def _is_from(value: object, package: str) -> bool:
    return str(getattr(value, "__module__", "")).startswith(package)


def _entry(name: str, value: Any) -> Iterator[str]:
    yield f"### `{name}`\n"
    is_plain = inspect.isclass(value) and (issubclass(value, Enum | Exception) or hasattr(value, "ports"))
    if not is_plain and not getattr(value, "_is_protocol", False):
        yield f"`{name}{_parameters(value)}`\n"
    if doc := _doc(value):
        yield doc + "\n"
    if inspect.isclass(value) and issubclass(value, Enum):
        yield f"Its members are {', '.join(f'`{member.name}`' for member in value)}.\n"
    elif inspect.isclass(value) and (members := list(_members(value))):
        yield "\n".join(members) + "\n"


def _members(kind: type) -> Iterator[str]:
    """Those with a docstring. The others are for the engine, or say all in their names."""
    for name, member in vars(kind).items():
        function = getattr(member, "fget", None) or getattr(member, "func", None) or member
        function = getattr(function, "__func__", function)
        if not name.startswith("_") and inspect.isfunction(function) and (doc := _doc(function)):
            call = "" if hasattr(member, "fget") or hasattr(member, "func") else _parameters(function)
            yield f"- `{name}{call}`: {' '.join(doc.split())}"


def _doc(value: Any) -> str:
    doc = inspect.cleandoc((vars(value).get("__doc__") if inspect.isclass(value) else value.__doc__) or "")
    is_automatic = doc.startswith(f"{value.__name__}(")
    return "" if is_automatic else re.sub(r"(?<!\n)\n(?!\n)", " ", doc)


def _parameters(value: Any) -> str:
    """With no types, and with only the defaults that read the same everywhere."""
    words = []
    for name, parameter in inspect.signature(value).parameters.items():
        if name in ("self", "cls") or name.startswith("_"):
            continue
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        if parameter.kind is parameter.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        default = parameter.default
        is_simple = default in (None, ()) if not isinstance(default, int | float | str) else True
        shown = f"{default:g}" if isinstance(default, float) else repr(default) if is_simple else "..."
        words.append(stars + name if default in (parameter.empty, dataclasses.MISSING) else f"{name}={shown}")
    return f"({', '.join(words)})"


if __name__ == "__main__":
    for file, text in generated_files().items():
        (DOCS / file).write_text(text, encoding="utf-8", newline="\n")
