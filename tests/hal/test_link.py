import math
import threading

import pytest

from missiontree.errors import HardwareError, InputError
from missiontree.hal.link.driver import Driver
from missiontree.hal.link.link import LinkState
from missiontree.hal.link.transcript import Transcript
from missiontree.hal.robot_file import Settings, read_settings, write_settings
from tests.hal.neato_bench import Bench, hold
from tests.hal.rig import Rig

ROBOTS = [("neato", "botvac"), ("neato", "xv"), ("ev3", "ev3")]


@pytest.mark.parametrize(("kind", "firmware"), ROBOTS)
@pytest.mark.parametrize("trouble", ["the computer dies", "the tick hangs", "unplug", "sleep"])
def test_the_robot_is_still_within_a_second_and_a_half(kind, firmware, trouble):
    rig = Rig(kind, firmware=firmware).connect()
    rig.run(1.5, 9.0)
    assert rig.simulator.motors.twist.linear > 0.28
    moved_at, began = [], rig.clock.now()
    rig.simulator.watchers.append(
        lambda time, _: rig.simulator.motors.twist.linear > 0.002 and moved_at.append(time)
    )
    if trouble in ("unplug", "sleep"):
        rig.outage(trouble, math.inf)
    if trouble != "the computer dies":
        rig.run(3.0, 9.0, renew=trouble != "the tick hangs")
    rig.coast(3.0)
    assert moved_at[-1] - began < 1.5


@pytest.mark.parametrize("kind", ["neato", "ev3"])
@pytest.mark.parametrize("outage", ["unplug", "sleep"])
def test_a_lost_link_comes_back_with_the_odometry_whole_or_gives_its_cause(kind, outage):
    rig = Rig(kind, reconnect_s=6).connect()
    rig.run(1.0, 0.2)
    rig.outage(outage, 3.0)
    seen = rig.run(9.0)[-1]
    assert (rig.link.state, rig.link.losses) == (LinkState.UP, 1)
    assert seen.wheels.left == pytest.approx(rig.simulator.motors.encoders[0], abs=0.005)
    rig.outage(outage, math.inf)
    rig.run(20.0)
    assert rig.link.state is LinkState.FAILED
    assert "did not come back in 6 s" in rig.link.cause


def test_counters_that_start_anew_do_not_make_the_robot_jump():
    rig = Rig("neato").connect()
    before = rig.run(1.0)[-1].wheels
    rig.device._counter_start = [500_000, -500_000]
    after = rig.run(1.0)[-1].wheels
    assert after.time > before.time + 0.8
    assert after.left == pytest.approx(before.left, abs=0.002)


@pytest.mark.parametrize(("kind", "firmware"), ROBOTS)
@pytest.mark.parametrize("fault", ["split", "late", "garble", "drop"])
def test_injected_faults_cause_no_hang_no_crash_and_no_mismatched_reply(kind, firmware, fault):
    """Twelve cases of 84 faults each.

    The wheels turn steadily, so a count from another request would show.
    """
    rig = Rig(kind, seed=len(fault), firmware=firmware, text="").connect()
    rig.run(2.0, 0.2)
    start, rig.wire.faults.chances, errors = rig.session.latest.wheels, {fault: 0.15}, []
    truth = {}
    rig.simulator.watchers.append(
        lambda time, _: truth.update({round(time, 2): rig.simulator.motors.encoders[0]})
    )
    while rig.wire.injected < 84:
        began = rig.clock.now()
        wheels = rig.run(0.01, 0.2)[-1].wheels
        assert rig.link.is_open, rig.link.cause
        assert rig.clock.now() - began < 15
        if wheels.time > start.time + 0.1:
            nearest = min(list(truth)[-400:], key=lambda time: abs(time - wheels.time))
            errors.append(abs(wheels.left - truth[nearest]))
    # A garbled digit can still be a plausible count. The next good reply puts it right.
    assert sorted(errors)[-1 - 3 * (fault == "garble")] < 0.02
    rig.wire.faults.chances = {}
    assert rig.run(5.0)[-1].wheels.left == pytest.approx(rig.simulator.motors.encoders[0], abs=0.005)


