"""What both Neato drivers do alike: bounded moves, a stop that stops, and readings in our own axes."""

import math
from dataclasses import replace

import numpy as np

from missiontree.clock import Clock
from missiontree.geometry import Floats, Scan
from missiontree.hal.link.session import Session
from missiontree.hal.link.transport import Transport
from missiontree.hal.messages import GRAVITY, Acceleration
from missiontree.hal.neato.cleaning import CleaningMotors
from missiontree.hal.neato.sweep_clock import SweepClock
from missiontree.hal.robot_file import Settings
from missiontree.hal.spec import NEATO, NEATO_LIDAR, with_neato_lidar
from missiontree.hal.vacuum import VACUUM

# Nothing but a move's length stops the wheels if the link goes. This is its travel and braking together.
_RUNAWAY_TIME = 1.36  # s
_SHORTEST_MOVE = 0.5  # s; it must outlast its renewal, however slowly the robot is said to brake
STOP_MOVE = "SetMotor LWheelDist 1 RWheelDist 1 Speed 1"  # a distance of 0 is ignored
SOUND = "PlaySound SoundID 1"  # there are no tones, and only sounds 0 to 3 are on every model
_RENEW_EVERY = 0.15  # s
_STOP_AGAIN_AFTER = 0.3  # s
_BRAKING_TIME = 1.3  # s; if the wheels still turn after this, they are switched off
_ANGLES = np.radians(np.arange(360.0))


class NeatoSession(Session):
    least_gap = 0.04  # s between motor commands

    readable = NEATO.sensors

    def __init__(self, transport: Transport, settings: Settings, clock: Clock, **link_limits: float) -> None:
        """`link_limits` are figures of the drive that the link sets."""
        spec = with_neato_lidar(settings.spec(NEATO))
        top_speed = min(spec.drive.max_wheel_speed, NEATO.drive.max_wheel_speed)  # it refuses a faster move
        drive = replace(spec.drive, max_wheel_speed=top_speed, **link_limits)
        super().__init__(replace(spec, drive=drive), transport, settings, clock)
        self.sweeps = SweepClock()
        self.cleaning = CleaningMotors()
        self.axes = ("x", "y")
        self.acceleration_words = ""
        self.turned_at = -math.inf  # when the encoders last showed real motion
        self._move = ""
        self._sent_at = self._stopping_since = -math.inf
        self._are_wheels_off = False
        self._rest: tuple[float, float] | None = None
        self._last_ranges = b""

    def next_motor_command(self) -> str | None:
        """The line that is due now, if any."""
        now = self.clock.now()
        return self._next_for_the_wheels(now) or self.cleaning.next_line(
            self.orders.command.devices.get(VACUUM.name), now
        )

    def _next_for_the_wheels(self, now: float) -> str | None:
        left, right = (1000 * speed for speed in self.wheel_speeds())
        speed = round(max(abs(left), abs(right)))
        if speed < 2:
            return self._next_stop(now)
        if now - self._sent_at < self.least_gap:
            return None
        if self._are_wheels_off:
            self._are_wheels_off = False
            return self._sending("SetMotor LWheelEnable RWheelEnable", now)
        braking_time = self.spec.drive.max_wheel_speed / self.spec.drive.max_wheel_acceleration
        seconds = max(_RUNAWAY_TIME - braking_time, _SHORTEST_MOVE)
        first, second = (round(seconds * wheel) or 1 for wheel in (left, right))
        move = f"SetMotor LWheelDist {first} RWheelDist {second} Speed {speed}{self.acceleration_words}"
        self._stopping_since = math.inf
        return self._sending(move, now) if move != self._move or now - self._sent_at >= _RENEW_EVERY else None

    def assume_nothing(self) -> None:
        """After connecting, the robot may be moving, or have its wheels switched off by an earlier run."""
        self._stopping_since, self._are_wheels_off = math.inf, True

    @property
    def has_stopped(self) -> bool:
        counted_at = self.latest.wheels.time if self.latest else -math.inf
        return counted_at > max(self.turned_at, self._stopping_since) + 0.25

    def count_wheels(self, time: float, left: float, right: float, lifted: bool = False) -> bool:
        is_good = super().count_wheels(time, left, right, lifted)
        if is_good and (self._rest is None or math.dist(self._rest, (left, right)) > 0.004):
            self._rest, self.turned_at = (left, right), time if self._rest else self.turned_at
        return is_good

    def acceleration(self, time: float, x: float, y: float, z: float) -> Acceleration | None:
        """From the chip's axes, in g."""
        if not 0.3 < math.hypot(x, y, z) < 3:
            return None
        by_name = {"x": x, "-x": -x, "y": y, "-y": -y}
        forward = self.settings.accelerometer_forward or self.axes[0]
        left = self.settings.accelerometer_left or self.axes[1]
        return Acceleration(time, GRAVITY * by_name[forward], GRAVITY * by_name[left], GRAVITY * z)

    def scan(self, ranges: Floats, asked_at: float, period: float) -> Scan | None:
        """None for a repeat. Scans of nothing cannot be told apart, so each turn's worth counts as new."""
        fingerprint = ranges.tobytes()
        if np.isnan(ranges).all():
            if asked_at < self.sweeps.next_due:
                return None
        elif fingerprint == self._last_ranges:
            self.sweeps.note_repeat(asked_at)
            return None
        self._last_ranges, lidar = fingerprint, self.spec.lidar or NEATO_LIDAR
        angles = (-_ANGLES if self.settings.lidar_clockwise else _ANGLES) + lidar.heading
        ranges = np.where(lidar.sees(angles), ranges, np.nan)
        return Scan(angles % math.tau, ranges, self.sweeps.note_new(asked_at, period), period)

    def _next_stop(self, now: float) -> str | None:
        if self._stopping_since == math.inf:
            if now - self._sent_at < self.least_gap / 2:
                return None
            self._stopping_since = now
            return self._sending(STOP_MOVE, now)
        # A stop can be lost on the way, so it is repeated for as long as the encoders disagree.
        if (
            self.turned_at < self._sent_at + _STOP_AGAIN_AFTER
            or now - self._stopping_since > 3 * _BRAKING_TIME
        ):
            return None
        if self.turned_at > self._stopping_since + _BRAKING_TIME:
            self._are_wheels_off = True
            return self._sending("SetMotor LWheelDisable RWheelDisable", now)
        return self._sending(STOP_MOVE, now)

    def _sending(self, line: str, now: float) -> str:
        self._move, self._sent_at = line, now
        return line
