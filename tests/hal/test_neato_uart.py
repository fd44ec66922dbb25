"""A link on which one scan takes as long as nine ticks."""

import pytest

import missiontree
from missiontree.behaviors import BackUp, Beep, DriveDistance, PathBlocked, action, condition
from missiontree.hal import NEATO, Sensor
from missiontree.runtime.result import Outcome
from missiontree.testing import tick_until_done
from missiontree.trees import Condition, Inverter, ReactiveFallback, ReactiveSequence, Sequence, Sleep
from tests.hal.neato_bench import Bench
from tests.helpers import document


def rates(bench, root):
    """Of the encoders and the scans, in Hz, while the tree runs."""
    seen = []
    result = bench.run(root, 8, lambda: seen.append(bench.read()))
    assert result.status is not Outcome.FAULT, result.reason
    seconds = seen[-1].time - seen[0].time
    return [len({getattr(each, field).time for each in seen}) / seconds for field in ("wheels", "scan")]


def test_only_a_slow_link_slows_the_robot_and_says_so():
    with Bench("usb") as quick, Bench("uart") as slow:
        pass
    assert (quick.spec.drive.max_wheel_speed, quick.spec.lidar, quick.session.warnings) == (
        0.3,
        NEATO.lidar,
        [],
    )
    assert slow.spec.lidar.fetch_time == pytest.approx(0.45, abs=0.05)
    assert 0.15 < slow.spec.drive.max_wheel_speed < 0.25
    assert slow.spec.drive.max_turn_rate < 1
    assert slow.spec.drive.command_delay > quick.spec.drive.command_delay
    assert "link is slow" in Bench("uart").run(Beep()).warnings[1]


def test_late_replies_do_not_make_a_quick_link_pass_for_slow():
    bench = Bench("usb")
    bench.wire.faults.chances = {"late": 0.1, "split": 0.5}
    with bench:
        assert bench.spec.lidar.fetch_time == 0


def test_the_link_goes_to_the_encoders_unless_a_leaf_needs_scans():
    blind_wheels, blind_scans = rates(Bench("uart"), DriveDistance(distance=1.5))
    guard = Inverter(PathBlocked(distance=0.1))
    wheels, scans = rates(Bench("uart"), ReactiveSequence([guard, DriveDistance(distance=1.5)]))
    assert blind_wheels > 8
    assert wheels > 4
    assert scans > 1.1 > 2 * blind_scans > 0.5


@pytest.mark.parametrize("wait_msec", [100, 700, 1300, 1900])
@pytest.mark.parametrize("kind", [action, condition])
def test_a_leaf_that_declares_nothing_starts_on_a_scan_taken_after_its_turn_came(kind, wait_msec):
    times = {}

    @kind
    def look(node):
        times["scan"] = node.robot.cloud.time
        return True

    bench, wait = Bench("uart"), Sleep(msec=wait_msec)

    def note():
        if wait.outcome.name == "SUCCESS":
            times.setdefault("turn", bench.clock.now())

    assert bench.run(Sequence([wait, look()]), each_tick=note).status is Outcome.SUCCESS
    assert times["scan"] >= times["turn"] - 0.2


def test_a_condition_that_is_first_asked_midway_does_not_restart_what_it_guards():
    class IsMidway(Condition):
        def check(self):
            return bench.simulator.true_pose.x > 0.6

    bench, guard = Bench("uart"), Sequence([IsMidway(), PathBlocked(distance=0.1)])
    result = bench.run(ReactiveFallback([guard, DriveDistance(distance=1.2)]), 12)
    assert result.status is Outcome.SUCCESS
    assert bench.simulator.true_pose.x == pytest.approx(1.2, abs=0.08)


def test_a_tracker_keeps_the_scans_coming_while_blind_leaves_run():
    @action
    def track(node):
        node.robot.trackers.append(lambda: None)

    assert rates(Bench("uart"), Sequence([track(), DriveDistance(distance=1.5)]))[1] > 1.1


def test_a_tree_that_has_run_over_a_slow_link_runs_on_another_robot(fake_robot):
    tree = Sequence([BackUp(distance=0.05), Sleep(msec=2500)])
    assert Bench("uart").run(tree).status is Outcome.SUCCESS
    assert tick_until_done(tree, fake_robot, seconds=10).name == "SUCCESS"


def test_a_dead_lidar_ends_the_run_only_once_it_is_needed():
    bench = Bench("uart")

    def stop_lidar():
        bench.device._commands["SetLDSRotation"](["Off"])

    result = bench.run(Sequence([DriveDistance(distance=1.5), BackUp()]), each_tick=stop_lidar)
    assert result.reason == "no fresh reading from the lidar for 5 s"
    assert bench.simulator.true_pose.x == pytest.approx(1.5, abs=0.08)


def test_the_gate_does_not_take_a_scans_silence_for_a_dead_sensor():
    @action(needs=[Sensor.LIDAR])
    def creep(node):
        while True:
            node.drive(0.1)
            times.append((node.robot.time, node.robot.mission_time))
            yield

    times = []
    Bench("uart").run(creep(), 10)
    assert times[-1][0] - times[0][0] == pytest.approx(times[-1][1] - times[0][1])


def test_a_run_with_waits_for_scans_replays_exactly(write, tmp_path):
    errand = '<Sequence><BackUp/><DriveDistance distance="0.7"/><FindWall/><Turn angle_deg="40"/></Sequence>'
    mission, path = write("errand.xml", document(errand)), tmp_path / "errand.mcap"
    result = missiontree.run(mission, robot=Bench("uart"), record=path)
    replayed = missiontree.replay(path)
    assert (result.passed, replayed.divergence, replayed.ticks) == (True, None, result.ticks)