def test_one_wild_count_loses_no_travel():
    with Bench() as bench:
        hold(bench, 1.0, 0.2)
        motors, wild = bench.device._commands["GetMotors"], ["LeftWheel_PositionInMM,900000"]
        bench.device._commands["GetMotors"] = lambda words: motors(words) + [wild.pop() for _ in wild[:1]]
        hold(bench, 1.0, 0.2)
        wheels = hold(bench, 1.0)[-1].wheels
    assert (bench.session.damaged, bench.session.has_restarted) == (1, False)
    assert wheels.left == pytest.approx(bench.simulator.motors.encoders[0], abs=0.003)


def test_a_driver_tells_the_loop_while_its_link_is_down():
    with Bench() as bench:
        bench.wire.faults.outages.append(("sleep", bench.clock.now(), bench.clock.now() + 3))
        states = [each.is_link_up for each in hold(bench, 8.0)]
    assert (states[0], states[50], states[-1]) == (True, False, True)


def test_a_stop_does_not_wait_for_the_lease_to_run_out():
    with Bench() as bench:
        hold(bench, 1.0, 0.2)
        bench.stop()
        bench.clock.sleep_until(bench.clock.now() + 0.05)
        assert bench.device.speeds == pytest.approx([0, 0], abs=0.002)


def test_a_neato_that_is_found_moving_is_stopped_on_reconnecting():
    with Bench() as bench:
        bench.wire.faults.outages.append(("sleep", bench.clock.now(), bench.clock.now() + 2))
        hold(bench, 1.9)
        bench.device.answer(b"SetMotor 2000 2000 100")
        hold(bench, 1.0)
        assert bench.device.speeds == pytest.approx([0, 0], abs=0.002)


def test_a_transcript_masks_serial_numbers_even_when_they_are_split():
    rig = Rig("neato", firmware="xv")
    rig.wire.faults.chances = {"split": 1.0}
    rig.session.transport = transcript = Transcript(rig, rig.clock.now)
    rig.connect()
    heard = "".join(line[12:] for line in transcript.text(binary=False).splitlines() if line[10] == "<")
    assert "Serial Number,XXXXXXXXXX,XXXXXXX,X" in heard
    assert "Software,3,1,17844" in heard


def test_a_robot_file_round_trips(tmp_path):
    settings = Settings(
        "neato:COM3", 0.24, lidar_masked_deg=((170.0, 190.0),), accelerometer_left="-y", sonar_port="4"
    )
    write_settings(settings, tmp_path / "robot.yaml")
    assert read_settings(tmp_path / "robot.yaml") == settings


@pytest.mark.parametrize(
    ("line", "complaint"),
    [("wheel_base: 248", "metres"), ("wheelbase: 0.2", "wheel_base"), ("gyro_port: 7", "Choices")],
)
def test_a_bad_robot_file_names_the_fix(write, line, complaint):
    with pytest.raises(InputError, match=complaint):
        read_settings(write("robot.yaml", f"format: 1\nrobot: ev3:usb\n{line}\n"))


def test_a_neato_that_fails_its_restart_is_taken_out_of_test_mode():
    rig = Rig("neato").connect()
    start = rig.session.start

    def start_and_fail():
        start()
        raise HardwareError("the lidar does not turn")

    rig.session.start = start_and_fail
    rig.outage("unplug", 1)
    rig.run(8)
    assert (rig.link.state, rig.device.test_mode) == (LinkState.FAILED, False)


def test_a_link_that_will_not_close_is_reported(monkeypatch):
    monkeypatch.setattr("missiontree.hal.link.driver._CLOSING_TIME", 0.01)
    driver, is_let_go = Driver(Rig("neato").session), threading.Event()
    monkeypatch.setattr(driver, "_thread", threading.Thread(target=is_let_go.wait, daemon=True))
    driver._thread.start()
    with pytest.raises(HardwareError, match="may not have been stopped"):
        driver.close()
    is_let_go.set()
