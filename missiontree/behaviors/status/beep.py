from missiontree.hal import Tone
from missiontree.onboard.leaves import RobotAction
from missiontree.trees import Input, Status


class Beep(RobotAction):
    """Start a sound and succeed at once."""

    drives = False
    frequency: Input[float] = Input(float, default=880.0, above=0, unit="Hz", doc="Pitch, where it can vary.")
    duration: Input[float] = Input(float, default=0.2, above=0, unit="s", doc="Length, where it can vary.")

    def update(self) -> Status:
        self.robot.tone_request = Tone(self.frequency, self.duration)
        return Status.SUCCESS
