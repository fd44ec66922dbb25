import numpy as np

from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotAction
from missiontree.perception.lines import Segment
from missiontree.perception.walls import Loop, rank_walls
from missiontree.planning.control.corridor import free_distances
from missiontree.trees import Input, Memory, Output, Steps

_PATIENCE = 0.6  # s; three scans
_SCANS = 10  # from along the way here, in which it looks for what is in the way
_SIDE_MARGIN = 0.1  # m
_STAND_OFF = 2.1  # body radii short of the wall, up to which the way must be clear


class ChooseWall(RobotAction):
    """Rank the walls in one scan by straightness and nearness, and pick the best that is in plain reach.

    It passes over any that NoticeLoop has seen the robot go round, and fails when none is left.
    """

    needs = (Sensor.LIDAR,)
    drives = False
    min_length: Input[float] = Input(
        float, default=0.5, above=0, unit="m", doc="Shortest run that is a wall."
    )
    loops: Memory[list[Loop]] = Memory(list, default="{@wall_loops}", doc="Those that NoticeLoop has seen.")
    wall: Output[Segment] = Output(Segment, default=None, doc="For GoToWall.")

    def steps(self) -> Steps:
        robot, loops = self.robot, self.loops
        for _ in self.wait(_PATIENCE):
            pose = robot.pose
            points = pose.to_local(robot.recent_points(_SCANS))
            for wall in rank_walls(robot.segments, pose, self.min_length):
                spot = wall.approach_point(pose.position)
                room = free_distances(
                    points, np.array([pose.bearing_to(spot)]), robot.spec.footprint.radius + _SIDE_MARGIN
                )[0]
                if room > pose.distance_to(spot) - _STAND_OFF * robot.spec.footprint.radius and not any(
                    loop.was_beside(spot) for loop in loops
                ):
                    self.wall = wall
                    self.feedback_message = (
                        f"{wall.length:.1f} m of wall, {pose.distance_to(spot):.1f} m away"
                    )
                    robot.draw("chosen wall", "line", np.array((wall.start, wall.end)))
                    return None
            yield
        return self.fail("saw no wall that has not been tried")
