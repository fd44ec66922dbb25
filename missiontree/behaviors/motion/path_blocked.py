from missiontree.hal import RobotSpec, Sensor
from missiontree.navigation.estimates import NO_RANGE_SENSOR, can_range_ahead
from missiontree.onboard.leaves import RobotCondition
from missiontree.trees import Input, Status


class PathBlocked(RobotCondition):
    """Succeed while something is in the strip that the body is about to drive through.

    It uses the lidar, the ultrasonic sensor or both. If a turret points aside, it waits for it to turn back.
    """

    _needs_one_of = (Sensor.LIDAR, Sensor.SONAR)
    distance: Input[float] = Input(float, default=0.3, above=0, unit="m", doc="How far ahead of the bumper.")
    margin: Input[float] = Input(
        float, default=0.05, at_least=0, unit="m", doc="Extra width on each side, for a lidar."
    )

    def update(self) -> Status:
        status = super().update()
        if self.robot.is_awaiting_echo:
            self.feedback_message = "turning the turret to look ahead"
            return Status.RUNNING
        return status

    def check(self) -> bool:
        free = self.robot.distance_ahead(self.margin)
        blocked = free < self.distance
        self.feedback_message = f"something is {free:.2f} m ahead" if blocked else "the way is clear"
        return blocked

    def _misfit_on(self, spec: RobotSpec) -> str:
        return super()._misfit_on(spec) or ("" if can_range_ahead(spec) else f"cannot run: {NO_RANGE_SENSOR}")
