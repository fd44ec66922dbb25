import numpy as np

from missiontree.navigation.driving.yielding import has_someone_behind
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import BLIND_BEHIND, LEAST_ROOM_BEHIND, drive_straight
from missiontree.planning.control.corridor import free_distance
from missiontree.trees import Input, Steps

_KEEP_BEHIND = 0.08  # m; the lidar is blind to anything much nearer the tail than this


class BackUp(RobotAction):
    """Reverse in a straight line, stopping short of anything that the lidar sees behind.

    If the lidar does not see behind, it backs only over floor that it has seen or stood on.
    """

    distance: Input[float] = Input(float, default=0.15, above=0, unit="m", doc="How far, at most.")
    speed: Input[float] = Input(float, default=0.1, above=0, unit="m/s", doc="Top speed.")

    def steps(self) -> Steps:
        footprint = self.robot.spec.footprint
        mirrored = self.robot.pose.to_local(self.robot.recent_points(3)) * np.array((-1, 1))
        room = free_distance(mirrored, footprint.radius, footprint.radius + 0.01) - _KEEP_BEHIND
        if room <= 0:
            return self.fail("there is no room behind")
        if self._is_blind():
            return self.fail(BLIND_BEHIND)
        return (yield from drive_straight(self, -min(self.distance, room), self.speed, self._must_stop))

    def _must_stop(self) -> bool:
        return self._is_blind() or has_someone_behind(self.robot)

    def _is_blind(self) -> bool:
        return self.robot.room_behind < LEAST_ROOM_BEHIND
