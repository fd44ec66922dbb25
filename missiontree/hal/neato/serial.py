"""A Neato on its own console, over USB or a UART."""

import math
from dataclasses import replace

from missiontree.clock import Clock, WallClock
from missiontree.errors import HardwareError
from missiontree.hal.link.driver import Driver
from missiontree.hal.link.transport import LinkError, SerialTransport, Transport
from missiontree.hal.messages import Battery, Bumpers
from missiontree.hal.neato import replies
from missiontree.hal.neato.base import SOUND, STOP_MOVE, NeatoSession
from missiontree.hal.neato.console import Console, Request
from missiontree.hal.neato.drop_guard import DropGuard
from missiontree.hal.neato.link_share import LinkShare
from missiontree.hal.robot_file import Settings
from missiontree.hal.spec import Sensor

_PATIENCE = 0.3  # s for a reply to begin or go on
_SILENCE = 1.5  # s, after which the link counts as lost
_SPIN_UP_TIME = 10.0  # s
_GOOD_SPEEDS = (4.5, 5.6)  # turns a second
_SENSE_EVERY, _BATTERY_EVERY = 0.045, 10.0  # s
_SLOW_LINK_GAP = 0.1  # s between motor commands, whose echoes take up the link too
_XV_ACCELERATION = 300  # mm/s²; its most. Left out, a slow move would take a second to get going
_BUMPERS = ("LFRONTBIT", "RFRONTBIT", "LSIDEBIT", "RSIDEBIT")
_LIFTS = ("SNSR_LEFT_WHEEL_EXTENDED", "SNSR_RIGHT_WHEEL_EXTENDED")
_ANY_AGE = (Sensor.BATTERY, Sensor.CLIFF)  # a reconnection does not wait for new readings of these
_ASLEEP = "the Neato does not answer. It is probably asleep: wake it by hand, with its start button"


def open_neato(address: str, settings: Settings | None = None) -> Driver:
    return Driver(SerialNeato(SerialTransport(address), settings or Settings(), WallClock()))


