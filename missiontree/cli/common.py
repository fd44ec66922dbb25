"""What the commands share: options, exit statuses and output."""

import json
import os
import sys
from collections.abc import Iterable
from enum import IntEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from missiontree.errors import InputError, Location, printable, quoted


class Exit(IntEnum):
    SUCCESS = 0
    FAILED = 1
    BAD_INPUT = 2
    HARDWARE_FAULT = 3
    INTERRUPTED = 130


MissionArgument = Annotated[
    str,
    typer.Argument(
        metavar="MISSION", help="triple-threat, gauntlet, gauntlet-field, or your own .xml or .py file."
    ),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Put a value on the blackboard, over the briefing's."),
]
FamilyOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="Generate the course from the seed, in this family.")
]
TreeOption = Annotated[str | None, typer.Option(metavar="ID", help="Which of the file's trees to run.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]


def parse_settings(assignments: list[str] | None) -> dict[str, Any]:
    """Values are read as in a course's briefing, so numbers and [lists] work; anything else is text."""
    from missiontree.formats.yaml_document import parse_yaml

    settings = {}
    for assignment in assignments or ():
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not key or not equals:
            raise InputError(f"--set needs KEY=VALUE, such as speed=0.2, not {quoted(assignment)}.")
        source = text if text.startswith("[") or text.lstrip("+-.")[:1].isdigit() else None
        try:
            value = parse_yaml(source, "", 100_000).plain() if source else text
        except InputError as error:
            if text.startswith("["):
                raise InputError(f"--set {key}: {error.message}") from None
            value = text
        settings[key] = value if isinstance(value, list | int | float) else text
    return settings


def check_output(path: Path | None, inputs: Iterable[Path | None] = ()) -> None:
    """Refuse, before any work, an output that cannot be written or that would replace an input."""
    if path is None:
        return
    if any(other and other.resolve() == path.resolve() for other in inputs):
        raise InputError("This command already uses this file. Write to another.", Location(path))
    if (
        path.is_dir()
        or not path.parent.is_dir()
        or not os.access(path if path.exists() else path.parent, os.W_OK)
    ):
        raise InputError("Cannot write here. Give a file in a folder that exists.", Location(path))


def check_picture(path: Path | None, inputs: Iterable[Path | None] = ()) -> None:
    if path and path.suffix.lower() != ".png":
        raise InputError("Pictures are written as PNG. End the name with .png.", Location(path))
    check_output(path, inputs)


def say(text: str) -> None:
    print(printable(text))


def warn(text: str) -> None:
    print(printable(text), file=sys.stderr)


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False))
