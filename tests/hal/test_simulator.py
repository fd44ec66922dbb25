"""The simulated Neato against the figures in docs/simulator.md."""

import math

import numpy as np
import pytest
from scipy.constants import g

from missiontree.geometry import wrap_angle
from missiontree.hal import NEATO
from tests.helpers import ROOM, drive, simulator

HILL = "hills: [{at: [0, 0], radius: 3, top_radius: 0.5, height: 0.5}]\n"
HILL_SLOPE = math.atan(1.5 * 0.5 / 2.5)  # halfway down the flank


def ranges_at_rest(text, seed, sweeps=30, **options):
    observations = drive(simulator(text, seed, **options), sweeps / 5)
    return np.array([observation.scan.ranges for observation in observations[3::4]])


def test_commands_take_effect_late_and_speed_builds_slowly():
    wheels = [observation.wheels.left for observation in drive(simulator(), 2, linear=9)]
    assert wheels[0] == 0
    assert wheels[9] == pytest.approx(0.5 * 0.5 * (0.5 - 0.06) ** 2, abs=0.001)
    assert wheels[-1] - wheels[-21] == pytest.approx(0.3, abs=0.002)
    assert np.array(wheels) * 1000 == pytest.approx(np.round(np.array(wheels) * 1000))


def test_a_command_that_is_not_renewed_runs_out():
    robot = simulator()
    drive(robot, 1, linear=0.3)
    robot.clock.advance(2)
    stopped_at = robot.read().wheels.left
    robot.clock.advance(1)
    assert robot.read().wheels.left == stopped_at


def test_the_seed_alone_decides_the_run():
    def ending(seed):
        robot = simulator(ROOM, seed)
        return drive(robot, 1, 0.2, 0.3)[-1].scan.ranges.tobytes(), robot.true_pose

    assert ending(1) == ending(1)
    assert ending(1) != ending(2)


def test_the_wheels_differ_from_run_to_run():
    turn_errors, distance_errors = [], []
    for seed in range(60):
        robot = simulator(seed=seed)
        wheels = drive(robot, 3, linear=0.3)[-1].wheels
        distance_errors.append(robot.true_pose.x - wheels.left)
        heading, wheels = robot.true_pose.theta, drive(robot, 4, angular=2.4)[-1].wheels
        turn_errors.append((robot.true_pose.theta - heading) / ((wheels.right - wheels.left) / 0.248) - 1)
    assert np.std(turn_errors) == pytest.approx(0.02, rel=0.25)
    assert np.std(distance_errors) == pytest.approx(math.hypot(0.003 * 0.79, 0.003 * 0.89) / 2**0.5, rel=0.25)


def test_a_wall_stops_the_body_but_not_the_encoders():
    robot = simulator("walls: [[[0.5, -1], [0.5, 1]]]")
    last = drive(robot, 4, linear=0.3)[-1]
    assert 0 < robot.course.shapes.gaps(NEATO.footprint, robot.true_pose)[0].min() < 0.001
    assert robot.true_pose.x < 0.341
    assert last.wheels.left > 1
    assert last.bumpers.left_front or last.bumpers.right_front


def test_backing_into_a_wall_presses_no_bumper_but_the_referee_sees_it():
    robot = simulator("walls: [[[-0.3, -1], [-0.3, 1]]]")
    assert not drive(robot, 2, linear=-0.2)[-1].bumpers.pressed
    assert robot.referee.verdict().contacts == 1


def test_the_lidar_sits_behind_the_axle_and_its_noise_grows_with_range():
    runs = np.array([ranges_at_rest(ROOM, seed, 20) for seed in range(12)])
    ahead, behind = runs[:, :, 0], runs[:, :, 180]
    assert np.nanmedian(ahead) == pytest.approx(2.09, abs=0.01)
    assert np.nanmedian(behind) == pytest.approx(1.91, abs=0.01)
    lit = ahead[np.isfinite(ahead).sum(axis=1) > 10]
    assert np.nanstd(lit, axis=1, ddof=1).mean() == pytest.approx(0.001 + 0.0015 * 2.09**2, rel=0.15)
    assert np.nanmean(lit, axis=1).std() == pytest.approx(0.005 * 2.09, rel=0.6)


