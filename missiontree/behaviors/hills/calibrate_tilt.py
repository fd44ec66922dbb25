from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import come_to_rest
from missiontree.trees import Input, Steps


class CalibrateTilt(RobotAction):
    """Stand still and take the accelerometer's reading as level. Run it on a level floor.

    A robot with no accelerometer is always taken to be level, so on one it succeeds at once.
    """

    duration: Input[float] = Input(float, default=1.0, above=0, unit="s", doc="How long to average for.")

    def steps(self) -> Steps:
        if Sensor.ACCELEROMETER not in self.robot.spec.sensors:
            self.feedback_message = "there is no accelerometer to calibrate"
            return None
        if failure := (yield from come_to_rest(self)):
            return failure
        readings = {}
        for _ in self.wait(self.duration):
            if felt := self.robot.observation.acceleration:
                readings[felt.time] = (felt.x, felt.y, felt.z)
            yield
        if not readings:
            return self.fail("the accelerometer gave no reading")
        try:
            self.robot.tilt_estimator.calibrate(list(readings.values()))
        except ValueError as error:
            return self.fail(str(error))
        return None
