import math
import struct
import sys
import types

import pytest

from missiontree.hal import Sensor, Tone
from missiontree.hal.ev3.commands import FAILURE, SUCCESS, Message, constant, find_reply, variable
from missiontree.hal.ev3.gyro import Heading
from missiontree.hal.ev3.transports import UsbTransport
from missiontree.hal.link.link import LinkState
from tests.hal.rig import Rig

# Requests as ev3-dc 0.9.10.2 encodes them.
EXAMPLES = {
    "06 00 2a 00 00 00 00 01": Message().add(0x01),
    "0c 00 2b 00 80 00 00 a5 00 06 1e a6 00 06": Message().add(0xA5, 0, 6, 30).add(0xA6, 0, 6),
    "1b 00 2c 00 00 00 00 af 00 02 81 32 00 82 f4 01 00 01 af 00 04 81 ce 00 82 f4 01 00 01": (
        Message().add(0xAF, 0, 2, 50, 0, 500, 0, 1).add(0xAF, 0, 4, -50, 0, 500, 0, 1)
    ),
    "0f 00 2d 00 00 00 00 b1 00 06 81 28 27 82 90 01 00": Message().add(0xB1, 0, 6, 40, -25, 400, 0),
    "10 00 2e 00 00 00 00 b0 00 06 19 82 c8 00 82 68 01 01": Message().add(0xB0, 0, 6, 25, 200, 360, 1),
    "0e 00 2f 00 00 00 00 ae 00 01 2c 00 81 5a 00 01": Message().add(0xAE, 0, 1, -20, 0, 90, 0, 1),
    "09 00 30 00 00 00 00 a3 00 0f 01": Message().brake(0, 1, 2, 3),
    "08 00 31 00 00 00 00 b2 00 07": Message().add(0xB2, 0, 7),
    "0d 00 32 00 00 08 00 b3 00 01 60 b3 00 02 64": Message().count("b", 1).count("c", 2),
    "0d 00 33 00 00 04 00 99 1d 00 03 1e 00 01 60": Message().set_mode("sonar", 3, 30, 0),
    "0f 00 34 00 00 24 00 99 1c 00 01 81 20 00 01 e1 20": Message(32).add(
        0x99, 0x1C, 0, 1, 32, 0, 1, gyro="i"
    ),
    "0b 00 35 00 00 02 00 99 05 00 10 60 61": Message().device_type("a", 16),
    "0e 00 36 00 00 00 00 94 01 0a 82 b8 01 82 c8 00": Message().tone(10, 440, 200),
    "07 00 37 00 00 01 00 90 60": Message().add(0x90, minutes="b"),
    "0e 00 38 00 00 09 00 81 01 60 81 02 64 81 12 68": Message()
    .add(0x81, 1, volts="f")
    .add(0x81, 2, amps="f")
    .battery("left"),
}


@pytest.mark.parametrize("expected", EXAMPLES)
def test_the_encoder_gives_the_published_bytes_and_the_emulator_accepts_them(expected):
    data = bytes.fromhex(expected)
    assert EXAMPLES[expected].encode(data[2], reply=not data[4]) == data
    assert Rig("ev3").device.answer(data[2:])[0][4:5] == (b"" if data[4] else b"\x02")


def decoded(message, text):
    status, payload = find_reply(bytes.fromhex(text), 0x2A, message.reply_length)
    assert status == SUCCESS
    return message.values(payload)


def test_a_real_bricks_replies_decode():
    battery = decoded(list(EXAMPLES.values())[-1], "0c 00 2a 00 02 7c 03 f1 40 40 07 3b 3e 64")
    assert battery == pytest.approx({"volts": 7.53, "amps": 0.18, "left": 100}, abs=0.005)
    survey = Message()
    for port in range(4):
        survey.device_type(str(port), port)
    assert list(decoded(survey, "0b 00 2a 00 02 10 00 1d 00 21 00 7e 00").values())[::2] == [16, 29, 33, 126]
    assert decoded(Message().set_mode("b", 17, 7, 0), "07 00 2a 00 02 00 00 04 c2") == {"b": -33.0}


def test_parameters_take_the_wider_form_in_time_and_outputs_are_aligned():
    assert [constant(n).hex() for n in (31, 32, -32, -33, 128, 40_000)] == [
        "1f",
        "8120",
        "20",
        "81df",
        "828000",
        "83409c0000",
    ]
    assert [variable(n).hex() for n in (31, 32, 255, 256)] == ["7f", "e120", "e1ff", "e20001"]
    assert (
        Message().battery("one byte").count("four", 0).encode(0x1_0001).hex(" ")
        == "0c 00 01 00 00 08 00 81 12 60 b3 00 00 64"
    )
    with pytest.raises(ValueError, match="1,019"):
        Message(1018).count("too far", 0)


def test_late_split_and_failed_replies():
    late, ours = bytes.fromhex("04 00 29 00 02 11"), bytes.fromhex("04 00 2a 00 02 22")
    assert find_reply(late + ours[:-1], 0x2A, 4) is None
    assert find_reply(late + ours, 0x2A, 4) == (SUCCESS, b"\x22")
    assert find_reply(bytes.fromhex("03 00 2a 00 04"), 0x2A, 4) == (FAILURE, b"")


