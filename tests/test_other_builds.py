"""Trees on robots that are built differently: no bumpers, a fixed sonar, a lidar that does not see behind."""

import math

import pytest

import missiontree
from missiontree import Status, action, condition
from missiontree.behaviors import BackUp, Bumped, DriveDistance, PathBlocked, SweepTurret, Turn
from missiontree.hal import EV3, Sensor
from missiontree.hal.sim.course_file import read_course
from missiontree.hal.sim.simulator import Simulator
from missiontree.testing import FakeRobot, simulate, tick, tick_for, tick_until_done
from missiontree.trees import ForceSuccess, Inverter, ReactiveFallback, Sequence
from tests.helpers import ROOM, document

HALF_BLIND = (
    "like: turtlebot3\nbody: {radius: 0.21}\nlidar: {x: 0.1, beams: 720, field_deg: 270, noise: 0.01}"
)


@pytest.fixture
def room(write):
    """A course whose walls are 2 m from the origin, for a model or for the lines of a robot file."""

    def make(robot, x=0.0, heading_deg=0, more=""):
        if ":" in robot:
            robot = write("bot.yaml", f"format: 1\n{robot}\n").name
        start = f"start: {{at: [{x}, 0], heading_deg: {heading_deg}}}"
        return write("room.yaml", f"format: 1\nrobot: {robot}\ntime_limit_s: 60\n{start}\n{ROOM}{more}")

    return make


def drive_in(world, tree, seed=0):
    robot = Simulator(read_course(world), seed)
    return missiontree.run(tree, robot=robot, world=world), robot


@pytest.mark.parametrize(
    ("mission", "robot"),
    [
        *(
            (mission, "turtlebot3")
            for mission in ("gauntlet", "navigate", "explore", "tile-grid", "kidnapped")
        ),
        ("kidnapped", "ev3-educator"),
        ("follow-line", "ev3-educator"),
    ],
)
def test_a_shipped_mission_runs_on_another_robot(mission, robot):
    result = simulate(mission, robot=robot, family=mission, seed=1)
    assert result.passed, result


@pytest.mark.parametrize("mission", ["wall-maze", "gauntlet", "navigate", "explore", "door-maze"])
def test_it_needs_neither_an_accelerometer_nor_bumpers(mission):
    assert missiontree.check(mission, robot="sim:turtlebot3") == []


def test_a_mission_that_the_robot_cannot_do_is_still_refused():
    assert "accelerometer" in missiontree.check("triple-threat", robot="turtlebot3")[0].message


@pytest.mark.parametrize(
    ("body", "errors"),
    [
        ('<IfThenElse><HasSensor sensor="sonar"/><SweepTurret/><FindWall/></IfThenElse>', 0),
        ('<IfThenElse><HasSensor sensor="lidar"/><SweepTurret/><FindWall/></IfThenElse>', 1),
        ('<Sequence><HasSensor sensor="sonar"/><SweepTurret/></Sequence>', 0),
        ('<Sequence><SweepTurret/><HasSensor sensor="sonar"/></Sequence>', 1),
        ('<Fallback><Inverter><HasSensor sensor="sonar"/></Inverter><SweepTurret/></Fallback>', 0),
        ('<Fallback><HasSensor sensor="sonar"/><SweepTurret/></Fallback>', 1),
    ],
)
def test_check_passes_over_only_what_has_sensor_rules_out(body, errors):
    assert len(missiontree.check(missiontree.from_xml(document(body)), robot="neato")) == errors


@condition
def near(node):
    return node.robot.distance_ahead() < 0.3


@pytest.mark.parametrize("guard", [near, PathBlocked])
@pytest.mark.parametrize("robot", ["ev3", "ev3-educator", "like: ev3\nturret_port: none", "turtlebot3"])
def test_it_stops_short_of_a_wall_by_whichever_range_sensor_it_has(room, robot, guard):
    result, simulated = drive_in(room(robot, 0.5), ReactiveFallback([guard(), DriveDistance(distance=5)]))
    assert result.passed
    assert 2 - simulated.true_pose.x - simulated.spec.footprint.nose == pytest.approx(0.26, abs=0.07)


