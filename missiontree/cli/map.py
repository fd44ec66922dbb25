from pathlib import Path
from typing import Annotated

import typer

from missiontree.cli import common
from missiontree.cli.common import say, warn


def build_map(
    log: common.LogArgument,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MAP.yaml", help="A .pgm goes beside it.")
    ],
    trust_poses: Annotated[
        bool, typer.Option("--trust-poses", help="The log's poses are already right.")
    ] = False,
    resolution: Annotated[
        float, typer.Option(min=0.01, max=1, metavar="M", help="The side of a cell.")
    ] = 0.05,
    topic: common.TopicOption = None,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw the map and the track.")] = None,
    overwrite: common.OverwriteOption = False,
) -> None:
    """Build a ROS map from a laser log."""
    import numpy as np

    from missiontree.formats.maps import check_ros_map_output, write_ros_map
    from missiontree.formats.outputs import check_picture
    from missiontree.offline.logs import open_log
    from missiontree.offline.mapping import draw_map, longest_range, matched_poses, with_ranges_calibrated

    check_ros_map_output(output, [log], overwrite=overwrite)
    check_picture(plot, [log], overwrite)
    loaded = open_log(log, topic)
    for warning in loaded.warnings:
        warn(warning)
    scans = loaded.scans if trust_poses else with_ranges_calibrated(loaded.scans)
    poses = (
        [scan.pose for scan in scans]
        if trust_poses
        else list(matched_poses(common.progress(scans, "Matching")))
    )
    floor_plan = draw_map(common.progress(scans, "Drawing"), poses, longest_range(scans), resolution)
    write_ros_map(floor_plan, output)
    width, height = np.ptp(floor_plan.corners, axis=0)
    say(f"Wrote {output}: {width:.1f} by {height:.1f} m, from {len(scans)} scans.")
    if plot:
        from missiontree.viewer.map_plot import plot_map

        plot_map(floor_plan, log.name, np.array(poses)[:, :2], legend="track").save(plot)
