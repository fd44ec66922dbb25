import numpy as np

from missiontree.navigation.driving.yielding import has_someone_behind
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import BLIND_BEHIND, LEAST_ROOM_BEHIND, come_to_rest, drive_straight
from missiontree.planning.control.corridor import free_distance
from missiontree.trees import Input, Steps

_SCANS, _STILL_TURNING, _MAP_ERROR = 3, 0.05, 0.03  # a count; rad; m
_KEEP_BEHIND = 0.08  # m; the lidar is blind to anything much nearer the tail than this


class BackUp(RobotAction):
    """Reverse in a straight line, stopping short of anything that the lidar sees behind.

    If the lidar does not see behind, it backs only over floor that it has seen or stood on.
    """

    distance: Input[float] = Input(float, default=0.15, above=0, unit="m", doc="How far, at most.")
    speed: Input[float] = Input(float, default=0.1, above=0, unit="m/s", doc="Top speed.")

    def steps(self) -> Steps:
        robot, footprint = self.robot, self.robot.spec.footprint
        is_turning = abs(robot.resting_pose.theta - robot.pose.theta) > _STILL_TURNING
        if is_turning and (failure := (yield from come_to_rest(self))):
            return failure
        points = robot.pose.to_local(robot.recent_points(_SCANS))
        if robot.navigation.surroundings.is_in_use:  # the map also has walls that are now seen edge-on
            mapped = robot.map_pose.to_local(robot.navigation.surroundings.obstacles)
            points = np.concatenate((points, mapped[footprint.gaps(mapped) > _MAP_ERROR]))
        room = free_distance(points * (-1, 1), footprint.radius, footprint.radius + 0.01) - _KEEP_BEHIND
        if room <= 0:
            return self.fail("there is no room behind")
        if self._is_blind():
            return self.fail(BLIND_BEHIND)
        return (yield from drive_straight(self, -min(self.distance, room), self.speed, self._must_stop))

    def _must_stop(self) -> bool:
        return self._is_blind() or has_someone_behind(self.robot)

    def _is_blind(self) -> bool:
        return self.robot.room_behind < LEAST_ROOM_BEHIND
