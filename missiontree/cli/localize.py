from pathlib import Path
from typing import Annotated

import typer

from missiontree.cli import common
from missiontree.cli.common import warn
from missiontree.errors import InputError, Location

_GOOD_FIT = 0.7


def localize(
    map_file: Annotated[Path, typer.Argument(metavar="MAP", help="A ROS map's .yaml file.")],
    log: common.LogArgument,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The same seed gives the same answer.")] = 0,
    particles: Annotated[
        int, typer.Option(min=50, max=100_000, metavar="N", help="More are used while lost.")
    ] = 1000,
    topic: common.TopicOption = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the track on the map.")] = None,
    overwrite: common.OverwriteOption = False,
    odometry: common.OdometryOption = None,
) -> None:
    """Find the robot on a map, from no first guess. Prints CSV t,x,y,theta with a row for each scan."""
    import numpy as np

    from missiontree.formats.maps import read_map
    from missiontree.formats.outputs import check_picture
    from missiontree.offline.localizing import localized_poses, share_on_walls
    from missiontree.offline.logs import open_log, track_table

    plan = read_map(map_file)
    check_picture(plot, [log, *plan.files], overwrite)
    loaded = open_log(log, topic, odometry)
    for warning in (*plan.warnings, *loaded.warnings, *loaded.notes):
        warn(warning)
    try:
        poses = list(localized_poses(plan.map, common.progress(loaded.scans, "Localizing"), seed, particles))
    except ValueError as error:
        raise InputError(f"Cannot localize: {error}.", Location(map_file)) from None
    if (share := share_on_walls(plan.map, loaded.scans, poses)) < _GOOD_FIT:
        warn(
            f"warning: only {share:.0%} of the returns land on this map's walls, so these poses may be wrong."
        )
    print(track_table(loaded.scans, poses), end="")
    if plot:
        from missiontree.viewer.map_plot import plot_map

        plot_map(plan.map, log.name, np.array(poses)[:, :2], legend="estimated track").save(plot)
