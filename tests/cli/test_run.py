import csv
import json
import signal
import subprocess
import sys

import pytest
from PIL import Image

from tests.helpers import document

SHORT = document('<DriveDistance distance="{far}"/>')
COURSE = "format: 1\ntime_limit_s: 20\nstart: {at: [0, 0]}\ngoals: [{stop: {at: [0.5, 0], radius: 0.05}}]\n"


@pytest.fixture(autouse=True)
def files(write):
    write("short.xml", SHORT)
    write("short.yaml", COURSE + "briefing: {far: 0.5}\n")


def test_json_trace_and_plot(cli, tmp_path):
    done = cli("run", "short.xml", "--json", "--trace", "t.csv", "--plot", "p.png", "--seed", 4)
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], result["seed"]) == (0, "SUCCESS", 4)
    assert result.keys() >= {"reason", "failed_node", "time_s", "ticks", "overruns"}
    assert result["tick_ms"].keys() == {"p50", "p99", "max"}
    assert result["referee"].items() >= {"passed": True, "contacts": 0, "reason": ""}.items()
    rows = list(csv.reader((tmp_path / "t.csv").read_text().splitlines()))
    assert rows[0] == ["t", "x", "y", "theta"]
    assert [float(cell) for cell in rows[1]] == [0, 0, 0, 0]
    assert float(rows[-1][1]) == pytest.approx(0.5, abs=0.02)
    assert Image.open(tmp_path / "p.png").width > 500


def test_the_referee_must_agree(cli):
    done = cli("run", "short.xml", "--set", "far=0.2")
    assert done.returncode == 1
    assert "the tree succeeded, but the robot did not stop in the goal region" in done.stdout


def test_a_mistyped_setting_is_pointed_out(cli):
    assert 'Did you mean "far"' in cli("run", "short.xml", "--set", "farr=1").stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["bad.xml"], 'bad.xml:3: FollowWall has no port "distence". Did you mean "distance"?'),
        (["short.xml", "--world", "typo.yaml"], 'typo.yaml:5: A course has no key "wals"'),
        (["short.xml", "--world", "none.yaml"], "none.yaml: Cannot read this course file"),
        (["short.xml", "--set", "far=miles"], 'short.xml:3: DriveDistance cannot take "miles"'),
        (["short.xml", "--set", "far"], "--set needs KEY=VALUE"),
        (["short.xml", "--plot", "no/where.png"], "Cannot write here"),
        (["gauntlett"], 'Did you mean "gauntlet"?'),
        (["bad.py"], "bad.py:2: NameError"),
    ],
)
def test_bad_input_exits_2_and_loses_nothing(cli, write, arguments, message):
    write("bad.xml", document('<FollowWall distence="1"/>'))
    write("typo.yaml", COURSE + "wals: []")
    write("bad.py", "def build():\n    return Nothing()\n")
    earlier = write("t.csv", "t,x,y,theta\n")
    done = cli("run", *arguments, "--trace", "t.csv")
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert earlier.read_text() == "t,x,y,theta\n"


@pytest.mark.parametrize("victim", ["short.xml", "short.yaml"])
def test_an_output_never_replaces_an_input(cli, tmp_path, victim):
    before = (tmp_path / victim).read_text()
    assert cli("run", "short.xml", "--trace", victim).returncode == 2
    assert (tmp_path / victim).read_text() == before


def test_a_name_cannot_steer_the_terminal(cli, write):
    write("odd.xml", document('<AlwaysFailure name="[bold]x&#x9b;2J"/>'))
    output = cli("run", "odd.xml").stdout
    assert "[bold]x\\x9b2J" in output
    assert "\x9b" not in output


@pytest.mark.skipif(sys.platform == "win32", reason="this platform has no POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_stops_the_motors_and_exits_130(write, tmp_path, name):
    mission = """
from missiontree.behaviors import RobotAction

class Cruise(RobotAction):
    def steps(self):
        while True:
            self.drive(0.3)
            if self.robot.time == 1:
                print("moving", flush=True)
            yield

def build():
    return Cruise()
"""
    command = ["run", write("cruise.py", mission), "--speed", "4", "--trace", "t.csv"]
    with subprocess.Popen(
        [sys.executable, "-m", "missiontree", *command],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline() == b"moving\n"
        process.send_signal(getattr(signal, name))
        assert process.wait(30) == 130
    xs = [float(row.split(",")[1]) for row in (tmp_path / "t.csv").read_text().splitlines()[1:]]
    assert xs[19] - xs[18] > 0.014
    assert xs[-1] - xs[-2] < 0.002
