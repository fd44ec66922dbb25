import numpy as np

from missiontree.geometry import Floats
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
        room = self._room_before(self.robot.recent_points(3))
        if room <= 0:
            return self.fail("there is no room behind")
        if self._is_blind():
            return self.fail(BLIND_BEHIND)
        return (yield from drive_straight(self, -min(self.distance, room), self.speed, self._must_stop))

    def _room_before(self, points: Floats) -> float:
        radius, mirrored = (
            self.robot.spec.footprint.radius,
            self.robot.pose.to_local(points) * np.array((-1, 1)),
        )
        return free_distance(mirrored, radius, radius + 0.01) - _KEEP_BEHIND

    def _must_stop(self) -> bool:
        return self._is_blind() or any(
            self._room_before(each.returns) < _KEEP_BEHIND for each in self.robot.people
        )

    def _is_blind(self) -> bool:
        return self.robot.room_behind < LEAST_ROOM_BEHIND
