"""Every motion finishes or fails with a reason, on wheels that are not as described."""

import math

import pytest

from missiontree.behaviors import (
    AscendGradient,
    BackUp,
    DriveDistance,
    DriveLegs,
    FollowCurve,
    FollowRoute,
    FollowWall,
    MoveToOpenSpace,
    RobotAction,
    Stop,
    Turn,
)
from missiontree.geometry import Path
from missiontree.hal import EV3, Command
from missiontree.hal.fake import FakeRobot
from missiontree.hal.sim.roughness import Roughness
from missiontree.navigation.routing.route import Route
from missiontree.runtime.cycle import Cycle
from missiontree.runtime.result import Outcome
from missiontree.runtime.runner import Runner
from missiontree.trees import Parallel, Sequence
from tests.helpers import ROOM, simulator

ROUTE = Route(Path([(0, 0), (0.4, 0.3), (0.8, 0.3)]))
MOTIONS = {
    "Turn": lambda: Turn(angle_deg=90),
    "DriveDistance": lambda: DriveDistance(distance=0.5),
    "BackUp": BackUp,
    "DriveLegs": lambda: DriveLegs(route=ROUTE),
    "FollowCurve": lambda: FollowCurve(path=ROUTE.path),
    "FollowRoute": lambda: FollowRoute(route=ROUTE),
    "FollowWall": lambda: FollowWall(travel=0.5, distance=1.6),
    "MoveToOpenSpace": lambda: MoveToOpenSpace(distance=0.5),
}


class ChangeOfMind(RobotAction):
    drives = False

    def steps(self):
        while True:
            for end in (1.7, -1.7):  # neither can be reached before the next change
                self.blackboard["route"] = Route(Path([self.robot.map_pose.position, (end, 0)]))
                yield from self.wait(6)


def run(node, robot):
    return Runner(Cycle(node, robot, {}, seed=0), time_limit=60).run()


@pytest.mark.parametrize("name", MOTIONS)
@pytest.mark.parametrize("dead_speed", [0.02, 0.04])
def test_it_finishes_on_wheels_that_ignore_slow_speeds(name, dead_speed):
    result = run(MOTIONS[name](), simulator(ROOM, rough=Roughness(dead_speed=dead_speed)))
    assert (result.status, result.reason) == (Outcome.SUCCESS, "")


@pytest.mark.parametrize("make", [*MOTIONS.values(), AscendGradient], ids=[*MOTIONS, "AscendGradient"])
def test_it_fails_with_the_cause_on_wheels_that_never_turn(make):
    result = run(make(), simulator(ROOM, rough=Roughness(dead_speed=9)))
    assert result.reason.startswith("the wheels do not turn")
    assert result.time_s < 12


def test_a_follower_that_is_sent_back_and_forth_gives_up():
    tree = Parallel([ChangeOfMind(), FollowRoute(route="{route}")], success_count=1, failure_count=1)
    assert run(tree, simulator(ROOM)).reason.startswith("keeps going back and forth")


@pytest.mark.parametrize("kind", ["neato", "ev3"])
@pytest.mark.parametrize("delay", [0.06, 0.25])
@pytest.mark.parametrize("acceleration_factor", [0.5, 3])
def test_turns_land_on_their_headings_however_the_wheels_respond(kind, delay, acceleration_factor):
    rough = Roughness(0.02, delay, 0.02, acceleration_factor=acceleration_factor)
    robot = simulator(ROOM, rough=rough, robot=kind)
    cycle = Cycle(Sequence([Turn(angle_deg=angle) for angle in (90, -40, 5)]), robot, {}, seed=0)
    result = Runner(cycle, time_limit=60).run()
    assert (result.status, result.time_s < 12) == (Outcome.SUCCESS, True)
    assert math.degrees(robot.true_pose.theta) == pytest.approx(55, abs=3.5)
    assert cycle.state.dynamics.command_delay == pytest.approx(delay, abs=0.035)


def test_a_turn_fails_if_the_wheels_spin_and_the_gyro_says_that_the_body_does_not():
    robot = FakeRobot(EV3)
    runner = Runner(Cycle(Turn(angle_deg=90), robot, {}, seed=0), time_limit=60)
    runner.observers.append(lambda: robot.slip(-math.degrees(robot.command.angular / 20)))
    assert runner.run().reason.startswith("got stuck")


def test_a_speed_too_slow_for_the_wheels_is_named():
    result = run(DriveDistance(distance=0.1, speed=0.01), simulator(rough=Roughness(dead_speed=0.02)))
    assert "Ask for more speed" in result.reason


def test_a_slow_motion_is_not_taken_for_a_stuck_one(fake_robot):
    slow = Sequence([DriveDistance(distance=0.1, speed=0.005), Turn(angle_deg=20, speed=0.02)])
    assert run(slow, fake_robot).status is Outcome.SUCCESS


def test_stop_fails_if_the_wheels_go_on():
    class Runaway(FakeRobot):
        command = Command(0.1)

    assert run(Sequence([DriveDistance(distance=0.1), Stop()]), Runaway()).reason == "the wheels do not stop"
