"""Drives towards a goal through a local map, replanning as the map grows."""

import math

import numpy as np

from missiontree.geometry import DifferentialDrive, Floats, Footprint, Mask, Path, Pose, Twist
from missiontree.geometry.arrays import thinned
from missiontree.planning.control.avoidance import Avoider
from missiontree.planning.control.path_follower import PathFollower
from missiontree.planning.control.steering import turn_rate
from missiontree.planning.costmap import Costmap
from missiontree.planning.search.cost_to_go import CostToGo

_LOOKAHEAD = 0.24  # m


class Navigator:
    """Call `survey` and `head_for` when the map has changed, and `steer` on every tick."""

    def __init__(self, footprint: Footprint, speed: float) -> None:
        self._speed = speed
        self._follower: PathFollower | None = None
        self._avoider = Avoider(footprint)
        self._surveyed: tuple[Floats, Floats] = (np.empty((0, 2)), np.empty((0, 2)))
        self.goal: Floats | None = None

    @property
    def route(self) -> Floats:
        return self._follower.path.points if self._follower else np.empty((0, 2))

    def survey(self, costmap: Costmap, pose: Pose, velocity: Twist, allowed: Mask | None = None) -> CostToGo:
        """The cost of going from here to every cell."""
        self._surveyed = (costmap.obstacles, costmap.suspects)
        self._avoider.set_obstacles(*self._surveyed)
        costs = costmap.costs(pose)
        # Ground just behind costs more, which stands in for the time that turning round takes.
        local = pose.to_local(costmap.centres)
        distances = np.hypot(local[..., 0], local[..., 1]) + 1e-9
        costs += (1 - local[..., 0] / distances) * (distances < 0.25) * (1 + 3 * max(velocity.linear, 0.0))
        if allowed is not None:
            costs[~allowed] += 10
        return CostToGo(costmap.grid, costs, pose.position)

    def notice(self, points: Floats) -> None:
        """Keep clear of these too, until the next survey has them."""
        seen, suspected = self._surveyed
        self._surveyed = (np.concatenate((seen, thinned(points, 0.03))), suspected)
        self._avoider.set_obstacles(*self._surveyed)

    def head_for(self, goal: Floats | None, routes: CostToGo) -> None:
        """Follow the cheapest route to the goal. With no goal or no route, `goal` becomes None."""
        route = None if goal is None else routes.route_to(goal)
        self.goal = None if route is None else goal
        if route is None or math.dist(route[0], route[-1]) < 1e-6:
            self._follower = None
        elif self._follower is None:
            self._follower = PathFollower(Path(route), self._speed, _LOOKAHEAD)
        else:
            self._follower.switch_to(Path(route))

    def steer(self, pose: Pose, velocity: Twist, drive: DifferentialDrive) -> Twist:
        """The next motion; a standstill if there is no route or no safe move."""
        if self._follower is None:
            return Twist()
        wanted = self._follower.steer(pose, velocity, drive)
        bearing = pose.bearing_to(self._follower.path.point_at(self._follower.station + _LOOKAHEAD))
        return self._avoider.adjust(wanted, pose, velocity, drive, bearing)

    def turn(self, angle: float, pose: Pose, velocity: Twist, drive: DifferentialDrive) -> Twist:
        """The next motion in a turn on the spot, shuffling first if a corner would hit something."""
        wanted = Twist(0.0, turn_rate(angle, 2.0, drive))
        return self._avoider.adjust(wanted, pose, velocity, drive, angle)
