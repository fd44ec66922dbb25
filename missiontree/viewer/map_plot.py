"""A picture of a map, with a route or a track on it."""

import numpy as np

from missiontree.geometry import Floats, Map
from missiontree.viewer.canvas import BLUE, GREEN, INK, ORANGE, UNKNOWN, Canvas


def plot_map(
    floor_plan: Map,
    title: str,
    line: Floats,
    ends: Floats | None = None,
    *,
    in_cells: bool = False,
    legend: str = "route",
) -> Canvas:
    ends = line[[0, -1]] if ends is None and len(line) else ends
    canvas = Canvas(np.vstack((known_extent(floor_plan), line)), title, in_cells=in_cells)
    canvas.floor_plan(floor_plan)
    canvas.legend("occupied", INK)
    if floor_plan.unknown.any():
        canvas.legend("unknown", UNKNOWN)
    if len(line):
        canvas.line(line, BLUE, 2.5)
        canvas.legend(legend, BLUE)
    for point, name, colour in zip(
        () if ends is None else ends, ("start", "end"), (GREEN, ORANGE), strict=False
    ):
        canvas.dots(point[None], colour, 5)
        canvas.legend(name, colour)
    return canvas


def known_extent(floor_plan: Map) -> Floats:
    """Two corners around what is not unknown. SLAM leaves wide empty borders."""
    step = 1 + max(floor_plan.grid.shape) // 500
    cells = step * np.argwhere(~floor_plan.unknown[::step, ::step])
    points = (
        floor_plan.frame.to_world(floor_plan.grid.centres_of(cells)) if len(cells) else floor_plan.corners
    )
    return np.array((points.min(axis=0), points.max(axis=0)))
