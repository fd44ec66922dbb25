"""A robot's protocol, as the I/O thread runs it."""

import math
from abc import ABC, abstractmethod
from collections import deque
from dataclasses import replace
from typing import Any

from missiontree.clock import Clock
from missiontree.geometry import Twist
from missiontree.hal.link.transport import Transport
from missiontree.hal.messages import STOP, Command, Observation, Tone, Wheels
from missiontree.hal.robot import Robot
from missiontree.hal.robot_file import Settings, within_reach
from missiontree.hal.spec import SPECS, RobotSpec, Sensor

LEASE = 0.3  # s for which a command is passed on. A hung tick must not keep the wheels turning


class Orders:
    """What the tick loop leaves for the I/O thread. Each field is replaced whole, so no lock is needed."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._leased = (-math.inf, STOP)
        self.tones: deque[Tone] = deque(maxlen=1)
        self.turret: float | None = None
        self.spare_lidar = False
        self.count = 0

    def put(self, command: Command) -> None:
        self._leased = (self._clock.now() + LEASE, command)
        if command.tone:
            self.tones.append(command.tone)
        self.turret = self.turret if command.turret is None else command.turret
        self.spare_lidar = command.spare_lidar
        self.count += 1

    @property
    def command(self) -> Command:
        until, command = self._leased
        return command if self._clock.now() < until else STOP

    @property
    def twist(self) -> Twist:
        command = self.command
        return Twist(command.linear, command.angular)


class Session(ABC):
    """After a LinkError or OSError from any method, `start` is called again on a reopened transport."""

    readable: frozenset[Sensor]
    has_extra_motors = is_binary = False
    timing_slack = 0.1  # s by which the time put on a count may be wrong
    stairs_remedy = Robot.stairs_remedy

    def __init__(self, spec: RobotSpec, transport: Transport, settings: Settings, clock: Clock) -> None:
        """`spec` is the robot as described."""
        self.spec, warnings = within_reach(spec, self.readable, self.has_extra_motors)
        self.ignored: frozenset[Sensor] = frozenset()
        self.transport = transport
        self.settings = settings
        self.clock = clock
        self.orders = Orders(clock)
        self.model = spec.name
        self.notes: list[str] = []  # for `doctor`
        self.warnings = warnings  # for `doctor`, and for whoever runs a mission
        self.damaged = 0  # rows and replies that were skipped
        self.round_trips: deque[float] = deque(maxlen=200)
        self.has_restarted = False  # set when the counts start anew
        self.latest: Observation | None = None
        self._counted: tuple[float, float, float] | None = None  # time, left, right
        self._doubted: tuple[float, float, float] | None = None
        self._rolled = (0.0, 0.0)
        self._driven_at = -math.inf
        # The wheels' own, whatever limit is set on them.
        self._top_speed = max(spec.drive.max_wheel_speed, SPECS[settings.model].drive.max_wheel_speed)

    @abstractmethod
    def start(self) -> None:
        """Greet the robot, stop it, and return once every sensor has reported."""

    @abstractmethod
    def exchange(self) -> None:
        """Pass on the orders and take in some readings."""

    @abstractmethod
    def finish(self) -> None:
        """Stop the robot, see that it has stopped, and leave it as it was found."""

    def wheel_speeds(self) -> tuple[float, float]:
        """What the orders ask of the robot's own left and right motors, in m/s."""
        left, right = self.spec.drive.wheel_speeds(self.spec.drive.limited(self.orders.twist))
        if left or right:
            self._driven_at = self.clock.now()
        left, right = (right, left) if self.settings.wheels_swapped else (left, right)
        return self._as_wired(left, right)

    def count_wheels(self, time: float, left: float, right: float, lifted: bool = False) -> bool:
        """Publish the motors' own counts, in metres, as a travel that never jumps. False if doubted.

        A count that the wheels cannot have reached is a damaged reply, unless the next one agrees with
        it. Then the robot has restarted or its counter has wrapped, and counting goes on from there.
        """
        count = (time, left, right)
        if self._counted and not self._could_follow(self._counted, count):
            has_restarted = self._doubted is not None and self._could_follow(self._doubted, count)
            self._counted, self._doubted = (count if has_restarted else self._counted), count
            self.damaged += not has_restarted
            self.has_restarted |= has_restarted
            return False
        _, last_left, last_right = self._counted or count
        self._counted, self._doubted = count, None
        left, right = self._as_wired(left - last_left, right - last_right)
        left, right = (right, left) if self.settings.wheels_swapped else (left, right)
        self._rolled = (self._rolled[0] + left, self._rolled[1] + right)
        wheels = Wheels(time, *self._rolled, lifted)
        self.latest = (
            replace(self.latest, wheels=wheels) if self.latest else Observation(time=time, wheels=wheels)
        )
        return True

    def publish(self, **readings: Any) -> None:
        """A reading from a sensor that the robot file has taken off is dropped."""
        taken_off = {sensor.value for sensor in Sensor if sensor not in self.spec.sensors}
        if self.latest:
            self.latest = replace(self.latest, **{key: readings[key] for key in readings.keys() - taken_off})

    def _as_wired(self, left: float, right: float) -> tuple[float, float]:
        return (
            -left if self.settings.left_reversed else left,
            -right if self.settings.right_reversed else right,
        )

    def _could_follow(self, earlier: tuple[float, float, float], later: tuple[float, float, float]) -> bool:
        # However long the link was down, the last command ran out within about a second.
        seconds = min(later[0] - earlier[0] + self.timing_slack, max(self._driven_at - earlier[0], 0.0) + 1.6)
        reach = 1.2 * self._top_speed * seconds
        return max(abs(later[1] - earlier[1]), abs(later[2] - earlier[2])) <= reach
