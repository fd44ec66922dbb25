"""The simulated EV3, doors and camera against the figures in docs/simulator.md."""

import math

import numpy as np
import pytest

from missiontree.perception.overhead import darkness
from missiontree.perception.sonar_model import SonarModel
from tests.helpers import ROOM, drive, simulator

DOOR = "doors: [{ends: [[0.6, -0.3], [0.6, 0.3]], open_s: 3, closed_s: 5, phase_s: 0}]\n"


def ev3(text="", seed=0, **options):
    return simulator(text, seed, robot="ev3", **options)


def echoes(robot, seconds):
    return np.array([observation.echo.range for observation in drive(robot, seconds)[1::2]])


def test_a_facing_wall_echoes_with_two_centimetres_of_noise():
    ranges = echoes(ev3("walls: [[[1, -5], [1, 5]]]", start="{at: [0, 0], heading_deg: 15}"), 20)
    assert (ranges.mean(), ranges.std()) == pytest.approx((1.0, 0.02), abs=0.004)


def test_a_slanted_wall_gives_long_or_missing_echoes_equally():
    ranges = echoes(ev3("walls: [[[0.2, -9], [0.2, 9]]]", start="{at: [0, 0], heading_deg: 80}"), 20)
    nearest = 0.2 / math.cos(math.radians(57.5))
    assert np.isnan(ranges).mean() == pytest.approx(0.5, abs=0.1)
    assert np.nanpercentile(ranges, (5, 95)) / nearest == pytest.approx((1.24, 1.96), rel=0.12)


def test_the_turret_takes_time_and_is_silent_meanwhile():
    robot = ev3(ROOM)
    arrival = next(o.echo for o in drive(robot, 2, turret=math.pi) if o.echo and o.echo.bearing)
    assert (arrival.bearing, arrival.time) == pytest.approx((math.pi, 1.2), abs=0.051)


def test_the_wheels_differ_from_run_to_run():
    turn_errors, veers = [], []
    for seed in range(80):
        robot = ev3(seed=seed)
        wheels = drive(robot, 4, angular=7)[-1].wheels
        turn_errors.append(robot.true_pose.theta / ((wheels.right - wheels.left) / 0.12) - 1)
        robot = ev3(seed=seed)
        drive(robot, 1, linear=0.45)
        twist = robot.motors.twist
        veers.append(twist.angular * 0.12 / twist.linear)
    assert np.std(turn_errors) == pytest.approx(0.03, rel=0.2)
    assert np.std(veers) == pytest.approx(0.005 * math.sqrt(2), rel=0.2)


def test_the_turret_points_two_degrees_off():
    """A post two degrees outside the cone is heard when the error exceeds that: in 16 % of the runs."""
    bearing = math.radians(24.5)
    x, y = math.cos(bearing), math.sin(bearing)
    post = f"walls: [[[{x}, {y}], [{2 * x}, {2 * y}]]]"
    first = [ev3(post, seed) for seed in range(200)]
    assert np.mean([drive(robot, 0.1)[-1].echo.range < 1.1 for robot in first]) == pytest.approx(
        0.16, abs=0.07
    )
    robot, heard = ev3(post), []
    for _ in range(150):  # and it is drawn again after each move
        drive(robot, 0.15, turret=0.1)
        heard.append(drive(robot, 0.35, turret=0.0)[-1].echo.range < 1.1)
    assert np.mean(heard) == pytest.approx(0.16, abs=0.08)


def test_the_sonar_model_predicts_the_simulator():
    text = (
        ROOM
        + "boxes: [{at: [1, 0.6], size: [0.5, 0.4], heading_deg: 20}, {at: [-0.7, -0.9], size: [0.3, 0.9]}]"
    )
    agreed = []
    for heading in range(0, 360, 6):
        robot = ev3(text, heading, start=f"{{at: [0.2, 0], heading_deg: {heading}}}")
        model = SonarModel(robot.course.shapes, math.radians(22.5), math.radians(45), 2.55)
        expected = model.expect(np.array([robot.true_pose]), 0.0)[0][0]
        if expected < 2.4:
            agreed.append(abs(np.median(echoes(robot, 0.6)) - expected) < 0.07)
    assert len(agreed) > 45
    assert np.mean(agreed) > 0.88


def test_the_gyro_counts_whole_degrees_with_a_scale_error_and_drift():
    scales, drifts = [], []
    for seed in range(40):
        robot = ev3(seed=seed)
        angle = drive(robot, 4, angular=7)[-1].gyro.angle
        assert math.degrees(angle) == pytest.approx(round(math.degrees(angle)))
        scales.append(angle / robot.true_pose.theta - 1)
        drifts.append(math.degrees(ev3(seed=seed).observe(500.0).gyro.angle) / 500)
    assert (np.std(scales), np.std(drifts)) == pytest.approx((0.005, 0.02), rel=0.3)


def test_a_shut_door_stops_the_robot():
    robot = ev3(DOOR)
    assert drive(robot, 7, linear=0.1)[-1].bumpers.left_front
    assert robot.referee.verdict().reason.startswith("struck a door")


def test_a_door_waits_for_the_robot_to_clear_it():
    robot = ev3(DOOR)
    drive(robot, 2, linear=0.3)
    drive(robot, 2)
    assert robot.world.doors_open == [True]
    drive(robot, 1.5, linear=0.2)
    assert (robot.world.doors_open, robot.referee.verdict().contacts) == ([False], 0)


def test_the_camera_shows_shut_doors_and_a_noisy_pose():
    views = [
        o.overhead
        for o in drive(ev3(DOOR + "bounds: [[-1, -0.5], [1, 1.5]]\ncamera: {pixels: 40}"), 20)[3::4]
    ]
    assert darkness(views[0].image).max() < 0.5
    dark = np.argwhere(darkness(views[20].image) > 0.5)
    assert (dark.min(axis=0).tolist(), dark.max(axis=0).tolist()) == ([31, 4], [32, 15])
    assert np.std([view.pose for view in views], axis=0) == pytest.approx(
        (0.01, 0.01, math.radians(2)), rel=0.25
    )
