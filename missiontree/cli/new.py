import re
import shlex
from pathlib import Path
from typing import Annotated

import typer

from missiontree.cli.common import say
from missiontree.errors import InputError, Location, quoted
from missiontree.missions import STARTER


def new(
    name: Annotated[Path, typer.Argument(metavar="NAME", help="The new folder, such as patrol.")],
) -> None:
    """Start a project: a working mission, a behavior of your own, a course and tests."""
    stem = name.name
    if not re.fullmatch(r"[^\W_][\w -]{0,59}", stem):
        raise InputError(f"Name it with up to 60 letters, digits, spaces, - and _, not {quoted(stem)}.")
    identifier = re.sub(r"[ -]", "_", stem)
    files = {
        "mission.xml": f"{stem}.xml",
        "course.yaml": f"{stem}.yaml",
        "nodes.py": "nodes.py",
        "tests.py": f"test_{identifier}.py",
    }
    try:
        if name.exists() and (not name.is_dir() or any(name.iterdir())):
            raise InputError("This already exists. Choose another name.", Location(name))
        name.mkdir(parents=True, exist_ok=True)
        for template, target in files.items():
            text = (STARTER / template).read_text(encoding="utf-8")
            (name / target).write_text(text.replace("MISSION_NAME", stem), encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write here: {error.strerror}.", Location(name)) from None
    say(f"Wrote {', '.join(files.values())} in {name}. Next:")
    for command in (["cd", str(name)], ["missiontree", "run", f"{stem}.xml"], ["pytest"]):
        say("  " + shlex.join(command))
