import re

import numpy as np
import pytest

from missiontree.clock import VirtualClock
from missiontree.hal.neato import replies
from missiontree.hal.neato.console import Console


class Script:
    """A transport that answers each read with its next chunk."""

    def __init__(self, *chunks):
        self.chunks, self.written, self.clock = list(chunks), [], VirtualClock()

    def write(self, data):
        self.written.append(data)

    def read(self):
        self.clock.advance(0.004)
        return self.chunks.pop(0) if self.chunks else b""


def through_console(text, command):
    """Adds whatever framing the capture lost, and hands it over in small pieces."""
    first = re.split("[\r\n]", text)[0]
    has_echo = first.lower().startswith(command[:8].lower())
    command = first if has_echo else command
    data = (("" if has_echo else command + "\r\n") + text.split("\x1a")[0] + "\x1a").encode("latin-1")
    wire = Script(*(data[at : at + 61] for at in range(0, len(data), 61)))
    return Console(wire, wire.clock).ask(command, 0.3).reply


@pytest.fixture
def captures(public_data):
    def read(pattern):
        files = sorted((public_data / "neato-captures").glob(pattern))
        assert files
        return {file.parent.name: file.read_bytes().decode("latin-1") for file in files}

    return read


@pytest.mark.parametrize(
    "command", ["GetAccel", "GetAnalogSensors", "GetButtons", "GetCharger", "GetDigitalSensors", "GetMotor"]
)
def test_every_captured_table_gives_the_number_in_each_of_its_rows(captures, command):
    for robot, text in captures(f"*/{command.lower()}*.txt").items():
        table = replies.Table(through_console(text, command))
        rows = re.findall(
            r"(?m)^([A-Z][^,\n]*),(?:[^,\d\n-]*[A-Za-z][^,\n]*,)? *(-?[\d.]+) *,? *$",
            text.replace("\r", "\n"),
        )
        assert len(rows) >= 5
        assert table.numbers == {label.strip(): float(value) for label, value in rows}, robot
        assert table.damaged == (2 if (robot, command) == ("xv15_fw2.6.15840", "GetMotor") else 0), robot


def test_both_families_analog_rows_come_under_the_same_names(captures):
    for robot, text in captures("*/getanalogsensors.txt").items():
        values = replies.parse_analog(through_console(text, "GetAnalogSensors"))
        assert len(values) == 5, robot
        assert 12_900 < values["battery_mv"] < 17_000 or robot == "xv12_fw3.1.17844"  # that pack is dead


def test_versions_name_the_family_and_its_accelerometer_axes(captures):
    found = {
        robot: replies.parse_version(through_console(text, "GetVersion"))
        for robot, text in captures("*/getversion.txt").items()
    }
    for robot, version in found.items():
        model, firmware = robot.split("_fw")
        assert version.firmware == tuple(map(int, firmware.split(".")))
        assert version.model.lower().startswith(model.replace("_", ""))
        assert version.has_swapped_axes == (robot[:4] in ("xv12", "xv15"))


def test_errors_keep_their_text_since_the_numbers_differ(captures):
    found = {
        robot: replies.parse_errors(through_console(text, "GetErr"))
        for robot, text in captures("*/geterr.txt").items()
    }
    assert found == {
        "botvac_d6_fw4.5.3": [(249, "(UI_ERROR_DUST_BIN_MISSING)"), (248, "(UI_ERROR_DUST_BIN_EMPTIED)")],
        "xv12_fw3.1.17844": [(249, "Please press OKAY to restart. Battery Issue (0008)")],
        "xv12_wire": [],
    }
    assert replies.refusal(captures("botvac_d3/session.txt")["botvac_d3"].split("TestMode On\n")[1])


def test_every_captured_scan_keeps_its_weak_returns_and_skips_its_damaged_rows(captures):
    texts = [
        item
        for pattern in ("*/getldsscan.txt", "*/*_x7.txt", "*/session.txt")
        for item in captures(pattern).items()
    ]
    scans = [
        (robot, scan)
        for robot, text in texts
        for scan in re.findall(r"(?s)AngleInDegrees.*?SPEED,[\d.]+", text)
    ]
    assert len(scans) == 14
    for robot, text in scans:
        sweep = replies.parse_scan(through_console(text + "\n", "GetLDSScan"))
        rows = [line.split(",") for line in text.split()[1:-1]]
        expected = [
            int(row[1]) % 16_384 / 1000 if row[3] == "0" and row[0] == str(at) else np.nan
            for at, row in enumerate(rows)
        ]
        np.testing.assert_array_equal(sweep.ranges, expected)
        assert 6 <= sweep.weak.sum() <= 26
        assert sweep.ranges[sweep.weak].max() < 0.65
        assert 4.98 <= sweep.speed <= 5.14
        assert sweep.damaged == robot.startswith("xv15")


def test_a_stopped_lidar_gives_no_returns_though_no_row_has_an_error(captures):
    (text,) = captures("*/getldsscan_stopped.txt").values()
    sweep = replies.parse_scan(text)
    assert sweep.speed == 0
    assert np.isnan(sweep.ranges).all()


def test_a_damaged_row_is_counted_and_a_cut_scan_is_refused():
    rows = [f"{angle},1000,50,0" for angle in range(360)]
    rows[27], rows[28] = "27,,0,4,8054", "28,16954,9,0"
    sweep = replies.parse_scan("\r\n".join([*rows, "ROTATION_SPEED,5.01"]))
    assert (sweep.damaged, sweep.ranges[28], np.isnan(sweep.ranges[27])) == (1, 0.57, True)
    assert replies.parse_scan("\r\n".join(rows[:200])) is None


def test_leftover_echoes_empty_frames_and_odd_bytes_do_not_hide_the_reply():
    wire = Script(
        b"testmode on\r\n\x1a\r\n\x1a", b"GetAccel\r\nLabel,Value\r\n\xb0\xff\r\nXInG, 0.5\r\n\x1a\r\n\x1a"
    )
    assert replies.Table(Console(wire, wire.clock).ask("GetAccel", 0.3).reply).numbers == {"XInG": 0.5}
    assert wire.written == [b"GetAccel\n"]


def test_a_late_reply_is_not_taken_for_the_same_request_asked_again():
    wire = Script()
    console = Console(wire, wire.clock)
    assert console.ask("GetAccel", 0.3).reply is None
    assert wire.clock.now() < 0.31
    wire.chunks = [b"GetAccel\r\nLabel,Value\r\nXInG,1\r\n\x1a"]
    assert console.ask("GetAccel", 0.3).reply is None
