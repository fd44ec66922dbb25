"""Whatever a leaf does, the result is true, and the next run starts clean."""

import json
import os
import subprocess
import sys
import time
from pathlib import PureWindowsPath

import pytest

import missiontree
from missiontree.evaluation import cluster
from missiontree.evaluation.trial import Trial
from missiontree.hal import STOP
from missiontree.missions import PRACTICE_ROOM
from missiontree.runtime.signals import interrupted_by_closing
from tests.helpers import COMMAND, document

HEAD = """import asyncio, atexit, os, sys, time
from missiontree import action

class Odd:
    def __repr__(self): raise RuntimeError
    def __bool__(self): raise RuntimeError

@action
def leaf(node):
    node.drive(0.1, 0)
    yield
"""


@pytest.fixture
def mission(write):
    def with_leaf(*lines):
        write("nodes.py", HEAD + "".join(f"    {line}\n" for line in lines))
        return write("m.xml", document('<Leaf name="Mine"/>'))

    return with_leaf


def command(*words, **variables):
    return subprocess.run(
        [*COMMAND, *map(str, words)], env=os.environ | variables, capture_output=True, text=True
    )


@pytest.mark.parametrize("line", ["sys.exit()", "raise asyncio.CancelledError", "raise ValueError(Odd())"])
def test_a_leaf_that_leaves_by_any_door_fails_the_run_and_is_named(mission, fake_robot, cli, line):
    result = missiontree.run(file := mission(line), robot=fake_robot)
    assert (result.status, result.failed_node, fake_robot.command) == ("FAILURE", "Mine", STOP)
    assert cli("run", file).returncode == 1


@pytest.mark.parametrize(
    "line",
    [
        "node.robot.report(node.robot.pose)",
        "node.robot.report(Odd())",
        "node.blackboard['x'] = 10**5000",
        "node.blackboard['x'] = [Odd(), float('nan'), '\\udc80']",
        "node.feedback_message = Odd()",
        "node.robot.draw('x', 'points', Odd())",
    ],
)
def test_an_odd_value_changes_nothing_and_the_recording_is_whole(mission, cli, line):
    file = mission(line, "yield")
    assert cli("run", file).returncode == 0
    result = json.loads(cli("run", file, "--record", "r.mcap", "--json").stdout)
    assert result["passed"]
    assert json.loads(cli("replay", "r.mcap", "--mission", file, "--json").stdout)["ticks"] == result["ticks"]


def test_only_json_reaches_standard_output(mission):
    file = mission(
        "os.system('echo child')", "print('leaf', file=sys.__stdout__)", "atexit.register(print, 'late')"
    )
    done = command("run", file, "--json")
    assert json.loads(done.stdout)["passed"]
    assert sorted(done.stderr.split()) == ["child", "late", "leaf"]


def test_a_leaf_may_print_what_the_pipes_encoding_lacks(mission):
    done = command(
        "eval", mission("print('θ')"), "--runs", 2, "--min-pass", "100%", PYTHONIOENCODING="cp1252"
    )
    assert done.returncode == 0


def test_runs_in_a_batch_share_no_state(write, cli):
    write("helpers/__init__.py", "calls = []")
    write(
        "once.yaml",
        "format: 1\ntime_limit_s: 20\nstart: {at: [0, 0]}\ngoals: [stop: {at: [0.5, 0], radius: 0.1}]",
    )
    file = write(
        "once.py",
        "import py_trees\nfrom helpers import calls\nfrom missiontree.behaviors import DriveDistance\n"
        "def build():\n    calls.append(1)\n"
        "    return py_trees.idioms.oneshot(DriveDistance(distance=0.5 * len(calls)), 'once', 'done')",
    )
    assert json.loads(command("eval", file, "--runs", 3, "--jobs", 1, "--json").stdout)["passed"] == 3


def test_a_hung_run_has_real_numbers_and_is_tried_again_on_resuming(mission, cli, monkeypatch):
    file = mission("time.sleep(1)")
    with monkeypatch.context() as patch:  # as after Ctrl-C
        patch.setattr("missiontree.evaluation.journal.Journal.discard", lambda _: None)
        assert "one tick took over 0.5 s" in cli("eval", file, "--runs", 1, "--timeout", 0.5).stdout
    assert json.loads(cli("eval", file, "--runs", 1, "--json").stdout)["passed"] == 1


def test_two_new_projects_are_tested_in_one_pytest_run(cli, tmp_path):
    for name in ("first", "second"):
        cli("new", name)
    for file in (tmp_path / "second").iterdir():
        file.write_text(file.read_text().replace("ApproachWall", "NearWall"))
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], cwd=tmp_path, capture_output=True, text=True
    )
    assert "6 passed" in done.stdout


def test_a_cluster_is_sent_paths_that_mean_the_same_everywhere(monkeypatch):
    sent = cluster._portable(Trial("a.xml", world=str(PRACTICE_ROOM)))
    assert str(PRACTICE_ROOM.parent) not in sent.world
    assert cluster._at_home(sent.world) == str(PRACTICE_ROOM)

    class OnWindows(PureWindowsPath):
        cwd = staticmethod(lambda: PureWindowsPath(r"C:\Users\me\work"))

    monkeypatch.setattr(cluster, "Path", OnWindows)
    sent = cluster._portable(Trial(r"trees\a.xml", world=r"C:\Users\me\c.yaml", robot=r"sim:robots\r.yaml"))
    assert (sent.mission, sent.world, sent.robot) == ("trees/a.xml", "../c.yaml", "sim:robots/r.yaml")


def test_closing_a_windows_console_interrupts_the_run_and_waits_for_its_end():
    import threading

    class Kernel:
        def SetConsoleCtrlHandler(self, handler, adds):
            self.handler = handler if adds else None

    def close_the_window():
        with interrupted_by_closing(kernel, lambda *_: lambda function: function):
            assert not kernel.handler(0)  # Ctrl-C is left to Python
            windows.start()
            try:
                for _ in range(3000):
                    time.sleep(0.01)
            finally:
                was_waited_for.append(windows.is_alive())

    kernel, was_waited_for = Kernel(), []
    windows = threading.Thread(target=lambda: time.sleep(0.05) or kernel.handler(2))
    with pytest.raises(KeyboardInterrupt):
        close_the_window()
    windows.join()
    assert (was_waited_for, kernel.handler) == ([True], None)