class SerialNeato(NeatoSession):
    stairs_remedy = 'Calibrate its drop sensors with "missiontree doctor", and use the file that it saves.'

    def __init__(self, transport: Transport, settings: Settings, clock: Clock) -> None:
        super().__init__(transport, settings, clock, command_delay=0.08)
        self._console: Console | None = None
        self._is_lifted = self._is_in_test_mode = False
        self._sensed_at = self._battery_due = self._scanned_at = -math.inf
        self._lidar_speed = 0.0
        self._share = LinkShare()
        self._has_set_limits = False
        self._guard = DropGuard(settings.drop_sensors_mm) if settings.drop_sensors_mm else None
        self.reads_drop_sensors = self._guard is not None  # `doctor` sets it, to calibrate them
        self.drop_reading: tuple[float, tuple[float, float]] | None = None  # time; left and right in mm
        if self._guard:
            self.spec = replace(self.spec, sensors=self.spec.sensors | {Sensor.CLIFF})

    @property
    def console(self) -> Console:
        self._console = self._console or Console(self.transport, self.clock)
        return self._console

    def start(self) -> None:
        self.console.forget()
        # This ends any half a line that an earlier run left, and wakes a light sleeper.
        self.transport.write(b"\n")
        self._identify()
        if not self._is_in_test_mode:
            self._check_health()
        self._insist("TestMode On")
        self._is_in_test_mode = True
        self.assume_nothing()
        self._send_motor_command()
        self._insist("SetLDSRotation On")
        started = self.clock.now()
        while not self._has_everything_since(started):
            if self.clock.now() - started > _SPIN_UP_TIME:
                if self.spec.lidar and self._scanned_at < started:
                    raise HardwareError(
                        f"the lidar turns at {self._lidar_speed:g} Hz, not 5. Check its belt and the battery"
                    )
                what = "drop sensors" if self._guard and not self.drop_reading else "sensor replies"
                raise LinkError(f"the Neato's {what} cannot be read")
            self.exchange()
        if not self._has_set_limits:  # a mission has planned by them, so a reconnection keeps them
            self._set_limits()

    def exchange(self) -> None:
        now = self.clock.now()
        self._send_motor_command()
        if self.orders.tones:
            self.orders.tones.clear()
            self.console.send(SOUND)
        if self.latest and now >= self._battery_due:  # first, since on a slow UART the others are always due
            self._check_battery()
        elif self._is_scan_due(now):
            self._take_scan()
        elif now - self._sensed_at >= _SENSE_EVERY:
            self._sense()
        else:
            self.clock.sleep_until(now + 0.003)
        if self.clock.now() - self.console.heard_at > _SILENCE:
            raise LinkError("the Neato fell silent")

    def finish(self) -> None:
        if not self._is_in_test_mode:
            return
        deadline = self.clock.now() + 2.5
        try:
            self.console.send(STOP_MOVE)
            while not self.has_stopped and self.clock.now() < deadline:
                self._send_motor_command()
                self._count()
                self.clock.sleep_until(self.clock.now() + 0.03)
            if self.orders.tones:
                self.console.send(SOUND)
        finally:
            for line in self.cleaning.parting_lines():
                self.console.ask(line, _PATIENCE)
            for line in ("SetLDSRotation Off", "TestMode Off"):
                self._insist(line, tries=2)
        if not self.has_stopped:
            raise HardwareError("the Neato's wheels were still turning")

    def wheel_speeds(self) -> tuple[float, float]:
        if self._guard and not self._guard.allows_motion(self.clock.now()):
            return 0.0, 0.0
        return super().wheel_speeds()

    def _set_limits(self) -> None:
        self._has_set_limits = True
        self.spec = self._share.settle(self.spec)
        drive, fetch_time = self.spec.drive, self._share.fetch_time
        if self._guard:
            self._guard.allow_for_scans(fetch_time)
            speed = min(drive.max_wheel_speed, self._guard.top_speed(drive.max_wheel_acceleration))
            self.spec = replace(self.spec, drive=replace(drive, max_wheel_speed=speed))
            self.notes.append(f"To stop in time at a drop, it drives at up to {speed:.2f} m/s.")
        if self._share.is_slow:
            self.least_gap = _SLOW_LINK_GAP
            self.warnings.append(
                f"This link is slow: each scan takes {fetch_time:.2f} s, in which no other sensor is heard. "
                f"So the robot drives at up to {self.spec.drive.max_wheel_speed:.2f} m/s. USB is quicker."
            )

    def _identify(self) -> None:
        for _ in range(3):
            if version := replies.parse_version(self._insist("GetVersion")):
                break
        else:
            raise LinkError("this answers like a Neato, but its version cannot be read")
        self.model = f"Neato {version.model}, firmware {'.'.join(map(str, version.firmware))}"
        self.axes = ("y", "x") if version.has_swapped_axes else ("x", "y")
        if version.is_xv:
            self.acceleration_words = f" Accel {_XV_ACCELERATION}"
            self.spec = replace(
                self.spec, drive=replace(self.spec.drive, max_wheel_acceleration=_XV_ACCELERATION / 1000)
            )

    def _check_health(self) -> None:
        errors = replies.parse_errors(self.console.ask("GetErr", _PATIENCE).reply or "")
        analog = replies.parse_analog(self.console.ask("GetAnalogSensors", _PATIENCE).reply or "")
        self.notes = [f"The robot reports {code}: {text}" for code, text in errors]
        if millivolts := analog.get("battery_mv"):
            self.notes.append(f"Battery: {millivolts / 1000:.1f} V")
        if self._table("GetCharger")[0].get("EmptyFuel") == [1]:
            raise HardwareError(
                "the Neato's battery is flat, and test mode would restart it. Charge it first"
            )

    def _insist(self, line: str, tries: int = 4) -> str:
        """Even a valid command is sometimes dropped, or refused once."""
        complaint = ""
        for _ in range(tries):
            reply = self.console.ask(line, 2 * _PATIENCE, self._send_motor_command).reply
            if reply is not None and not (complaint := replies.refusal(reply)):
                return reply
        raise LinkError(f'the Neato refuses "{line}": {complaint}' if complaint else _ASLEEP)

    def _send_motor_command(self) -> None:
        if self._is_in_test_mode and (line := self.next_motor_command()):
            self.console.send(line)

    def _ask(self, line: str) -> tuple[Request, float]:
        """Also gives when the robot took the reading."""
        request = self.console.ask(line, _PATIENCE, self._send_motor_command)
        took = (request.answered_at or request.sent_at) - request.sent_at
        if request.reply is not None:
            self.round_trips.append(took)
        # A late reply was taken on time and then held up, so the usual trip is the better guide.
        return request, request.sent_at + min(took, 0.03) / 2

    def _table(self, line: str) -> tuple[replies.Table, float]:
        request, time = self._ask(line)
        table = replies.Table(request.reply or "")
        self.damaged += table.damaged
        return table, time

    def _count(self) -> None:
        table, time = self._table("GetMotors LeftWheel RightWheel")
        if positions := table.get("LeftWheel_PositionInMM", "RightWheel_PositionInMM"):
            self.count_wheels(time, positions[0] / 1000, positions[1] / 1000, self._is_lifted)

    def _sense(self) -> None:
        self._sensed_at = self.clock.now()
        self._look_down()
        self._count()
        table, time = self._table("GetDigitalSensors")
        if (bits := table.get(*_BUMPERS, *_LIFTS)) and set(bits) <= {0, 1}:
            self._is_lifted = any(bits[4:])
            self.publish(bumpers=Bumpers(time, *map(bool, bits[:4])))
        table, time = self._table("GetAccel")
        if (felt := table.get("XInG", "YInG", "ZInG")) and (acceleration := self.acceleration(time, *felt)):
            self.publish(acceleration=acceleration)

    def _look_down(self) -> None:
        if not self.reads_drop_sensors:
            return
        request, time = self._ask("GetAnalogSensors")
        analog = replies.parse_analog(request.reply or "")
        if "left_drop_mm" in analog and "right_drop_mm" in analog:
            millimetres = (analog["left_drop_mm"], analog["right_drop_mm"])
            self.drop_reading = (time, millimetres)
            if self._guard:
                self.publish(cliff=self._guard.judge(time, millimetres))
                self._send_motor_command()

    def _check_battery(self) -> None:
        table, time = self._table("GetCharger")
        self._battery_due = time + 1.0
        if (level := table.get("FuelPercent")) and 0 <= level[0] <= 100:
            self.publish(battery=Battery(time, level[0]))
            self._battery_due = time + _BATTERY_EVERY

    def _is_scan_due(self, now: float) -> bool:
        if self.spec.lidar is None or now < self.sweeps.next_due:
            return False
        return self._share.has_room_for_scan(now, self.orders.spare_lidar)

    def _take_scan(self) -> None:
        if self._share.is_slow:
            self._count()
            self._look_down()
        request, time = self._ask("GetLDSScan")
        sweep, scan = replies.parse_scan(request.reply or ""), None
        self._share.note_fetch(
            request.sent_at, self.clock.now(), bool(sweep and sweep.speed and not sweep.damaged)
        )
        if sweep:
            self.damaged, self._lidar_speed = self.damaged + sweep.damaged, sweep.speed
        # A stopped lidar answers with rows of zeros that carry no error, and a slow one smears its angles.
        if sweep and _GOOD_SPEEDS[0] <= sweep.speed <= _GOOD_SPEEDS[1]:
            scan = self.scan(sweep.ranges, time, 1 / sweep.speed)
        if scan and self._share.is_slow:
            # Only a repeat shows when the turns end, and so slow a link sees none. This is the best guess.
            scan = replace(scan, time=time - scan.duration / 2)
        if scan or self.clock.now() - self._sensed_at > 2 * _SENSE_EVERY:
            self._sense()  # the encoders must cover a scan's whole sweep before it is handed on
        if scan:
            self._scanned_at = scan.time
            self.publish(scan=scan)

    def _has_everything_since(self, time: float) -> bool:
        latest = self.latest
        if latest is None or latest.wheels.time < time:
            return False
        for sensor in self.spec.sensors:
            reading = getattr(latest, sensor.value)
            if reading is None or (reading.time < time and sensor not in _ANY_AGE):
                return False
        return self.spec.lidar is None or self.sweeps.is_locked or self.clock.now() - time > 3.5
