"""Work that is done only now and then, or spread over ticks, must still be there when it matters."""

import gc
import math

import numpy as np
import pytest

from missiontree.behaviors import RobotState
from missiontree.geometry import Twist
from missiontree.geometry.arrays import unit_vectors
from missiontree.geometry.shapes import Shapes
from missiontree.hal.sim.roughness import Roughness
from missiontree.navigation.driving.driver import Driver
from missiontree.navigation.routing.route import Route
from missiontree.navigation.stride import Stride
from missiontree.navigation.turns import Turns
from missiontree.perception.history import History
from missiontree.runtime.timing import short_collections
from tests.helpers import ROOM, drive, simulator


def state_of(robot):
    state = RobotState(robot.spec, np.random.default_rng(0))
    state.update(robot.read())
    return state


def ticks(robot, state, seconds, *command):
    for _ in range(round(20 * seconds)):
        state.update(*drive(robot, 0.05, *command))
        yield


def test_a_job_waits_for_a_free_tick_but_never_for_long():
    turns = Turns()
    assert turns.take("first")
    assert [turns.take("second") for _ in range(4)] == [False, False, True, False]
    turns.is_taken = False
    assert turns.take("second")


def test_shared_work_skips_the_busy_ticks_and_keeps_its_result():
    turns, done_on, results = Turns(), [], []

    def work():
        done_on.append(tick)
        yield
        done_on.append(tick)
        return "a route"

    def leaf():
        results.append((yield from turns.share("job", work())))

    steps = leaf()
    for tick in range(5):
        turns.is_taken = tick in (0, 2)
        next(steps, None)
    assert (done_on, results) == ([1, 3], ["a route"])


@pytest.mark.parametrize(("command", "times"), [((0, 0), 2), ((0.25, 0), 8), ((0, 2.0), 15)])
def test_a_stride_is_due_by_time_distance_and_turning(command, times):
    robot = simulator()
    state = state_of(robot)
    stride = Stride(state, 0.12, 2.0)
    assert sum(stride.take() for _ in ticks(robot, state, 4, *command)) == pytest.approx(times, abs=1)


def test_few_scans_are_matched_while_cruising_and_the_pose_is_right_at_rest():
    robot = simulator(ROOM, rough=Roughness(wheel_base_factor=1.05))
    state = state_of(robot)
    for command in ((0.2, 0), (0, 1.5), (0, 0), (0, -1.5), (0.2, 0), (0, 0)):
        list(ticks(robot, state, 1, *command))
    matched = {}
    for _ in ticks(robot, state, 6, 0.2, 0.1):
        matched[state.cloud.time] = state._tracker.has_matched
    assert 0.15 < np.mean(list(matched.values())) < 0.45
    list(ticks(robot, state, 0.8))
    assert state.pose.distance_to(robot.true_pose) < 0.02
    assert state.pose.theta == pytest.approx(robot.true_pose.theta, abs=0.015)


@pytest.mark.parametrize("wait", [0.2, 0.4, 0.6])
def test_something_that_is_put_in_the_way_is_avoided_from_the_very_next_scan(fake_robot, wait):
    fake_robot.see_wall("left", 1.5)
    state = state_of(fake_robot)
    driver = Driver(state)
    for _ in ticks(fake_robot, state, wait):
        driver.look_around()
    assert driver.steer(Twist(0.2), 0.0) == Twist(0.2)
    fake_robot.see_box(0.39, 0.0)
    for _ in ticks(fake_robot, state, 0.2):
        driver.look_around()
    assert driver.steer(Twist(0.2), 0.0).linear <= 0


def test_a_route_under_the_camera_follows_a_new_goal_that_is_farther_off():
    robot = simulator(f"{ROOM}bounds: [[-2, -2], [2, 2]]\ncamera: {{pixels: 64}}", robot="ev3")
    state = state_of(robot)
    planner = state.navigation.camera_planner

    def result_of(planning):
        with pytest.raises(StopIteration) as finished:
            next(planning)
        return finished.value.value

    near = result_of(planner.plan(state.map_pose, np.array((0.5, 0.0))))
    route = Route(near.path, goal=near.goal._replace(x=-1.5))
    for _ in ticks(robot, state, 2.5):
        route = result_of(planner.review(state.map_pose, route))
    assert route.path.points[-1] == pytest.approx((-1.5, 0))


@pytest.mark.parametrize("rate", [20, 400])
def test_a_history_keeps_its_span_however_many_rows_pass(rate):
    history = History(1, 2.0)
    for step in range(1, 3000):
        history.add(time := step / rate, (3 * time,))
        if step % 97 == 0 and time > 2.1:
            assert history.rows[-1] == pytest.approx((time, 3 * time))
            assert 2.0 - 1e-9 <= time - history.rows[0, 0] < 2.0 + 1.5 / rate
            assert np.diff(history.rows[:, 0]) == pytest.approx(1 / rate)
            assert history.at(time - 1.234) == pytest.approx([3 * (time - 1.234)])


def test_a_few_rays_hit_what_they_do_among_many():
    rng = np.random.default_rng(0)
    shapes = Shapes.of([rng.uniform(-3, 3, (12, 2, 2))], [(x, y, 0.2) for x, y in rng.uniform(-3, 3, (6, 2))])
    origins, directions = rng.normal(0, 0.03, (720, 2)), unit_vectors(rng.uniform(0, math.tau, 720))
    many, few = shapes.cast(origins, directions), shapes.cast(origins[:60], directions[:60])
    assert few.distances == pytest.approx(many.distances[:60])
    assert (few.segments == many.segments[:60]).all()


def test_older_objects_are_spared_from_collection_only_during_the_run():
    with short_collections():
        during = len(gc.get_objects())
    assert during < len(gc.get_objects()) / 100
