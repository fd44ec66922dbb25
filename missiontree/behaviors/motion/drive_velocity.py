import math

from missiontree.onboard.leaves import RobotAction
from missiontree.onboard.moves import BLIND_BEHIND, LEAST_ROOM_BEHIND
from missiontree.trees import Input, Steps

_PUSHES_FOR = 0.3  # s, so that a Bumped or WaitForBump beside it has its say first


class DriveVelocity(RobotAction):
    """Drive at a speed and a turn rate, for a time or until halted. Fail if it is left pushing on something.

    It avoids nothing. The ports are read on every tick, so another node can steer it.
    """

    speed: Input[float] = Input(float, default=0.0, unit="m/s", doc="Negative is backwards.")
    turn_rate: Input[float] = Input(float, default=0.0, unit="rad/s", doc="Positive is to the left.")
    duration: Input[float | None] = Input(
        float, default=None, at_least=0, unit="s", doc="If given, succeed after this long."
    )

    def steps(self) -> Steps:
        robot, free_at = self.robot, self.robot.mission_time
        for _ in self.wait(math.inf if self.duration is None else self.duration):
            speed = self.speed
            is_pushing = robot.bumped if speed > 0 else speed < 0 and robot.blockage.direction < 0
            if not is_pushing:
                free_at = robot.mission_time
            elif robot.mission_time - free_at > _PUSHES_FOR:
                return self.fail("bumped into something")
            if speed < 0 and robot.room_behind < LEAST_ROOM_BEHIND:
                return self.fail(BLIND_BEHIND)
            self.drive(speed, self.turn_rate)
            yield
        return None
