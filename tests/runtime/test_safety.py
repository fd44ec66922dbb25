"""The gate and the cycle, on the fake robot."""

import math
from dataclasses import replace

import pytest

from missiontree.behaviors import RobotAction
from missiontree.hal import EV3, NEATO, STOP, Robot, Sensor
from missiontree.hal.fake import FakeRobot
from missiontree.runtime.cycle import Cycle
from missiontree.runtime.result import Outcome
from missiontree.runtime.runner import Runner
from missiontree.trees import Parallel, Sequence, Sleep, Status
from tests.helpers import simulator

WITH_DROP_SENSORS = replace(NEATO, sensors=NEATO.sensors | {Sensor.CLIFF})


class Go(RobotAction):
    def __init__(self, linear=0.2, angular=0.0, turret=None, status=Status.RUNNING):
        super().__init__()
        self.motion, self.bearing, self.result = (linear, angular), turret, status

    def update(self):
        self.drive(*self.motion)
        if self.bearing is not None:
            self.aim(self.bearing)
        return self.result


class Relay(Robot):
    """Someone else's backend, which knows only the three abstract methods."""

    def __init__(self, spec=NEATO):
        self.fake, self.changes = FakeRobot(spec), {}
        self.spec, self.clock = self.fake.spec, self.fake.clock

    def read(self):
        return replace(self.fake.read(), **self.changes)

    def write(self, command):
        self.fake.write(command)

    def stop(self):
        self.fake.stop()


def step_for(cycle, seconds):
    for _ in range(round(20 * seconds)):
        cycle.step()
        cycle.robot.clock.advance(0.05)
    return cycle.command


def run(root, robot, **options):
    return Runner(Cycle(root, robot, {}, 0, **options), time_limit=10).run()


@pytest.mark.parametrize(
    ("spec", "field", "name", "allowed"),
    [
        (NEATO, "wheels", "wheel encoders", 0.6),
        (NEATO, "scan", "lidar", 1.3),
        (NEATO, "acceleration", "accelerometer", 0.6),
        (NEATO, "bumpers", "bumpers", 0.6),
        (EV3, "gyro", "gyro", 0.6),
        (WITH_DROP_SENSORS, "cliff", "drop sensors", 0.3),
    ],
)
def test_an_old_reading_stops_the_wheels_and_the_missions_clock_until_a_new_one(spec, field, name, allowed):
    robot = Relay(spec)
    cycle = Cycle(Go(), robot, {}, 0)
    robot.changes = {field: getattr(robot.read(), field)}
    assert step_for(cycle, allowed - 0.05).linear == 0.2
    assert (step_for(cycle, 3.0), cycle.stale) == (STOP, [name])
    assert cycle.mission_time == pytest.approx(allowed, abs=0.06)
    robot.changes = {}
    assert step_for(cycle, 3.0).linear == 0.2
    robot.changes = {field: getattr(robot.read(), field)}
    assert step_for(cycle, 3.0) == STOP  # the first wait is not held against it


def test_encoders_that_stay_silent_end_the_run():
    robot = Relay()
    robot.changes = {"wheels": robot.read().wheels}
    assert run(Go(), robot).reason == "no fresh reading from the wheel encoders for 5 s"


def test_a_sensor_that_has_never_reported_is_stale():
    robot = Relay()
    robot.changes = {"bumpers": None}
    assert step_for(Cycle(Go(), robot, {}, 0), 0.1) == STOP


def test_a_link_that_is_down_stops_the_wheels_for_as_long_as_its_driver_tries():
    robot = Relay()
    cycle = Cycle(Go(), robot, {}, 0)
    step_for(cycle, 0.5)
    robot.changes = {"is_link_up": False}
    assert (step_for(cycle, 8.0), cycle.stale) == (STOP, ["link"])
    assert "was lost" in cycle.state.reports[0]


@pytest.mark.parametrize("number", [math.nan, math.inf])
@pytest.mark.parametrize("what", ["linear", "angular", "turret"])
def test_what_is_not_a_number_never_reaches_the_robot(what, number):
    robot = FakeRobot(EV3)
    result = run(Go(**{what: number}), robot)
    assert (result.status, str(number) in result.reason) == (Outcome.FAILURE, True)
    assert set(robot.commands) == {STOP}


def test_a_leaf_that_was_halted_in_its_tick_neither_drives_nor_aims():
    race = Parallel([Go(turret=1.0), Sleep(msec=200)], success_count=1)
    robot = FakeRobot(EV3)
    cycle = Cycle(Sequence([race, Sleep(msec=900)]), robot, {}, 0)
    step_for(cycle, 0.25)
    assert [(each.linear, each.turret) for each in robot.commands] == [(0.2, 1.0)] * 4 + [(0.0, None)]


def test_a_finished_leaf_gives_way_to_a_running_one():
    both = Parallel([Go(0.1), Go(-0.1, status=Status.SUCCESS)])
    assert step_for(Cycle(both, FakeRobot(), {}, 0), 0.05).linear == 0.1


def test_turns_and_the_turret_are_kept_within_their_limits():
    command = step_for(Cycle(Go(0.0, 99.0, turret=-9.0), FakeRobot(EV3), {}, 0), 0.05)
    assert (command.angular, command.turret) == pytest.approx((EV3.drive.max_turn_rate, -math.pi))


def test_a_tick_that_comes_to_a_breakpoint_does_not_drive():
    cycle = Cycle(Parallel([Go(), Sleep(msec=900)]), FakeRobot(), {}, 0)
    cycle.debugger.apply({"do": "breakpoint", "node": 2, "on": True})
    assert step_for(cycle, 0.05) == STOP


@pytest.mark.parametrize(("side", "other"), [("left", "right"), ("right", "left")])
def test_a_drop_under_either_corner_ends_the_run(side, other):
    robot = FakeRobot(WITH_DROP_SENSORS)
    robot.meet_drop(**{other: False})
    result = run(Go(), robot)
    assert (result.status, f"drop under the robot's {side}" in result.reason) == (Outcome.FAULT, True)
    assert set(robot.commands) == {STOP}


def test_only_a_real_robot_without_drop_sensors_is_warned_about_stairs():
    def warnings(robot, **options):
        return [each for each in run(Sleep(msec=200), robot, **options).warnings if "stairs" in each]

    assert warnings(Relay()) == [
        "Nothing stops this robot at stairs. Keep it away from stairs and table edges."
    ]
    assert "--without" in warnings(Relay(WITH_DROP_SENSORS), ignored=frozenset({Sensor.CLIFF}))[0]
    assert warnings(Relay(WITH_DROP_SENSORS)) == warnings(FakeRobot()) == warnings(simulator()) == []
