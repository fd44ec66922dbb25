import math
from dataclasses import dataclass

import numpy as np

from missiontree.geometry import Floats, Map, Path, Point


@dataclass(frozen=True)
class Route:
    """A path in the map's frame, with all that it takes to plan it again."""

    path: Path
    hold: float | None = None  # the robot may go only this far along it, as at a shut door
    goal: Point | None = None  # the path's end, unless the body does not fit there
    floor_plan: Map | None = None
    explores: bool = False  # it leads to a frontier, and any other would do as well
    planned_at: float = math.inf  # a route with no time is replaced only when it is blocked
    lane: float = 0.0  # m at its end that are to be swept, so that no other way to the end will do

    @property
    def destination(self) -> Floats | None:
        """Where another route should lead; None for any frontier."""
        if self.explores:
            return None
        return self.goal.position if self.goal else self.path.points[-1]

    def __repr__(self) -> str:
        held = "" if self.hold is None else f", held at {self.hold:.2f} m"
        return f"Route({self.path.length:.2f} m{held})"


def path_through(points: Floats) -> Path:
    """Also for a robot that is already there, whose points all coincide."""
    return Path(points if np.ptp(points, axis=0).max() > 1e-6 else points[:1] + np.array(((0, 0), (1e-6, 0))))


def point_of(position: Floats | None) -> Point | None:
    return None if position is None else Point(*position.tolist())
