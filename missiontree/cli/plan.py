from pathlib import Path
from typing import Annotated

import typer

from missiontree.cli import common
from missiontree.cli.common import Exit, say, warn
from missiontree.errors import InputError


def plan(
    map_file: Annotated[
        Path,
        typer.Argument(metavar="MAP", help="A ROS .yaml, an image, a Moving AI .map or a micromouse text."),
    ],
    start: Annotated[str | None, typer.Option("--from", metavar="X,Y", help="A maze's S by default.")] = None,
    goal: Annotated[str | None, typer.Option("--to", metavar="X,Y", help="A maze's G by default.")] = None,
    radius: Annotated[
        float | None,
        typer.Option(min=0, metavar="M", help="The robot's. By default 0.17, or 0 on a map in cells."),
    ] = None,
    no_smooth: Annotated[
        bool, typer.Option("--no-smooth", help="List every cell of the grid route.")
    ] = False,
    scale: Annotated[
        float | None, typer.Option(min=1e-4, metavar="M", help="Metres in a pixel or maze cell.")
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the map and route.")] = None,
    as_json: common.JsonOption = False,
    overwrite: common.OverwriteOption = False,
) -> None:
    """Plan a route on your own map. With no route, it says why and exits with 1."""
    import numpy as np

    from missiontree.formats.maps import read_map
    from missiontree.formats.outputs import check_picture
    from missiontree.geometry import Floats, Point
    from missiontree.geometry.arrays import lengths
    from missiontree.planning import NoRouteError, Planner

    loaded = read_map(map_file, scale)
    check_picture(plot, loaded.files, overwrite)
    ends = []
    for flag, text, marked in (("--from", start, loaded.start), ("--to", goal, loaded.goal)):
        try:
            ends.append(Point.parse(marked if text is None else text).position)
        except ValueError:
            raise InputError(f"Give {flag}=X,Y, such as {flag}=1.5,-2.") from None
    for warning in loaded.warnings:
        warn(warning)
    radius = (0.0 if loaded.in_cells else 0.17) if radius is None else radius
    route: Floats = np.empty((0, 2))
    reason = ""
    try:
        route = Planner(loaded.map, radius, comfort=radius).route(*ends, smoothed=not no_smooth)
    except NoRouteError as error:
        reason = str(error)
    length = float(lengths(np.diff(route, axis=0)).sum())
    summary = (
        f"No route: {reason}."
        if reason
        else f"{length:.2f} {'cells' if loaded.in_cells else 'm'}, {len(route)} points"
    )
    if as_json:
        common.print_json(
            {"length": None if reason else length, "path": route.round(6).tolist(), "reason": reason}
        )
    elif not reason:
        for line in (summary, *(f"{x:g},{y:g}" for x, y in route.round(3).tolist())):
            say(line)
    if reason:
        warn(summary)
    if plot:
        from missiontree.viewer.map_plot import plot_map

        plot_map(
            loaded.map, f"{map_file.name}: {summary}", route, np.array(ends), in_cells=loaded.in_cells
        ).save(plot)
    raise typer.Exit(Exit.FAILED if reason else Exit.SUCCESS)
