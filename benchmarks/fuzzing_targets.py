"""The parsers that are fuzzed, each with good inputs to start from. They are small, to keep a run quick."""

import gzip
import io
import math
import struct
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from mcap.writer import CompressionType, Writer
from PIL import Image
from scipy.io import savemat

import missiontree
from missiontree.formats.logs import read_log
from missiontree.formats.maps import read_map
from missiontree.formats.scans import read_scan
from missiontree.hal.emulators.neato import NeatoFirmware
from missiontree.hal.ev3.commands import Message, find_reply
from missiontree.hal.neato import replies
from missiontree.hal.neato.digest import parse_digest
from missiontree.hal.robot_file import read_settings
from missiontree.hal.sim.course_file import parse_course, read_course
from missiontree.hal.sim.simulator import Simulator
from missiontree.runtime.recording import FORMAT, HEADER, METADATA, TICK
from missiontree.runtime.recording.reader import Recording

BARE_COURSE = "format: 1\ntime_limit_s: 60\nstart: {at: [0, 0], heading_deg: 10}\n"
COURSE_PARTS = [
    "walls: [[[-1, -1], [3, -1], [3, 2]]]\nboxes: [{at: [1, 1], size: [0.4, 0.3], hidden: true}]\n",
    "cylinders: [{name: bucket, at: [2, 1], radius: 0.12}]\ngoals: [{touch: bucket}]\nbumps: allowed\n",
    "robot: ev3-educator\ntape: [{path: [[0, 0], [1, 0]], width: 0.02, color: red}]\n",
    "doors: [{ends: [[1, 0], [1, 1]], open_s: 3, closed_s: 4, phase_s: 1}]\nreveal: [map, start]\n",
    "bounds: [[-1, -1], [3, 2]]\ncamera: {pixels: 100}\nbriefing: {goal: [1, 2], laps: 2}\n",
    "hills: [{at: [2, 2], radius: 1, top_radius: 0.3, height: 0.1}]\npresses: [{at_s: 2, for_s: 1}]\n",
    "kidnaps: [{at_s: 5, to: {within: [[0, 0], [2, 0], [2, 2]]}}]\nbattery: {percent: 50, minutes: 9}\n",
    "people: [{name: guide, path: [[1, 0], [2, 1]], speed: 0.2, loop: false, wait_s: 1}]\n"
    "goals: [{follow: {name: guide, between: [0.3, 1.6], share: 0.9}}]\n",
    "goals:\n- cover: {within: [[-1, -1], [1, -1], [1, 1]], share: 0.9}\n- stop: {at: [0, 0], radius: 1}\n",
]
ROBOTS = [
    """format: 1
robot: ros2:/tb3
like: turtlebot3
body: {radius: 0.16, front: 0.14}
wheel_base: 0.287
top_speed: 0.26
lidar: {x: -0.06, beams: 720, rate_hz: 10, range: [0.12, 8], field_deg: 270, noise: 0.01}
""",
    """format: 1
like: ev3-educator
sonar: {x: 0.07, heading_deg: 0, turret: false, half_cone_deg: 15}
color: {x: 0.06, y: 0}
motors: {arm: {port: a, range_deg: [0, 90]}}
""",
]
ROS_MAP = """image: map.png
resolution: 0.05
origin: [-1.0, 2.0, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.2
"""


class Sample(NamedTuple):
    data: bytes
    parse: Callable[[bytes], object]


def in_file(path: Path, content: str | bytes, read: Callable[[Path], object]) -> Sample:
    def parse(data: bytes) -> object:
        path.write_bytes(data)
        return read(path)

    return Sample(content.encode() if isinstance(content, str) else content, parse)


def scans(folder: Path) -> list[Sample]:
    beams = [(angle, 1 + angle % 70 / 100) for angle in range(0, 360, 15)]
    tables = [
        "angle_deg,range_m\n" + "".join(f"{angle},{metres}\n" for angle, metres in beams),
        "# range_cm;angle_rad\n" + "".join(f"{100 * m:.0f};{math.radians(a):.4f}\n" for a, m in beams),
        "".join(f"{metres}\t{angle}\n" for angle, metres in beams),
        "#RPLIDAR SCAN DATA\n#Angule Distance Quality\n"
        + "".join(f"{a} {1000 * m:.1f} 47\n" for a, m in beams),
    ]
    angles, ranges = np.array(beams).T
    variables = {"theta": np.radians(angles), "r": ranges}
    savemat(plain := io.BytesIO(), variables)
    savemat(nested := io.BytesIO(), {"scan": variables, "note": "hall"})
    savemat(packed := io.BytesIO(), variables, do_compression=True)
    # The header's own text has the time of day in it.
    files = [b"MATLAB 5.0".ljust(116) + file.getvalue()[116:] for file in (plain, nested, packed)]
    return [
        *(in_file(folder / "scan.csv", table, read_scan) for table in tables),
        *(in_file(folder / "scan.mat", data, read_scan) for data in files),
    ]


