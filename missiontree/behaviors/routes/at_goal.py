from missiontree.geometry import Point
from missiontree.onboard.leaves import RobotCondition
from missiontree.trees import Input


class AtGoal(RobotCondition):
    """Succeed while the robot believes itself to be at a place on the map."""

    goal: Input[Point | None] = Input(Point, default=None, unit="m", doc="In the map's frame.")
    tolerance: Input[float] = Input(float, default=0.05, above=0, unit="m", doc="How near counts.")

    def check(self) -> bool:
        if (goal := self.goal) is None:
            self.feedback_message = "there is no goal"
            return False
        distance = self.robot.map_pose.distance_to(goal.position)
        self.feedback_message = f"the goal is {distance:.2f} m away"
        if distance > self.tolerance:
            self.feedback_message += ". If the body does not fit there, move it or raise the tolerance"
        return distance <= self.tolerance
