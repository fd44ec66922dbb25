"""An EV3: one message a tick, holding that tick's timed motor commands and all its readings."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from missiontree.clock import Clock, WallClock
from missiontree.errors import HardwareError
from missiontree.hal.ev3.color_sensor import ColorSensor
from missiontree.hal.ev3.commands import SUCCESS, Message, find_reply
from missiontree.hal.ev3.extra_motor import ExtraMotor
from missiontree.hal.ev3.gyro import Heading, is_angle
from missiontree.hal.ev3.transports import WIFI_PORT, UsbTransport, WifiTransport
from missiontree.hal.ev3.turret import Turret
from missiontree.hal.ev3.wheel import Wheel
from missiontree.hal.ev3.wiring import (
    DEGREES_PER_PERCENT,
    INPUT_PORTS,
    MOTOR_PORTS,
    NOT_YET_KNOWN,
    SENSORS,
    Wiring,
    describe,
    find_wiring,
)
from missiontree.hal.link.driver import Driver
from missiontree.hal.link.session import Session
from missiontree.hal.link.transport import LinkError, SerialTransport, Transport, split_address
from missiontree.hal.messages import Battery, Bumpers, Echo, Gyro
from missiontree.hal.robot_file import Settings
from missiontree.hal.spec import COLOR_SENSOR, EV3, RobotSpec

_HOMING_TIME, _RESTING_TIME = 4.0, 1.5  # s allowed at the end for the turret to return, and for all to stop
_PATIENCE, _SETUP_PATIENCE, _SILENCE = 0.35, 1.5, 1.5  # s
_SLOWEST_TICK = 0.06  # s; with no new orders it asks for readings anyway
_NO_ECHO = 254.5  # cm and over
_SILENT = (
    "the EV3 does not answer. Switch it on, with its stock firmware and no SD card. "
    "Its other links are ev3:usb, ev3:PORT for Bluetooth, and ev3:tcp://HOST for Wi-Fi"
)


def open_ev3(address: str, settings: Settings | None = None) -> Driver:
    transport: Transport = SerialTransport(address)
    if address.lower() == "usb":
        transport = UsbTransport()
    elif address.lower().startswith("tcp://"):
        transport = WifiTransport(*split_address(address[6:], WIFI_PORT))
    # A counter that starts anew each time could match a reply left over from the last run.
    return Driver(Brick(transport, settings or Settings(), WallClock(), first_counter=time.time_ns() // 1000))


class Brick(Session):
    readable = EV3.sensors | COLOR_SENSOR
    has_extra_motors = is_binary = True

    def __init__(
        self, transport: Transport, settings: Settings, clock: Clock, first_counter: int = 0
    ) -> None:
        # A colour sensor is used if one is found, unless the robot file rules it out.
        spec = replace(settings, build={"color": True, **settings.build}).spec(EV3)
        super().__init__(
            replace(spec, name=settings.spec(EV3).name, drive=replace(spec.drive, command_delay=0.12)),
            transport,
            settings,
            clock,
        )
        self._described = self.spec
        self.model = "LEGO EV3"
        self._counter = first_counter
        self._metres_per_degree = math.pi * settings.wheel_diameter / 360
        self._wiring: Wiring | None = None
        self._types: dict[str, int] = {}
        self._wheels: dict[str, Wheel] = {}
        self.turret: Turret | None = None
        self.extra_motors: list[ExtraMotor] = []
        self._color: ColorSensor | None = None
        self._orders_seen = -1
        self._sent_at = self._heard_at = self._echo_at = -math.inf
        self._heading = Heading()

    def start(self) -> None:
        types = self._types = self._survey()
        wiring = find_wiring(types, self.settings, self._described)
        if self._wiring and wiring != self._wiring:
            raise HardwareError(f"the EV3's cables changed while the link was down. Found {describe(types)}")
        self._wiring, self.notes = wiring, [f"Ports: {describe(types)}"]
        self._take_motors(wiring, types)
        self._insist(self._stopping())
        self.spec = self._as_found(wiring)
        if wanted := self.spec.sensors & COLOR_SENSOR:
            self._color = ColorSensor(wiring.sensors["color"], wanted)
        for role, port in wiring.sensors.items():
            mode = self._color.mode if self._color and role == "color" else 0
            self._insist(Message().set_mode(role, port, types[INPUT_PORTS[port]], mode))
        started = self._heard_at = self.clock.now()
        while missing := self._silent_since(started):
            if self.clock.now() - started > 4:
                raise HardwareError(f"the EV3 gives no reading from its {missing}. Check that cable")
            self._pause()
            self._pass_on((0.0, 0.0), None)

    def exchange(self) -> None:
        if self.orders.count == self._orders_seen and self.clock.now() - self._sent_at < _SLOWEST_TICK:
            self.clock.sleep_until(self.clock.now() + 0.002)
            return
        self._orders_seen = self.orders.count
        self._pass_on(self.wheel_speeds(), self.orders.turret, self.orders.command.devices)

    def finish(self) -> None:
        if not self._wheels:
            return
        self._insist(self._stopping())
        try:
            self._wind_up()
        finally:
            self._let_go()

    @property
    def spare_motors(self) -> list[str]:
        """The ports of those that are neither wheels nor, as the settings now stand, the turret."""
        taken = [wheel.motor for wheel in self._wheels.values()]
        taken += [self.turret.motor] if self.turret and self.settings.turret_port != "none" else []
        return [
            port
            for number, port in enumerate(MOTOR_PORTS)
            if self._types[port] in DEGREES_PER_PERCENT and number not in taken
        ]

    @property
    def _driven_motors(self) -> list[int]:
        others = [each.motor for each in (self.turret, *self.extra_motors) if each and each.has_been_driven]
        return [wheel.motor for wheel in self._wheels.values()] + others

    def _as_found(self, wiring: Wiring) -> RobotSpec:
        """A sonar with no motor to turn it is a fixed one."""
        absent = [sensors for role, sensors in SENSORS.items() if role not in wiring.sensors]
        spec = self._described.without(chain(*absent, self.ignored & COLOR_SENSOR))
        return replace(
            spec,
            sonar=spec.sonar and replace(spec.sonar, turret=wiring.turret is not None),
            motors=tuple(motor for motor in spec.motors if motor.name in wiring.motors),
        )

    def _take_motors(self, wiring: Wiring, types: dict[str, int]) -> None:
        def speed_step(port: int) -> float:
            return DEGREES_PER_PERCENT[types[MOTOR_PORTS[port]]]

        self._wheels = {
            side: Wheel(port, speed_step(port))
            for side, port in (("left", wiring.left), ("right", wiring.right))
        }
        self.extra_motors = self.extra_motors or [
            ExtraMotor(motor, port, speed_step(port))
            for motor in self._described.motors
            if (port := wiring.motors.get(motor.name)) is not None
        ]
        if wiring.turret is not None and self.turret is None:
            ratio, is_named = self.settings.turret_ratio, bool(self.settings.turret_port)
            self.turret = Turret(wiring.turret, speed_step(wiring.turret), ratio, is_named)

    def _stopping(self) -> Message:
        message = Message()
        for motor in self._driven_motors:
            message.halt(motor)
        if self.turret:
            self.turret.note_halt()
        return message

    def _wind_up(self) -> None:
        """Play the last tone, and turn the turret back to where it started."""
        deadline, turret = self.clock.now() + _HOMING_TIME, self.turret
        while self.orders.tones and self.clock.now() < deadline:
            self._pass_on((0.0, 0.0), None)
        if turret and turret.has_been_driven and not turret.has_stalled:
            turret.end_trial()
            while not turret.is_settled(self._sent_at, 0.0) and self.clock.now() < deadline:
                self._pause()
                self._pass_on((0.0, 0.0), 0.0)

    def _let_go(self) -> None:
        """Brake until the counts stand still, and then leave the motors free to be turned by hand."""
        deadline, earlier = self.clock.now() + _RESTING_TIME, None
        while self.clock.now() < deadline:
            message = self._stopping()
            for motor in self._driven_motors:
                message.count(MOTOR_PORTS[motor], motor)
            if (counts := self._insist(message)) == earlier:
                break
            earlier = counts
            self._pause()
        self._insist(Message().coast(*self._driven_motors))

    def _pause(self) -> None:
        self.clock.sleep_until(self._sent_at + _SLOWEST_TICK)

    def _pass_on(
        self, speeds: tuple[float, float], aim: float | None, devices: Mapping[str, Any] | None = None
    ) -> None:
        assert self._wiring is not None
        message, now = Message(), self.clock.now()
        for wheel, speed in zip(self._wheels.values(), speeds, strict=True):
            wheel.add_to(message, now, speed / self._metres_per_degree)
        if self.orders.tones:
            tone = self.orders.tones.popleft()
            message.tone(
                30,
                round(min(max(tone.frequency, 250), 10_000)),
                round(min(max(1000 * tone.duration, 1), 30_000)),
            )
        for side, wheel in self._wheels.items():
            message.count(side, wheel.motor)
        for role, port in self._wiring.sensors.items():
            if role != "color":
                message.sense(role, port)
        if self._color:
            self._color.add_to(message)
        for motor in self.extra_motors:
            command = (devices or {}).get(motor.name)
            motor.add_to(message, now, command.speed if command else 0.0)
        if self.turret:
            self.turret.add_to(message, aim)
        if values := self._ask(message.battery("battery"), _PATIENCE):
            self._take_in(values, self._sent_at + min(self.round_trips[-1], 0.13) / 2, aim)
            return
        for each in (*self._wheels.values(), *self.extra_motors, self.turret):
            if each:
                each.doubt()
        if self.clock.now() - self._heard_at > _SILENCE:
            raise LinkError("the EV3 fell silent")

    def _survey(self) -> dict[str, int]:
        message = Message()
        for index, name in enumerate(INPUT_PORTS + MOTOR_PORTS):
            message.device_type(name, index if index < 4 else index + 12)
        earlier = None
        for _ in range(8):
            # Nothing guards a reply against damage, so two must agree.
            types = {name: kind for name, kind in self._insist(message).items() if len(name) == 1}
            if types == earlier and NOT_YET_KNOWN not in types.values():
                break
            earlier = types
            if NOT_YET_KNOWN in types.values():
                self.clock.sleep_until(self.clock.now() + 0.3)
        return types

    def _insist(self, message: Message) -> dict[str, Any]:
        for _ in range(3):
            if (values := self._ask(message, _SETUP_PATIENCE)) is not None:
                return values
        raise LinkError(_SILENT)

    def _ask(self, message: Message, patience: float) -> dict[str, Any] | None:
        self._counter += 1
        self.transport.write(message.encode(self._counter))
        self._sent_at, heard = self.clock.now(), b""
        while self.clock.now() - self._sent_at < patience:
            heard = heard[-4096:] + self.transport.read()
            if reply := find_reply(heard, self._counter, message.reply_length):
                if reply[0] != SUCCESS:
                    break
                self._heard_at = self.clock.now()
                self.round_trips.append(self._heard_at - self._sent_at)
                return message.values(reply[1])
        self.damaged += 1
        return None

    def _take_in(self, values: dict[str, Any], time: float, aim: float | None) -> None:
        before = self.latest.wheels if self.latest else None
        if not self.count_wheels(
            time, values["left"] * self._metres_per_degree, values["right"] * self._metres_per_degree
        ):
            return
        has_restarted, self.has_restarted = self.has_restarted, False
        for side, wheel in self._wheels.items():
            wheel.note(time, values[side])
        # An empty port answers with NaN. Its reading then goes stale, which stops the robot.
        if values.get("touch") in (0, 1):
            self.publish(bumpers=Bumpers(time, bool(values["touch"]), bool(values["touch"])))
        if is_angle(angle := values.get("gyro", math.nan)) and self.latest:
            wheels, earlier = self.latest.wheels, before or self.latest.wheels
            by_wheels = (
                wheels.right - earlier.right - wheels.left + earlier.left
            ) / self.spec.drive.wheel_base
            self._heading.note(
                time, angle, by_wheels, is_reversed=self.settings.gyro_reversed, has_restarted=has_restarted
            )
            self.publish(gyro=Gyro(time, self._heading.angle))
        if 0 <= values["battery"] <= 100:
            self.publish(battery=Battery(time, values["battery"]))
        if self.turret:
            self.turret.note(time, values["turret"], values["turret busy"] != 0, has_restarted)
        if self._color:
            self.publish(**self._color.readings(time, values))
        self.publish(
            devices={
                each.name: each.note(time, values[each.name], has_restarted) for each in self.extra_motors
            }
        )
        self._take_echo(values.get("sonar", math.nan), time, aim)

    def _take_echo(self, centimetres: float, time: float, aim: float | None) -> None:
        sonar, turret = self.spec.sonar, self.turret
        is_due = time - self._echo_at >= 0.09 and (turret is None or turret.is_settled(time, aim))
        if sonar and is_due and 0 <= centimetres < 256:
            self._echo_at, metres = time, centimetres / 100 if centimetres < _NO_ECHO else math.nan
            self.publish(echo=Echo(time - 0.05, turret.bearing if turret else sonar.heading, metres))

    def _silent_since(self, time: float) -> str:
        """The first sensor with no reading since then."""
        if self.latest is None or self.latest.wheels.time < time:
            return "motors"
        for sensor in sorted(self.spec.sensors, key=str):
            reading = getattr(self.latest, sensor.value)
            if reading is None or reading.time < time:
                return sensor.name.lower()
        return ""