def carmen(folder: Path) -> list[Sample]:
    line = "FLASER 5 1.5 2.25 81.9 0.4 3 {0} 0.5 0.1 {0} 0.5 0.1 100{0} host 0.{0}\n"
    log = "# a log\nPARAM robot_frontlaser_offset 0.1 host 0\n" + "".join(line.format(x) for x in range(3))
    return [
        in_file(folder / "run.log", data, read_log)
        for data in (log, log, gzip.compress(log.encode(), mtime=0))
    ]


def maps(folder: Path) -> list[Sample]:
    picture = Image.fromarray(np.pad(np.full((4, 6), 254, np.uint8), 1))
    picture.save(folder / "map.png")
    picture.save(folder / "map.pgm")
    contents = {
        "map.yaml": ROS_MAP,
        "grid.map": "type octile\nheight 3\nwidth 4\nmap\n@@@@\n@..T\n@@@@\n",
        "maze.txt": "o---o---o\n| G     |\no   o---o\n| S     |\no---o---o\n",
        "other.png": (folder / "map.png").read_bytes(),
        "other.pgm": (folder / "map.pgm").read_bytes(),
    }
    return [
        in_file(folder / name, content, read_map if name == "map.yaml" else lambda path: read_map(path, 0.5))
        for name, content in contents.items()
    ]


def courses(folder: Path) -> list[Sample]:
    return [in_file(folder / "course.yaml", BARE_COURSE + part, read_course) for part in COURSE_PARTS]


def robot_files(folder: Path) -> list[Sample]:
    return [in_file(folder / "robot.yaml", text, lambda path: read_settings(path).spec()) for text in ROBOTS]


def recordings(folder: Path) -> list[Sample]:
    """Checksums catch most changes to a file, so a header and a tick are also changed and packed afresh."""
    path, tree, course = folder / "run.mcap", folder / "wait.xml", folder / "ev3.yaml"
    tree.write_text('<root BTCPP_format="4"><BehaviorTree ID="A"><Sleep msec="100"/></BehaviorTree></root>')
    course.write_text(BARE_COURSE + "robot: ev3\n")
    missiontree.run(tree, world=course, record=path)
    header, tick = (next(Recording(path)._messages(topic)) for topic in (HEADER, TICK))

    def read(path: Path) -> object:
        recording = Recording(path)
        return list(recording.ticks()), list(recording.views())

    def read_packed(header: bytes, tick: bytes) -> object:
        with path.open("wb") as file:
            writer = Writer(file, compression=CompressionType.NONE)
            writer.start(library="missiontree")
            writer.add_metadata(METADATA, {"format": str(FORMAT)})
            for topic, data in ((HEADER, header), (TICK, tick)):
                writer.add_message(writer.register_channel(topic, "json", 0), 0, data, 0)
            writer.finish()
        return read(path)

    return [
        in_file(path, path.read_bytes(), read),
        Sample(header, lambda data: read_packed(data, tick)),
        Sample(tick, lambda data: read_packed(header, data)),
    ]


def neato_replies(_: Path) -> list[Sample]:
    def parse(data: bytes) -> object:
        text = data.decode("latin-1")
        parsers = (replies.refusal, replies.parse_version, replies.parse_analog, replies.parse_errors)
        return [parser(text) for parser in parsers], replies.parse_scan(text)

    answers = []
    for family in ("xv", "botvac"):
        firmware = NeatoFirmware(Simulator(parse_course(BARE_COURSE, "course"), 0), family, 0)
        for request in (b"TestMode On", b"GetVersion", b"GetAnalogSensors", b"GetErr", b"GetLDSScan"):
            lines = firmware.answer(request)[0].splitlines(keepends=True)
            answers.append(b"".join(lines if len(lines) < 100 else lines[:15] + lines[-15:]))
    return [Sample(answer, parse) for answer in answers]


def bridge_packets(_: Path) -> list[Sample]:
    packet = struct.pack("<6f2d4d360H", 0, 0, 0, 0, 1, 1, 120, 130, 0, 0, 1, 0, *range(500, 860))
    return [
        Sample(packet, lambda data: parse_digest(data, False)),
        Sample(packet + struct.pack("<2H", 15000, 80), lambda data: parse_digest(data, True)),
    ]


def ev3_replies(_: Path) -> list[Sample]:
    message = Message().count("left", 1).sense("sonar", 3).battery("charge")
    reply = struct.pack("<HHB", message.reply_length, 7, 2) + bytes(message.reply_length - 3)

    def parse(data: bytes) -> object:
        status, payload = find_reply(data, 7, message.reply_length) or (None, b"")
        return message.values(payload) if status == 2 else None

    return [Sample(reply, parse), Sample(reply[:4] + reply * 2, parse)]


TARGETS = {
    target.__name__: target
    for target in (
        scans,
        carmen,
        maps,
        courses,
        robot_files,
        recordings,
        neato_replies,
        bridge_packets,
        ev3_replies,
    )
}
