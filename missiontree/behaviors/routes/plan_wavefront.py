import math

import numpy as np

from missiontree.geometry import Map, Point
from missiontree.geometry.arrays import lengths
from missiontree.navigation.routing.route import Route, path_through
from missiontree.onboard.leaves import RobotAction
from missiontree.planning.search.wavefront import descend, tiles_of, tiles_touching, wavefront
from missiontree.trees import Input, Output, Status

_OWN_TILES = 0.8  # tiles from the robot to the middle of one that it stands on
_GETTING_THERE = 1.5  # steps that each tile of that distance counts as


class PlanWavefront(RobotAction):
    """Spread Manhattan distances from the goal's four tiles, and descend them. A touched tile is blocked."""

    drives = False
    map: Input[Map] = Input(Map, doc="The obstacles.")
    goal: Input[Point] = Input(Point, unit="m", doc="A corner where four tiles meet.")
    tile: Input[float] = Input(float, default=0.305, at_least=0.1, unit="m", doc="The side of a tile.")
    route: Output[Route] = Output(
        Route, default=None, doc="Through the middles of tiles, and on to the goal."
    )
    _wants_a_place = True

    def update(self) -> Status:
        pose, goal = self.robot.map_pose, self.goal.position
        tiles, is_open = tiles_of(self.map, self.tile, goal)
        steps = wavefront(is_open, tiles_touching(tiles, goal))
        if not np.isfinite(steps).any():
            return self.fail("the goal's tiles are all blocked, or off the map")
        # The robot may start on a corner, or on a tile that an obstacle just touches.
        distances = lengths(tiles.centres() - pose.position) / self.tile
        reach = _OWN_TILES if (is_open & (distances < _OWN_TILES)).any() else 2 * _OWN_TILES
        totals = np.where(distances < reach, steps + _GETTING_THERE * distances, np.inf)
        if not np.isfinite(totals).any():
            return self.fail("blocked tiles cut the goal off")
        first = np.array(np.unravel_index(totals.argmin(), totals.shape))
        points = np.vstack((pose.position, tiles.centres_of(descend(steps, first, pose.theta)), goal))
        self.route = Route(path_through(points), goal=self.goal, floor_plan=self.map)
        self.robot.draw("plan", "line", points, on_map=True)
        self.feedback_message = f"{math.floor(steps[tuple(first)])} tiles to go"
        return Status.SUCCESS