@pytest.mark.parametrize("guard", [near, PathBlocked])
def test_a_turret_that_was_left_aside_looks_ahead_before_the_robot_drives(room, guard):
    dash = ReactiveFallback([guard(), DriveDistance(distance=5, speed=0.4)])
    result, robot = drive_in(
        room("ev3", 1.7, 90), Sequence([SweepTurret(bearings=2), Turn(angle_deg=-90), dash])
    )
    assert result.passed
    assert robot.true_pose.x == pytest.approx(1.7, abs=0.01)


@pytest.mark.parametrize("build", ["sonar: none", "sonar: {x: 0, heading_deg: 90}"])
def test_with_nothing_that_looks_ahead_the_error_says_so(room, build):
    world = room(f"like: ev3-educator\n{build}")
    result = simulate(near(), world=world)
    assert ("no ultrasonic sensor that faces ahead" in result.reason, result.traceback) == (True, "")
    assert missiontree.check(PathBlocked(), world=world)[0].is_error


def test_a_fixed_sonar_sweeps_by_turning_the_robot_and_must_keep_reading():
    fake, sweep = FakeRobot("ev3-educator"), SweepTurret(bearings=2)
    fake.see_wall("left", 0.5)
    assert tick_until_done(sweep, fake) is Status.SUCCESS
    assert (math.isnan(sweep.ranges[0]), sweep.ranges[1]) == (True, pytest.approx(0.43, abs=0.01))
    fake.freeze(Sensor.SONAR)
    tick_for(DriveDistance(distance=1), fake, 1.0)
    assert fake.command.linear == 0


@pytest.mark.parametrize("speed", [0.05, 0.2])
def test_with_no_bumpers_spinning_wheels_count_as_a_bump_until_it_backs_off(room, speed):
    push = ForceSuccess(DriveDistance(distance=2, speed=speed))
    result, robot = drive_in(
        room("turtlebot3", 1.7), Sequence([push, Bumped(), BackUp(), Inverter(Bumped())])
    )
    assert result.status == "SUCCESS", result
    assert result.tree.root.children[1].robot.pose.x == pytest.approx(robot.true_pose.x - 1.7, abs=0.04)
    assert robot.motors.encoders[0] + 0.15 < 0.195 + 0.3  # m that the wheels spun, beyond the way to the wall


def test_with_no_bumpers_and_no_lidar_stalled_wheels_count_as_a_bump():
    fake, drive = FakeRobot(EV3.without([Sensor.BUMPERS])), DriveDistance(distance=1)
    fake.write = lambda _: None
    assert tick_for(drive, fake, 1.3) is Status.FAILURE
    assert tick(Bumped(), fake) is Status.SUCCESS


@action
def reverse(node):
    for _ in node.wait(6):
        node.drive(-0.2)
        yield


@pytest.mark.parametrize(
    "leaf",
    [lambda: BackUp(distance=0.6), lambda: DriveDistance(distance=-0.6), reverse],
    ids=["BackUp", "Drive", "own"],
)
@pytest.mark.parametrize("ahead", [0, 0.3])
def test_it_never_backs_into_what_its_lidar_has_not_seen(room, leaf, ahead):
    world = room(HALF_BLIND, more="cylinders: [{at: [-0.27, 0], radius: 0.04}]")
    result, robot = drive_in(world, Sequence([DriveDistance(distance=ahead), leaf()]))
    assert result.referee.contacts == 0
    assert robot.true_pose.x == pytest.approx(0.03, abs=0.04)
    assert ahead or "has not seen" in result.reason + "".join(result.warnings)


def test_it_backs_over_floor_that_it_saw_before_it_turned(room):
    result, robot = drive_in(room(HALF_BLIND), Sequence([Turn(angle_deg=180), DriveDistance(distance=-1)]))
    assert result.passed, result
    assert robot.true_pose.x == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    "lidar", ["beams: 60", "beams: 2400, rate_hz: 15", "field_deg: 180, y: 0.06, x: 0.05", "rate_hz: 2"]
)
def test_go_to_gets_round_a_box_with_any_lidar(room, lidar):
    box = "boxes: [{at: [0.5, 0], size: [0.3, 0.8]}]\n"
    box += "goals: [stop: {at: [1.3, 0], radius: 0.1}]\nreveal: [start]"
    world = room(f"like: turtlebot3\nlidar: {{{lidar}}}", -0.5, more=box)
    result = simulate(missiontree.from_xml(document('<GoTo goal="1.3,0"/>')), world=world)
    assert result.passed, result
