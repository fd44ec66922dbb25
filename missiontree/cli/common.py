"""What the commands share: options, exit statuses and output."""

import json
import sys
from collections.abc import Iterable
from contextlib import AbstractContextManager, redirect_stdout
from enum import IntEnum
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from missiontree.errors import InputError, printable, quoted
from missiontree.missions import SHIPPED

T = TypeVar("T")
_FLAGS = {"true": True, "false": False}


class Exit(IntEnum):
    SUCCESS = 0
    FAILED = 1
    BAD_INPUT = 2
    HARDWARE_FAULT = 3
    INTERRUPTED = 130


MissionArgument = Annotated[
    str,
    typer.Argument(metavar="MISSION", help=f"Your own .xml or .py file, or one of: {', '.join(SHIPPED)}."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Put a value on the blackboard, over the briefing's."),
]
FamilyOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="Generate the course from the seed, in this family.")
]
TreeOption = Annotated[str | None, typer.Option(metavar="ID", help="Which of the file's trees to run.")]
WithoutOption = Annotated[
    list[str] | None,
    typer.Option(metavar="SENSOR", help="Take a sensor off the robot, such as gyro."),
]
NodesOption = Annotated[
    list[str] | None, typer.Option("--nodes", metavar="MODULE", help="A module or .py file of more nodes.")
]
LogArgument = Annotated[
    Path, typer.Argument(metavar="LOG", help="A CARMEN log (or .gz), a ROS 1 or 2 bag, or a recording.")
]
TopicOption = Annotated[str | None, typer.Option(metavar="NAME", help="A bag's laser topic, if not /scan.")]
OutputOption = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to a file.")]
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
        settings[key] = value if isinstance(value, list | int | float) else _FLAGS.get(text.lower(), text)
    return settings


def quiet_stdout() -> AbstractContextManager[object]:
    """Keeps what a user's code prints out of a command's own output."""
    return redirect_stdout(sys.stderr)


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """The items, with a bar on standard error if that is a terminal."""
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    return track(items, label, total, console=console, transient=True, disable=not console.is_terminal)


def counted(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'' if number == 1 else 's'}"


def emit(text: str, output: Path | None) -> None:
    if output:
        output.write_text(text, encoding="utf-8")
    else:
        sys.stdout.write(text)


def say(text: str) -> None:
    print(printable(text))


def warn(text: str) -> None:
    print(printable(text), file=sys.stderr)


def print_json(value: object) -> None:
    print(json.dumps(value, allow_nan=False))
