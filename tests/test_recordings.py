import bisect
import json
import os
import signal
import subprocess
import time
from dataclasses import replace

import numpy as np
import pytest
import zstandard
from mcap.reader import make_reader

import missiontree
from benchmarks.other_computers import NO_WIDE_VECTORS, OLD_BLAS
from missiontree.errors import InputError
from missiontree.geometry import Path as Polyline
from missiontree.geometry import Pose
from missiontree.launch.courses import load_course
from missiontree.launch.mission import load_mission
from missiontree.launch.publisher import Publisher
from missiontree.launch.run import Run
from missiontree.missions import SHIPPED
from missiontree.runtime.recording import TICK
from missiontree.runtime.recording.reader import Recording
from missiontree.runtime.recording.values import decode, dumps, encode
from missiontree.testing import assert_replays
from tests.conftest import REPOSITORY
from tests.helpers import COMMAND, document, wait_for

ERRAND = '<Sequence><DriveDistance name="Go" distance="0.4"/><Turn angle_deg="{}"/>{}</Sequence>'


@pytest.fixture
def errand(write, tmp_path):
    path = tmp_path / "errand.mcap"
    assert missiontree.run(write("errand.xml", document(ERRAND.format(90, ""))), record=path).passed
    return path


@pytest.mark.parametrize("name", SHIPPED)
def test_every_shipped_mission_replays_exactly(name, tmp_path):
    """The long ones are cut short here. benchmarks/other_computers.py replays them whole."""
    mission = load_mission(name)
    course = load_course(mission.course_file, None, None, 0, ())
    course = replace(course, time_limit=min(course.time_limit, 15.0))
    publisher = Publisher(Run(mission, course, 0, {}), name)
    publisher.record(tmp_path / "run.mcap", False, [])
    result = publisher.run()
    replayed = missiontree.replay(tmp_path / "run.mcap")
    assert (replayed.divergence, replayed.ticks, replayed.warnings) == (None, result.ticks, [])
    assert not any("Cannot draw" in warning for warning in result.warnings)


def test_a_recording_of_format_1_still_opens_and_replays():
    assert missiontree.replay(REPOSITORY / "tests" / "stored" / "format-1.mcap").ticks == 21


def test_a_recording_of_format_2_keeps_its_slow_link_and_its_drop():
    recording = Recording(REPOSITORY / "tests" / "stored" / "format-2.mcap")
    ticks = list(recording.ticks())
    assert recording.robot.lidar.fetch_time > 0.4
    assert decode(ticks[0][1]["command"]).spare_lidar
    assert (ticks[0][0].cliff.left, ticks[-1][0].cliff.left) == (False, True)
    assert missiontree.replay(recording.path).ticks == len(ticks)


def test_a_recording_of_format_2_keeps_its_robots_build_colours_and_motors():
    recording = Recording(REPOSITORY / "tests" / "stored" / "format-2-classroom.mcap")
    last = list(recording.ticks())[-1][0]
    assert (recording.robot.sonar.turret, recording.robot.color.x) == (False, 0.06)
    assert (last.color.name, round(last.devices["arm motor"].angle, 1)) == ("white", 0.3)
    assert missiontree.replay(recording.path).passed


def test_a_changed_mission_is_caught_at_its_first_tick_and_node(errand, cli, write):
    assert "ticks agree" in cli("replay", errand, "--mission", "errand.xml").stdout
    done = cli("replay", errand, "--mission", write("right.xml", document(ERRAND.format(-90, ""))), "--json")
    found = json.loads(done.stdout)["divergence"]
    turn_starts = next(
        n for n, (_, tick) in enumerate(Recording(errand).ticks(), 1) if [2, 1] in tick["statuses"]
    )
    assert (done.returncode, found["node"]) == (1, "Turn::3")
    assert turn_starts <= found["tick"] < turn_starts + 8  # it comes to rest first
    with pytest.raises(AssertionError, match="differs at Beep"):
        assert_replays(errand, write("longer.xml", document(ERRAND.format(90, "<Beep/>"))))


def test_a_changed_default_is_caught_but_a_recorded_setting_is_kept(write, tmp_path):
    model = (
        '<TreeNodesModel><SubTree ID="Main"><input_port name="a" default="{}"/></SubTree></TreeNodesModel>'
    )
    old, new = (write(f"{a}.xml", document('<Turn angle_deg="{a}"/>', model.format(a))) for a in (30, 60))
    missiontree.run(old, record=tmp_path / "default.mcap")
    missiontree.run(old, record=tmp_path / "set.mcap", settings={"a": 45})
    assert not missiontree.replay(tmp_path / "default.mcap", mission=new).passed
    assert missiontree.replay(tmp_path / "set.mcap", mission=new).passed


