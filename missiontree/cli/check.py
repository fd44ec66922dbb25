from pathlib import Path
from typing import Annotated

import typer

from missiontree.cli import common
from missiontree.cli.common import Exit, say, warn


def check(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Tree files, or shipped missions.")],
    robot: Annotated[
        str | None, typer.Option(metavar="R", help="Check against this model or robot file.")
    ] = None,
    world: Annotated[Path | None, typer.Option(metavar="FILE", help="Take this course's briefing.")] = None,
    nodes: common.NodesOption = None,
    allow_unknown: Annotated[
        bool, typer.Option("--allow-unknown", help="Accept other projects' nodes.")
    ] = False,
    as_json: common.JsonOption = False,
) -> None:
    """List every problem in a tree without running it. Errors exit with 2; warnings do not."""
    from missiontree import api

    rows = []
    for file in files:
        with common.quiet_stdout():
            problems = api.check(
                file, robot=robot, world=world, nodes=nodes or (), allow_unknown=allow_unknown
            )
        errors = sum(problem.is_error for problem in problems)
        for problem in problems:
            place, line = problem.location or (file, None)
            severity = "error" if problem.is_error else "warning"
            rows.append({"file": str(place), "line": line, "severity": severity, "message": problem.message})
            if not as_json:
                warn(str(problem))
        if not as_json:
            warnings = common.counted(len(problems) - errors, "warning")
            say(f"{file}: {common.counted(errors, 'error') if errors else 'ok'}, {warnings}")
    if as_json:
        common.print_json({"problems": rows})
    raise typer.Exit(Exit.BAD_INPUT if any(row["severity"] == "error" for row in rows) else Exit.SUCCESS)
