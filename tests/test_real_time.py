"""The drivers against the emulators, through real ports and in real time."""

import csv
import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from unittest import mock

import pytest

from tests.helpers import COMMAND, ROOM, document, wait_for

ERRAND = '<Sequence><DriveDistance distance="0.3" speed="0.25"/><Turn angle_deg="45"/><Beep/></Sequence>'
DASH = """
import time
from pathlib import Path
import missiontree as mt

@mt.action
def Dash(node):
    while node.robot.travelled < 0.35:
        node.drive(9.0, 0.0)
        yield
    Path("dashing").touch()
    time.sleep({hang})
    while True:
        node.drive(9.0, 0.0)
        yield

def build():
    return Dash()
"""


def poses(folder):
    rows = list(csv.reader((folder / "trace.csv").read_text().splitlines()[1:-1]))
    return [tuple(map(float, row)) for row in rows]


@pytest.mark.parametrize(
    "options",
    [["neato"], ["neato", "--link", "pi"], ["ev3"], ["ev3", "--link", "tcp", "--latency", "wifi"]],
    ids=" ".join,
)
def test_one_mission_file_drives_each_robot_and_its_recording_replays(emulate, cli, write, tmp_path, options):
    robot = emulate(*options)
    done = cli("run", write("errand.xml", document(ERRAND)), "--robot", robot, "--json")
    assert json.loads(done.stdout)["status"] == "SUCCESS", done.stdout
    assert poses(tmp_path)[-1][1:] == pytest.approx((0.3, 0.0, 0.785), abs=0.15)
    recording = re.search("Recording to (.*)", done.stderr)[1]
    assert f"All {json.loads(done.stdout)['ticks']} ticks agree" in cli("replay", recording).stdout


@pytest.mark.parametrize(
    ("options", "ending"),
    [
        (["neato"], signal.SIGKILL),
        (["ev3"], signal.SIGHUP),
        (["neato", "--link", "pi"], "hang"),
        (["ev3"], signal.SIGTERM),
    ],
)
def test_the_robot_stops_however_the_engine_ends(emulate, write, tmp_path, options, ending):
    mission = write("dash.py", DASH.format(hang=30 * (ending == "hang")))
    with subprocess.Popen([*COMMAND, "run", mission, "--robot", emulate(*options)], cwd=tmp_path) as engine:
        wait_for((tmp_path / "dashing").exists)
        if ending != "hang":
            engine.send_signal(ending)
        ended_at = poses(tmp_path)[-1][0]
        wait_for(lambda: poses(tmp_path)[-1][0] > ended_at + 2.2)
        track = [x for t, x, _, _ in poses(tmp_path) if t > ended_at + 1.5]
        if ending == "hang":
            engine.terminate()
    assert max(track) - min(track) < 0.002
    assert engine.returncode == (-9 if ending == signal.SIGKILL else 130)


def test_a_cable_that_stays_out_exits_3_with_the_cause(emulate, cli, write):
    robot = write(
        "robot.yaml", f"format: 1\nrobot: {emulate('ev3', '--fault', 'unplug=4')}\nreconnect_s: 1\n"
    )
    done = cli("run", write("wait.xml", document('<Sleep msec="60000"/>')), "--robot", robot)
    assert done.returncode == 3
    assert "did not come back" in done.stdout
    assert "link to the robot was lost" in done.stderr


def test_a_port_that_will_not_open_names_the_fix(cli, emulate, tmp_path):
    import serial

    done = cli("doctor", "--robot", f"neato:{tmp_path / 'absent'}")
    assert (done.returncode, "Ports found" in done.stderr) == (3, True)
    robot = emulate("neato")
    with serial.Serial(robot.removeprefix("neato:"), exclusive=True):
        assert "busy" in cli("doctor", "--robot", robot).stderr
    with mock.patch("serial.serial_for_url", side_effect=OSError(13, "Permission denied")):
        assert "dialout" in cli("doctor", "--robot", robot).stderr


