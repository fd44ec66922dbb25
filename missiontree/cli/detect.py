import math
from pathlib import Path
from typing import Annotated

import typer

from missiontree.cli import common
from missiontree.cli.common import say
from missiontree.errors import InputError, Location


def detect(
    scan: Annotated[
        Path,
        typer.Argument(metavar="SCAN", help="A table of angle_deg,range_m, an RPLIDAR dump or a .mat file."),
    ],
    radius: Annotated[float, typer.Option(metavar="M", help="The bucket's nominal radius in metres.")] = 0.12,
    plot: Annotated[Path | None, typer.Option(metavar="FILE.png", help="Draw what was found.")] = None,
    as_json: common.JsonOption = False,
    number: Annotated[
        int | None, typer.Option("--scan", min=1, metavar="N", help="Which of a .mat file's scans.")
    ] = None,
    overwrite: common.OverwriteOption = False,
) -> None:
    """Find the walls and buckets in a lidar scan."""
    import numpy as np

    from missiontree.formats.outputs import check_picture
    from missiontree.formats.scans import read_scan
    from missiontree.perception.circles import find_circles
    from missiontree.perception.lines import find_segments
    from missiontree.perception.scans import to_cloud, valid_beams

    if not 0.01 <= radius <= 2:
        raise InputError(f"--radius is in metres, from 0.01 to 2, such as 0.12; not {radius:g}.")
    check_picture(plot, [scan], overwrite)
    beams = read_scan(scan, number)
    cloud = to_cloud(beams, valid_beams(beams))
    if 2 * len(cloud) < (returns := int(np.isfinite(beams.ranges).sum())) or not returns:
        cause = f"{returns - len(cloud)} of {returns} returns are under 2 cm or over 8 m. Check their unit"
        message = f"{cause if returns else 'No beam has a return. Check that the lidar was turning'}."
        if returns and not len(cloud):
            raise InputError(message, Location(scan))
        common.warn(f"{scan}: warning: {message}")
    circles = find_circles(cloud, radius, np.random.default_rng(0))
    straight = np.ones(len(cloud), dtype=bool)
    for circle in circles:
        straight[circle.indices] = False
    segments = find_segments(cloud[straight])

    if as_json:
        found_circles = [
            {
                "x": c.centre[0],
                "y": c.centre[1],
                "radius": c.radius,
                "points": len(c.indices),
                "score": c.score,
            }
            for c in circles
        ]
        found_segments = [
            {"x1": s.start[0], "y1": s.start[1], "x2": s.end[0], "y2": s.end[1], "length": s.length}
            for s in segments
        ]
        common.print_json({"circles": _rounded(found_circles), "segments": _rounded(found_segments)})
    else:
        say(f"{len(cloud)} of {len(beams.ranges)} beams returned. Metres from the lidar: x forward, y left.")
        for circle in circles:
            x, y = circle.centre
            say(
                f"Bucket at ({x:.3f}, {y:.3f}), radius {circle.radius:.3f}: {math.hypot(x, y):.2f} m away "
                f"at {math.degrees(math.atan2(y, x)):.0f}°, from {len(circle.indices)} points"
            )
        if not circles:
            say(f"No bucket with a radius near {radius:g}.")
        for segment in segments:
            (x1, y1), (x2, y2) = segment.start, segment.end
            say(f"Wall from ({x1:5.2f}, {y1:5.2f}) to ({x2:5.2f}, {y2:5.2f}), {segment.length:.2f} long")
    if plot:
        from missiontree.viewer.scan_plot import plot_scan

        plot_scan(cloud, segments, circles, scan.name).save(plot)


def _rounded(rows: list[dict[str, float]]) -> list[dict[str, float]]:
    return [{key: round(value, 4) for key, value in row.items()} for row in rows]
