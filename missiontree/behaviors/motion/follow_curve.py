import numpy as np

from missiontree.formats.formula import Formula
from missiontree.geometry import Path
from missiontree.navigation.driving.progress import Progress
from missiontree.onboard.leaves import RobotAction
from missiontree.planning.control.path_follower import PathFollower
from missiontree.trees import Input, Steps

_FORMULA_SAMPLES = 2001
_ARRIVED = 0.01  # m


class FollowCurve(RobotAction):
    """Drive along points, or along formulas x(u) and y(u), as fast as the wheels allow. Fail on a bump.

    Points are in the robot's frame as it starts. Formulas are moved so that the curve begins at the
    robot and leaves straight ahead.
    """

    path: Input[Path | None] = Input(Path, default=None, unit="m", doc='Points, such as "0,0; 1,0; 1,1".')
    x: Input[Formula | None] = Input(Formula, default=None, unit="m", doc='In place of points: "cos(u)".')
    y: Input[Formula | None] = Input(Formula, default=None, unit="m", doc='With x: "sin(u)".')
    u_from: Input[float] = Input(float, default=0.0, doc="The first value of u.")
    u_to: Input[float] = Input(float, default=1.0, doc="The last value of u.")
    speed: Input[float] = Input(float, default=0.25, above=0, unit="m/s", doc="Top speed.")
    tolerance: Input[float] = Input(
        float, default=0.25, above=0, unit="m", doc="Fail on straying this far from the curve."
    )

    def validate(self) -> None:
        self._curve()

    def steps(self) -> Steps:
        robot = self.robot
        points = robot.pose.to_world(self._curve().points)
        # A curve that begins somewhere else is joined by a straight leg.
        path = Path(
            points if robot.pose.distance_to(points[0]) < 0.05 else np.vstack((robot.pose.position, points))
        )
        follower = PathFollower(path, self.speed)
        progress = Progress(robot, self.speed)
        robot.draw("plan", "line", path.points)
        while True:
            twist = follower.steer(robot.pose, robot.velocity, robot.dynamics)
            self.feedback_message = f"{follower.station:.1f} of {path.length:.1f} m"
            if robot.bumped:
                return self.fail(f"bumped into something after {self.feedback_message}")
            if (off := robot.pose.distance_to(path.point_at(follower.station))) > self.tolerance:
                return self.fail(f"strayed {off:.2f} m from the curve after {self.feedback_message}")
            if follower.remaining < _ARRIVED:
                return None
            if trouble := progress.trouble:
                return self.fail(f"{trouble} (after {self.feedback_message})")
            self.drive(*twist)
            yield

    def _curve(self) -> Path:
        path, x, y = self.path, self.x, self.y
        if path is not None and x is None and y is None:
            return path
        if path is not None or x is None or y is None:
            raise ValueError('FollowCurve needs either "path", or both "x" and "y".')
        u = np.linspace(self.u_from, self.u_to, _FORMULA_SAMPLES)
        points = np.column_stack((x(u), y(u)))
        if (undefined := ~np.isfinite(points).all(axis=1)).any():
            raise ValueError(f"FollowCurve's formulas have no value at u = {u[undefined][0]:g}.")
        try:
            curve = Path(points)
        except ValueError as error:
            raise ValueError(f"FollowCurve's formulas give no usable curve: {error}.") from None
        return Path(curve.start.to_local(curve.points))