def test_the_tick_that_raised_is_recorded_and_opening_runs_no_code(write, cli, tmp_path):
    write("nodes.py", "import missiontree\nopen('ran', 'w')\n@missiontree.action\ndef Boom():\n    1 / 0\n")
    assert (
        cli("run", write("m.xml", document(ERRAND.format(5, "<Boom/>"))), "--record", "m.mcap").returncode
        == 1
    )
    (tmp_path / "ran").unlink()
    refused = cli("replay", "m.mcap")
    assert (refused.returncode, "--nodes" in refused.stderr) == (2, True)
    assert cli("replay", "m.mcap", "--html", "m.html").returncode == 0
    assert not (tmp_path / "ran").exists()
    assert list(Recording(tmp_path / "m.mcap").ticks())[-1][1]["command"] is None
    assert cli("replay", "m.mcap", "--nodes", "nodes.py").returncode == 0


def test_no_recording_is_overwritten_unasked(errand, cli):
    before = errand.read_bytes()
    assert "--overwrite" in cli("run", "errand.xml", "--record", errand).stderr
    assert errand.read_bytes() == before
    assert cli("run", "errand.xml", "--record", errand, "--overwrite", "--seed", 1).returncode == 0
    assert Recording(errand).header["seed"] == 1


@pytest.mark.skipif(not os.access("/dev/full", os.W_OK), reason="there is no device that is always full")
def test_a_full_disk_warns_and_the_mission_goes_on():
    result = missiontree.run("tile-grid", record="/dev/full", overwrite=True)
    assert result.passed
    assert any("No space left" in warning for warning in result.warnings)


def test_a_killed_run_loses_at_most_its_last_second(write, tmp_path):
    mission, trace = write("wait.xml", document('<Sleep msec="50000"/>')), tmp_path / "m.mcap"
    with subprocess.Popen([*COMMAND, "run", mission, "--speed", "1", "--record", trace]) as engine:
        wait_for(trace.exists)
        time.sleep(2.5)
        engine.send_signal(signal.SIGKILL)
        killed_at = time.time()
    replayed = missiontree.replay(trace)
    assert replayed.passed
    assert replayed.ticks >= 10
    assert "cut off" in replayed.warnings[0]
    assert killed_at - trace.stat().st_mtime < 1.0


def test_a_file_cut_at_any_of_200_places_opens_with_every_whole_tick_before_the_cut(tmp_path):
    whole, cut = tmp_path / "whole.mcap", tmp_path / "cut.mcap"
    missiontree.run("gauntlet", record=whole)
    data, ticks = whole.read_bytes(), list(Recording(whole)._messages(TICK))
    with whole.open("rb") as file:
        chunks = make_reader(file).get_summary().chunk_indexes
    counts = set()
    for size in np.linspace(100, len(data) - 1, 200, dtype=int):
        cut.write_bytes(data[:size])
        # What an unpacker gets out of the same bytes, with no knowledge of the records in them.
        unpacked = b"".join(
            zstandard.ZstdDecompressor()
            .decompressobj()
            .decompress(data[end - chunk.compressed_size : min(end, size)])
            for chunk in chunks
            if (end := chunk.chunk_start_offset + chunk.chunk_length)
        )
        expected = bisect.bisect(ticks, False, key=lambda tick: tick not in unpacked)
        if expected:
            recording = Recording(cut)
            assert list(recording._messages(TICK)) == ticks[:expected]
            assert ("cut off" in recording.warnings[0], recording.is_damaged) == (True, False)
        counts.add(expected)
    assert len(counts) > 5
    assert max(counts) == len(ticks)


def test_a_damaged_recording_fails_assert_replays(tmp_path):
    path = tmp_path / "run.mcap"
    missiontree.run("gauntlet", record=path)
    assert_replays(path, "gauntlet")
    data = bytearray(path.read_bytes())
    with path.open("rb") as file:
        last = make_reader(file).get_summary().chunk_indexes[-1]
    data[last.chunk_start_offset + last.chunk_length - 20] ^= 0xFF
    path.write_bytes(data)
    with pytest.raises((AssertionError, InputError), match="damaged"):
        assert_replays(path, "gauntlet")


