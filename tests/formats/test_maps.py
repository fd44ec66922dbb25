import json
import math

import numpy as np
import pytest
from PIL import Image

from missiontree.errors import InputError
from missiontree.formats.maps import read_map, write_ros_map
from missiontree.hal.sim.course_file import read_course
from missiontree.hal.sim.simulator import Simulator

PGM = "P2\n# two rows\n3 2\n255\n0 254 254\n254 205 254\n"
YAML = "image: room.pgm\nresolution: 0.5\norigin: [1, 2, 0]\nnegate: 0\n"
YAML += "occupied_thresh: 0.65\nfree_thresh: 0.196\n"
GRID = "type octile\nheight 3\nwidth 4\nmap\n....\n.@T.\n....\n"
MAZE = "o---o---o\n|     G |\no   o---o\n| S     |\no---o---o\n"


def occupied_points(floor_plan):
    return (
        floor_plan.frame.to_world(floor_plan.grid.centres_of(np.argwhere(floor_plan.occupied)))
        .round(6)
        .tolist()
    )


@pytest.fixture(autouse=True)
def image(write):
    write("room.pgm", PGM)


@pytest.mark.parametrize(
    ("old", "new", "point"),
    [
        ("", "", [1.25, 2.75]),
        ("2, 0]", f"2, {math.pi / 2}]", [0.25, 2.25]),
        ("2, 0]", "2, -nan]", [1.25, 2.75]),
        ("room.pgm", "/somewhere/else/Room.PGM", [1.25, 2.75]),
        ("room.pgm", "C:\\maps\\room.pgm", [1.25, 2.75]),
    ],
)
def test_a_ros_map_lies_where_its_origin_says(write, tmp_path, old, new, point):
    floor_plan = read_map(write("room.yaml", YAML.replace(old, new), "utf-16")).map
    write_ros_map(floor_plan, tmp_path / "copy: 1.yaml")
    for version in (floor_plan, floor_plan.upright(), read_map(tmp_path / "copy: 1.yaml").map):
        np.testing.assert_allclose(occupied_points(version), [point], atol=1e-5)
        assert version.unknown.sum() == 1


def test_a_threshold_that_frees_unknown_space_is_pointed_out(write):
    assert read_map(write("room.yaml", YAML)).warnings == ()
    loaded = read_map(write("room.yaml", YAML.replace("0.196", "0.25")))
    assert ":6: warning: This free_thresh makes 1 unknown cells count as free" in loaded.warnings[0]
    assert not loaded.map.unknown.any()


def test_negate_swaps_dark_and_light(write):
    assert read_map(write("room.yaml", YAML.replace("negate: 0", "negate: true"))).map.occupied.sum() == 5


def test_a_drawing_with_a_transparent_background(tmp_path):
    picture = Image.new("RGBA", (4, 2))
    picture.putpixel((3, 0), (90, 20, 20, 255))
    picture.save(tmp_path / "sketch.png")
    floor_plan = read_map(tmp_path / "sketch.png", scale=1).map
    assert (occupied_points(floor_plan), floor_plan.free.sum()) == ([[3.5, 1.5]], 7)


@pytest.mark.parametrize("text", [GRID, GRID.replace("\n", "\r\n\r\n"), "My map\n" + GRID.upper()])
def test_a_moving_ai_map_keeps_columns_and_rows(write, text):
    assert occupied_points(read_map(write("a.map", text)).map) == [[1, 1], [2, 1]]


@pytest.mark.parametrize("text", [MAZE, "Final, 2016\n\n" + MAZE.replace("o", "+").lower() + "\nThe end"])
def test_a_micromouse_maze(write, text):
    loaded = read_map(write("maze.txt", text))
    assert (loaded.start.tolist(), loaded.goal) == ([0.35, 0.35], pytest.approx([1.05, 1.05]))
    assert loaded.map.shapes.distances(np.array(((1.05, 0.7), (0.35, 0.7)))) == pytest.approx([0, 0.35])


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.yaml", YAML.replace("room", "gone"), ":1: Cannot find the image"),
        ("a.yaml", YAML.replace("0.5", "0,5"), ":2: resolution must be a number"),
        ("a.yaml", YAML.replace("0.196", "0.9"), ":6: The thresholds"),
        ("a.pgm", "P5\n20000 20000\n255\n", "at most 100,000,000 cells"),
        ("a.pgm", "P5\n20 20\n255\nshort", "cut short"),
        ("a.map", GRID.replace("height 3", "height 99999999"), "at most 100,000,000 cells"),
        ("a.map", GRID.replace(".@T.", ".@T"), ":6: This row has 3 cells"),
        ("a.map", GRID.replace(".@T.", ".@?."), ':6: "\\?" is not a cell'),
        ("a.txt", MAZE.replace("o   o---o", "o  o---o"), ":3: Expected a maze row"),
        ("a.txt", "hello", "This is not a map"),
    ],
    ids=range(10),
)
def test_a_bad_map_names_its_line_and_cause(write, name, text, message):
    with pytest.raises(InputError, match=message):
        read_map(write(name, text))


def test_a_course_takes_its_walls_from_a_map(write):
    write("maps/a.map", GRID)
    text = "format: 1\ntime_limit_s: 9\nstart: {at: [0.5, 1.5]}\nmap: {file: maps/a.map, scale: 1}\n"
    robot = Simulator(read_course(write("course.yaml", text)), seed=1)
    robot.connect()
    assert len(robot.course.shapes.starts) == 4
    assert np.nanmin(robot.read().scan.ranges) == pytest.approx(0.59, abs=0.02)


def test_plan_prints_json_or_says_why_not(cli, write):
    write("a.map", GRID)
    done = cli(
        "plan", "a.map", "--from=0,1", "--to=3,1", "--radius", 0, "--no-smooth", "--json", "--plot", "a.png"
    )
    assert json.loads(done.stdout)["length"] == 5
    done = cli("plan", "a.map", "--from=0,1", "--to=1,1")
    assert (done.returncode, done.stderr) == (1, "No route: the goal is inside an obstacle.\n")
    assert cli("plan", "a.map", "--from=0", "--to=1,1").returncode == 2


def test_every_public_map_loads(public_data):
    loaded = {path.parent.name: read_map(path) for path in (public_data / "ros-maps").glob("*/*.yaml")}
    assert len(loaded) == 10
    assert {name for name, each in loaded.items() if each.warnings} == {
        "crob_nan",
        "olin_gauntlet_sim",
        "olin_mac",
        "tb3_lab",
    }
    for name in ("crob_yaw", "mit_basement", "tb_condo", "neato_ils"):
        upright = loaded[name].map.upright()
        assert upright.free.sum() == pytest.approx(loaded[name].map.free.sum(), rel=0.03)
    # This map is turned half round about (25.9, 48.5), so it lies below and left of there.
    assert loaded["mit_basement"].map.corners.max(axis=0) == pytest.approx([25.9, 48.5], abs=0.15)
    assert all(read_map(path).map.occupied.any() for path in (public_data / "micromouse").glob("*.txt"))