def test_a_fifth_of_the_walls_stay_dark_and_other_beams_are_lost_at_random():
    lost = np.isnan([ranges_at_rest(ROOM, seed) for seed in range(5)])
    dark = lost.all(axis=1)
    assert dark.mean() == pytest.approx(0.2, abs=0.03)
    assert lost.mean(axis=1)[~dark].mean() == pytest.approx(0.02, abs=0.005)


def test_more_beams_are_lost_beyond_three_metres():
    def lost_share(distance):
        return np.isnan(
            ranges_at_rest(f"cylinders: [{{at: [{distance + 4}, 0], radius: 4}}]", 0, 200)[:, :6]
        ).mean()

    assert lost_share(2.5) == pytest.approx(0.02, abs=0.012)
    assert lost_share(3.5) == pytest.approx(0.12, abs=0.03)


def test_glancing_and_distant_walls_give_no_return():
    near = ranges_at_rest("walls: [[[-9, 0.5], [9, 0.5]]]", 0)
    assert np.isnan(near[:, :20]).all()
    assert np.isfinite(near[:, 21:60]).any()
    assert np.isnan(ranges_at_rest("walls: [[[-9, 5.3], [9, 5.3]]]", 0, 3)).all()


def test_a_sweep_made_while_turning_is_smeared():
    robot = simulator("cylinders: [{at: [3, 0], radius: 0.2}]")
    drive(robot, 5, angular=2.0)
    bearing = np.flatnonzero(np.isfinite(robot.read().scan.ranges)).mean() / 360 * math.tau
    turned_since = 2.0 * 0.2 * (1 - bearing / math.tau)
    assert turned_since > 0.15
    assert wrap_angle(bearing + robot.true_pose.theta) == pytest.approx(turned_since, abs=0.05)


def test_facing_downhill_the_lidar_sees_the_floor():
    ranges = ranges_at_rest(HILL, 0, 3, start="{at: [1.75, 0]}")
    assert 0.8 < np.nanmedian(ranges[:, 0]) < 1.5
    assert np.isnan(ranges[:, 180]).all()


def test_the_accelerometer_feels_slope_noise_and_an_offset():
    runs = np.array(
        [
            [o.acceleration.x / g for o in drive(simulator(HILL, seed, start="{at: [-1.75, 0]}"), 1)]
            for seed in range(40)
        ]
    )
    assert runs.mean() == pytest.approx(math.sin(HILL_SLOPE), abs=0.01)
    assert runs.std(axis=1, ddof=1).mean() == pytest.approx(0.01, rel=0.15)
    assert runs.mean(axis=1).std() == pytest.approx(0.02, rel=0.3)


def test_the_accelerometer_feels_the_robot_speed_up():
    robot = simulator()
    at_rest = np.mean([o.acceleration.x for o in drive(robot, 2)])
    speeding_up = np.mean([o.acceleration.x for o in drive(robot, 0.6, linear=0.3)[2:]])
    assert speeding_up - at_rest == pytest.approx(0.5, abs=0.1)


def test_crossing_a_slope_slides_downhill():
    slides = []
    for seed in range(10):
        robot = simulator(HILL, seed, start="{at: [1.75, -0.1], heading_deg: 90}")
        slides.append(drive(robot, 1, linear=0.3)[-1].wheels.left)
        slides[-1] = (robot.true_pose.x - 1.75) / slides[-1]
    assert np.mean(slides) == pytest.approx(0.2 * math.sin(HILL_SLOPE), rel=0.15)


def test_a_kidnap_goes_unnoticed_by_the_encoders():
    robot = simulator("kidnaps: [{at_s: 0.5, to: {at: [3, 4]}}]")
    assert drive(robot, 1)[-1].wheels.left == 0
    assert robot.true_pose[:2] == (3, 4)


def test_a_drawn_start_has_room_to_turn():
    starts = [
        simulator(ROOM, seed, start="{within: [[1, 1], [2, 1], [2, 2], [1, 2]]}").start for seed in range(30)
    ]
    assert all(1 <= value <= 2 - 0.232 for start in starts for value in start[:2])
    assert len(set(starts)) == 30
