from missiontree.onboard.tape_action import TapeAction
from missiontree.trees import Output, Steps


class CalibrateLight(TapeAction):
    """Swing the colour sensor across the tape, and learn the light on it and on the floor.

    Start with the sensor on the tape or just beside it. Fail if all looks alike.
    """

    threshold: Output[float] = Output(float, default=None, unit="%", doc="Midway between them, for IsDark.")

    def steps(self) -> Steps:
        if failure := (yield from self._calibrate()):
            return failure
        tape, floor = self._known.levels or (0.0, 0.0)
        self.threshold = (tape + floor) / 2
        self.feedback_message = f"the tape reflects {tape:.0f} %, and the floor {floor:.0f} %"
        return None