def test_over_a_uart_doctor_warns_and_a_run_stops_at_the_stairs(emulate, cli, write, tmp_path):
    address = emulate("neato", "--latency", "uart", "--stairs", "0.4")
    calibration = "drop_sensors_mm: {floor: [12, 14], held_up: [150, 150]}"
    robot = write("robot.yaml", f"format: 1\nrobot: {address}\n{calibration}\n")
    checked = subprocess.run([*COMMAND, "doctor", "--robot", robot], input="", capture_output=True, text=True)
    assert "Warning: This link is slow" in checked.stdout
    assert "Calibrate the drop sensors" in checked.stdout
    done = cli("run", write("go.xml", document('<DriveDistance distance="1"/>')), "--robot", robot)
    assert (done.returncode, "there is a drop" in done.stdout) == (3, True)
    assert max(x for _, x, _, _ in poses(tmp_path)) < 0.4


def test_doctor_moves_nothing_unasked(emulate, tmp_path):
    command = [
        *COMMAND,
        "doctor",
        "--robot",
        emulate("neato", "--firmware", "xv34"),
        "--transcript",
        "wire.txt",
    ]
    done = subprocess.run(command, cwd=tmp_path, input="", capture_output=True, text=True, check=True)
    assert "XV28" in done.stdout
    assert "round trip" in done.stdout
    assert "WTD54321CD" not in (tmp_path / "wire.txt").read_text()
    assert abs(poses(tmp_path)[-1][1]) < 0.003
    assert not (tmp_path / "robot.yaml").exists()


def test_doctor_puts_wrong_settings_right_and_measures_the_wheel_base(emulate, write, tmp_path):
    from missiontree.hal.robot_file import read_settings
    from tests.helpers import simulator

    robot = emulate("ev3", "--latency", "usb")
    wrong = write("robot.yaml", f"format: 1\nrobot: {robot}\ngyro_reversed: true\nwheel_base: 0.13\n")
    answers = "y\nf\nl\ny\nn\ny\n"
    subprocess.run([*COMMAND, "doctor", "--robot", wrong], cwd=tmp_path, input=answers, text=True, check=True)
    saved = read_settings(wrong)
    assert not saved.gyro_reversed
    assert saved.wheel_base == pytest.approx(simulator(ROOM, robot="ev3").motors.true_wheel_base, rel=0.02)


def test_ev3_dc_drives_the_emulator(emulate, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "gtts", mock.Mock())  # only for speech
    ev3_dc = pytest.importorskip("ev3_dc")
    port = int(emulate("ev3", "--link", "tcp", "--latency", "usb").rpartition(":")[2])

    def attach(self):
        self._socket = socket.create_connection(("127.0.0.1", port), timeout=5)

    with mock.patch.object(ev3_dc.ev3._PhysicalEV3, "connect_bluetooth", attach):
        brick = ev3_dc.EV3(protocol=ev3_dc.BLUETOOTH, host="00:16:53:00:00:01")
    assert brick.battery.percentage == 100
    assert ev3_dc.Ultrasonic(ev3_dc.PORT_4, ev3_obj=brick).sensor_type == 30
    assert not ev3_dc.Touch(ev3_dc.PORT_1, ev3_obj=brick).touched
    wheels = ev3_dc.LCX(0) + ev3_dc.LCX(ev3_dc.PORT_B + ev3_dc.PORT_C)
    brick.send_direct_cmd(ev3_dc.opOutput_Time_Sync + wheels + b"".join(map(ev3_dc.LCX, (40, 0, 1000, 1))))
    wait_for(lambda: poses(tmp_path) and poses(tmp_path)[-1][1] > 0.18)


def test_space_pauses_and_resumes_in_a_terminal(write, tmp_path):
    ours, theirs = os.openpty()
    mission, shown = write("wait.xml", document('<Sleep msec="1500"/>')), b""
    environment = {**os.environ, "TERM": "xterm"}
    with subprocess.Popen([*COMMAND, "run", mission], stdin=theirs, stdout=theirs, env=environment) as engine:
        while b"Sleep" not in shown:
            shown += os.read(ours, 4096)
        os.write(ours, b" ")
        while b"paused" not in shown.lower():
            shown += os.read(ours, 4096)
        time.sleep(1.7)
        assert engine.poll() is None
        os.write(ours, b" ")
        while b"SUCCESS after" not in shown:
            shown += os.read(ours, 4096)
    assert engine.returncode == 0
