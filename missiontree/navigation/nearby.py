"""What steering must keep clear of: the near part of the map, and what the latest scans add to it."""

import numpy as np

from missiontree.geometry import Floats, Pose
from missiontree.geometry.arrays import as_complex, within
from missiontree.navigation.estimates import Estimates
from missiontree.perception.edge_on import EdgeOnWalls
from missiontree.planning.maps.costmap import Costmap

_NEAR = 9.0  # body radii of obstacles that steering takes into account
_UNSURE_SCANS = 6  # that stand in for the map while the pose is in doubt
_SHARP_WITHIN = 3.0  # body radii; the map rounds corners off, so the nearest returns are kept as they came
_STANDS = 1.0  # s; someone who has only turned round is not yet worth a detour
_TRODDEN = 0.35  # m from where a person has just walked
_NO_POINTS: Floats = np.empty((0, 2))


class Nearby:
    """Points are in the map's frame, to which each `frame` takes the starting one."""

    def __init__(self, robot: Estimates) -> None:
        self._robot = robot
        self._edge_on = EdgeOnWalls()
        self.obstacles = self.suspects = _NO_POINTS
        self.bystanders = _NO_POINTS  # the legs of people who stand still, which are obstacles too
        self.shadows_are_due = False  # searching them is dear, so it waits until the suspects are wanted

    def see_on(self, costmap: Costmap, frame: Pose, onward: Floats) -> None:
        """`onward` is where a wall may run on unseen, by the scan that was last mapped."""
        robot = self._robot
        self._edge_on.note(robot.cloud, robot.pose)
        mapped = costmap.obstacles_near(frame.compose(robot.pose).position, self._reach)
        self._take_obstacles(mapped, frame)
        self.suspects = self._near(np.concatenate((onward, costmap.suspects)), frame)
        self.shadows_are_due = not costmap.has_plan  # a floor plan would show a thin wall

    def see_without_a_map(self, frame: Pose) -> None:
        """Scans that may be misplaced on the map still show what is beside the robot."""
        self._take_obstacles(frame.to_world(self._robot.recent_points(_UNSURE_SCANS)), frame)
        self.suspects, self.shadows_are_due = _NO_POINTS, False

    def search_shadows(self, costmap: Costmap, frame: Pose) -> None:
        """Also suspect the places where a thin wall may point at the lidar."""
        self._edge_on.search()
        self.suspects, self.shadows_are_due = self.with_shadows(costmap, frame), False

    def with_shadows(self, costmap: Costmap, frame: Pose) -> Floats:
        """The suspects, and the shadows that the last search found."""
        robot, shadows = self._robot, self._edge_on.suspects
        for person in robot.people:  # nobody walks through a wall, or is seen through one
            line_of_sight = np.linspace(complex(robot.pose.x, robot.pose.y), person.place, 12)
            way = np.concatenate((person.trail, line_of_sight))
            shadows = shadows[np.abs(as_complex(shadows)[:, None] - way).min(axis=1) > _TRODDEN]
        if len(shadows):
            shadows = frame.to_world(shadows)
            shadows = shadows[costmap.may_hide_a_wall(shadows)]
        robot.draw("possible walls", "points", shadows, on_map=True)
        return np.concatenate((self.suspects, self._near(shadows, frame))) if len(shadows) else self.suspects

    def forget_shadows(self) -> None:
        self._edge_on = EdgeOnWalls()

    @property
    def _reach(self) -> float:
        return _NEAR * self._robot.spec.footprint.radius

    def _take_obstacles(self, mapped: Floats, frame: Pose) -> None:
        robot, returns = self._robot, self._robot.cloud.points
        sharp = within(returns, robot.pose, _SHARP_WITHIN * robot.spec.footprint.radius)
        standing = [person.returns for person in robot.people if person.still_for > _STANDS]
        self.bystanders = frame.to_world(np.concatenate(standing)) if standing else _NO_POINTS
        self.obstacles = np.concatenate((mapped, frame.to_world(sharp[::2]), self.bystanders))

    def _near(self, points: Floats, frame: Pose) -> Floats:
        return within(points, frame.compose(self._robot.pose), self._reach)
