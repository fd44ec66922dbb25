import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from missiontree.cli import common
from missiontree.cli.common import Exit, say, warn

_UNUSUAL_EXITS = {"INTERRUPTED": Exit.INTERRUPTED, "FAULT": Exit.HARDWARE_FAULT}


def run(
    mission: common.MissionArgument,
    robot: Annotated[
        str,
        typer.Option(
            metavar="R",
            help="sim, neato:PORT, neato-pi:HOST, ev3:PORT, ev3:usb, ev3:tcp://HOST or a robot file.",
        ),
    ] = "sim",
    world: Annotated[Path | None, typer.Option(metavar="FILE", help="The course file.")] = None,
    family: common.FamilyOption = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same run.")] = 0,
    settings: common.SetOption = None,
    without: common.WithoutOption = None,
    nodes: common.NodesOption = None,
    tree: common.TreeOption = None,
    speed: Annotated[
        float | None,
        typer.Option(min=0, metavar="X", help="Times real time; 0 is flat out. By default 1 when watched."),
    ] = None,
    trace: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the true pose as CSV.")] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the course and track.")] = None,
    as_json: common.JsonOption = False,
) -> None:
    """Run a mission and watch its tree."""
    from missiontree import api

    watched = sys.stdout.isatty() and not as_json
    with common.quiet_stdout() if as_json else nullcontext():
        result = api.run(
            mission,
            robot=robot,
            world=world,
            family=family,
            seed=seed,
            settings=common.parse_settings(settings),
            nodes=nodes or (),
            tree=tree,
            without=without or (),
            speed=float(watched) if speed is None else speed,
            trace=trace,
            plot=plot,
            watch=watched,
        )
    if as_json:
        common.print_json(result.to_json())
    elif result.tree:
        from missiontree.viewer.terminal import print_tree

        print_tree(result.tree.root)
        for line in ("", *result.summary()):
            say(line)
    for line in result.traceback.splitlines():
        warn(line)
    raise typer.Exit(Exit.SUCCESS if result.passed else _UNUSUAL_EXITS.get(result.status, Exit.FAILED))