def test_a_recording_replays_on_an_old_processor(tmp_path):
    result = missiontree.run("navigate", record=tmp_path / "run.mcap")
    command = [*COMMAND, "replay", tmp_path / "run.mcap", "--json"]
    done = subprocess.run(
        command, env=os.environ | OLD_BLAS | NO_WIDE_VECTORS, capture_output=True, check=True
    )
    replayed = json.loads(done.stdout)
    assert (replayed["divergence"], replayed["ticks"]) == (None, result.ticks)


def test_any_cut_or_other_file_gives_a_warning_or_a_clear_error(errand, cli, write):
    data = errand.read_bytes()
    for content in (b"", b"text", data[:30], data[:500], data[:-20], data[:900] + b"\xff" * 9 + data[909:]):
        done = cli("replay", write("cut.mcap", content))
        assert done.returncode == (0 if len(content) == len(data) - 20 else 2)
        assert any(said in done.stderr for said in ("cut off", "damaged", "not a missiontree recording"))
    newer = data.replace(b"format\x01\0\0\x002", b"format\x01\0\0\x003")
    assert "Upgrade" in cli("replay", write("newer.mcap", newer)).stderr


def test_other_tools_find_scans_poses_and_maps_in_foxgloves_schemas(tmp_path):
    missiontree.run("navigate", record=tmp_path / "run.mcap")
    with (tmp_path / "run.mcap").open("rb") as file:
        messages = make_reader(file, validate_crcs=True).iter_messages(["/scan", "/pose", "/map"])
        last = {schema.name: json.loads(message.data) for schema, _, message in messages}
    assert len(last["foxglove.LaserScan"]["ranges"]) == 360
    assert last["foxglove.LaserScan"]["end_angle"] == pytest.approx(np.radians(359))
    assert last["foxglove.PoseInFrame"]["frame_id"] == "world"
    assert last["foxglove.Grid"]["row_stride"] == last["foxglove.Grid"]["column_count"] > 50


def test_map_and_localize_read_a_recording(cli, tmp_path):
    cli("run", "gauntlet", "--record", "pen.mcap", "--trace", "true.csv")
    assert cli("map", "pen.mcap", "-o", "pen.yaml").returncode == 0
    found = cli("localize", "pen.yaml", "pen.mcap").stdout.splitlines()[-1].split(",")
    start, end = (
        Pose(*row[1:]) for row in np.loadtxt(tmp_path / "true.csv", delimiter=",", skiprows=1)[[0, -1]]
    )
    assert start.compose(Pose(*map(float, found[1:]))).distance_to(end) < 0.1


def test_values_come_back_exactly():
    values = [0.1 + 0.2, float("inf"), Pose(1, 2, 3), (1, "a"), {"$": [None, True], 3: {}}, np.float32(0.5)]
    assert decode(json.loads(dumps(encode(values)))) == values
    assert decode(encode(Polyline([[0, 0], [3, 4]]))).length == 5


def test_a_value_that_cannot_be_recorded_must_be_given_again(write, tmp_path):
    missiontree.run(
        write("m.xml", document("<Beep/>")), record=tmp_path / "m.mcap", settings={"odd": object()}
    )
    with pytest.raises(missiontree.InputError, match="odd"):
        missiontree.replay(tmp_path / "m.mcap")
    assert missiontree.replay(tmp_path / "m.mcap", settings={"odd": 1}).passed


def test_no_output_replaces_a_course(errand, cli, write):
    course = write("course.yaml", "format: 1\ntime_limit_s: 9\nstart: {at: [0, 0]}\n")
    for command in (("map", errand, "-o", course), ("run", "errand.xml", "--trace", course)):
        assert "would replace" in cli(*command).stderr
    assert "time_limit_s" in course.read_text()


def test_a_misspelt_setting_and_a_wrong_map_are_pointed_out(errand, cli):
    assert 'no value "sped"' in cli("replay", errand, "--set", "sped=1").stderr
    cli("run", "gauntlet", "--record", "pen.mcap")
    cli("map", "pen.mcap", "-o", "pen.yaml")
    assert "may be wrong" in cli("localize", "pen.yaml", errand).stderr
    assert "may be wrong" not in cli("localize", "pen.yaml", "pen.mcap").stderr


def test_a_divergence_from_another_versions_recording_says_so(errand, write, monkeypatch):
    changed = write("right.xml", document(ERRAND.format(-90, "")))
    assert missiontree.replay(errand, mission=changed).warnings == []
    monkeypatch.setattr("missiontree.launch.replay.fingerprint", lambda: "a later one")
    assert missiontree.replay(errand).warnings == []
    assert "another version" in missiontree.replay(errand, mission=changed).warnings[0]
