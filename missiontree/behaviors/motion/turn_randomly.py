import math

from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import turn_by
from missiontree.trees import Input, Steps


class TurnRandomly(RobotAction):
    """Turn on the spot by a random angle. The run's seed decides it, so a run can be repeated."""

    min_deg: Input[float] = Input(float, default=45.0, at_least=0, unit="deg", doc="The smallest turn.")
    max_deg: Input[float] = Input(float, default=180.0, at_least=0, unit="deg", doc="The largest turn.")
    side: Input[str] = Input(str, default="either", choices=("left", "right", "either"), doc="Which way.")
    speed: Input[float] = Input(float, default=1.5, above=0, unit="rad/s", doc="Top turn rate.")

    def validate(self) -> None:
        if self.min_deg > self.max_deg:
            raise ValueError(f"min_deg is {self.min_deg:g}, which is more than max_deg, {self.max_deg:g}.")

    def steps(self) -> Steps:
        self.validate()
        rng = self.robot.rng
        is_left = rng.random() < 0.5 if self.side == "either" else self.side == "left"
        angle_deg = rng.uniform(self.min_deg, self.max_deg)
        self.feedback_message = f"{angle_deg:.0f}° to the {'left' if is_left else 'right'}"
        return (yield from turn_by(self, math.radians(angle_deg if is_left else -angle_deg), self.speed))