def test_once_moving_every_message_is_timed_and_none_blocks():
    rig, used = Rig("ev3").connect(), set()
    rig.written.clear()
    for _ in range(30):
        rig.run(0.05, 0.2, 0.5, turret=1.0, tone=Tone(440))
        used |= set(rig.device.opcodes)
    assert used == {0xAF, 0xA5, 0xA3, 0xA9, 0xB3, 0x9D, 0x81, 0x94}
    assert set(rig.device.tones) == {440}
    assert len(rig.written) < 40


def test_speeds_between_whole_percents_average_out():
    rig = Rig("ev3").connect()
    for speed in (0.051, 0.053):  # both lie between 10 and 11 %
        before = rig.run(2.0, speed)[-1].wheels
        after = rig.run(10.0, speed)[-1].wheels
        # The brick rounds its measured speed down, so a wheel runs about 2.5 mm/s fast.
        assert (after.left - before.left) / (after.time - before.time) == pytest.approx(
            speed + 0.0025, abs=0.001
        )


def test_the_gyro_counts_to_the_left_and_through_its_16_bit_wrap():
    rig = Rig("ev3")
    rig.simulator._turned = math.radians(32_700)
    seen = rig.connect().run(3.0, 0.0, 1.0)[-1]
    assert seen.gyro.angle == pytest.approx(rig.simulator.true_pose.theta, abs=0.15)
    assert seen.gyro.angle > 2


@pytest.mark.parametrize(("before", "after"), [(10, 900), (32_767, 32_767)], ids=["too fast", "stuck"])
def test_the_wheels_stand_in_for_a_gyro_reading_that_cannot_be_right(before, after):
    heading = Heading()
    heading.note(0.0, before, 0.0, is_reversed=False, has_restarted=False)
    heading.note(0.05, after, 0.04, is_reversed=False, has_restarted=False)
    assert heading.angle == 0.04


def test_the_touch_sensor_reports_a_wall():
    rig = Rig("ev3", text="walls: [[[0.3, -1], [0.3, 1]]]\n").connect()
    pressed = [seen.bumpers.pressed for seen in rig.run(2.0, 0.2)]
    assert (pressed[0], pressed[-1]) == (False, True)


def test_cables_that_were_moved_while_the_link_was_down_end_the_run():
    rig = Rig("ev3").connect()
    rig.outage("unplug", 1.0)
    rig.device.types[19] = rig.device.types.pop(17)
    rig.run(5.0)
    assert "cables changed" in rig.link.cause


@pytest.mark.parametrize("firmware", ["ev3", "nxt"])
def test_ranges_are_metres_at_the_turrets_bearing_and_no_echo_is_unknown(firmware):
    rig = Rig("ev3", firmware=firmware, text="walls: [[[-2, 0.8], [2, 0.8]]]\n").connect()
    left = rig.run(5.0, turret=math.pi / 2)[-1].echo
    assert (left.bearing, left.range) == pytest.approx((math.pi / 2, 0.8), abs=0.07)
    assert math.isnan(rig.run(5.0, turret=-math.pi / 2)[-1].echo.range)
    rig.link.close()
    assert rig.simulator.sonar.bearing == pytest.approx(0, abs=0.05)


def test_an_empty_port_is_left_out_unless_it_was_configured():
    found, configured = Rig("ev3"), Rig("ev3", gyro_port="2")
    del found.device.types[1], configured.device.types[1]
    assert Sensor.GYRO not in found.connect().session.spec.sensors
    configured.link.step()
    assert "port 2 should have the gyro, but it is empty" in configured.link.cause


def test_a_sensor_pulled_out_goes_stale_though_the_replies_succeed():
    rig = Rig("ev3").connect()
    del rig.device.types[1]
    seen = rig.run(1.0)[-1]
    assert seen.wheels.time - seen.gyro.time > 0.8


def test_unclear_drive_motors_must_be_configured():
    rig = Rig("ev3")
    del rig.device.types[17]
    rig.link.step()
    assert "left_port and right_port" in rig.link.cause


def test_a_silent_brick_names_the_other_links():
    rig = Rig("ev3")
    rig.outage("sleep", math.inf)
    rig.link.step()
    assert rig.link.state is LinkState.FAILED
    assert "ev3:usb" in rig.link.cause


def test_usb_reports_are_padded_behind_an_id_and_trimmed_on_return(monkeypatch):
    written, reports = [], [b"stale", struct.pack("<H", 3) + b"abc" + bytes(1019)]
    device = types.SimpleNamespace(
        open=lambda *_: None,
        write=lambda data: written.append(data) or len(data),
        read=lambda *_: list(reports.pop(0)),
    )
    monkeypatch.setitem(sys.modules, "hid", types.SimpleNamespace(device=lambda: device))
    usb = UsbTransport()
    usb.open()
    usb.write(b"hi")
    assert written == [b"\0hi" + bytes(1022)]
    assert usb.read() == b"\x03\x00abc"
