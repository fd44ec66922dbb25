"""A ROS 2 robot's messages as observations, once its topics have been heard for a moment."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from missiontree.errors import HardwareError, quoted
from missiontree.formats.ros_messages import placement, seconds_of
from missiontree.geometry import Floats
from missiontree.hal.messages import Battery, Gyro, Observation
from missiontree.hal.robot_file import Settings
from missiontree.hal.ros2.laser import Laser, is_usable, sweep_time
from missiontree.hal.ros2.motion import Inertia, Odometer
from missiontree.hal.ros2.timing import RobotClock, Stamps
from missiontree.hal.ros2.topics import TYPES, Topics
from missiontree.hal.spec import RobotSpec, Sensor

_SAME_CLOCK = (-0.3, 0.6)  # s; a message that the odometry's clock makes this old shares that clock


class Senses:
    def __init__(
        self, spec: RobotSpec, settings: Settings, topics: Topics, clock: RobotClock, warnings: list[str]
    ) -> None:
        """`spec` is all that the robot may have. `self.spec` is what it turns out to have."""
        self._topics, self._clock, self._warnings = topics, clock, warnings
        self.base_frame = topics.latest("odom").child_frame_id.lstrip("/") or "base_link"
        self.stamps = {role: Stamps() for role in TYPES}
        self.latest: Observation | None = None
        self._odometer = Odometer(spec.drive)
        self._is_in_percent = False
        self.spec = spec
        self.laser = self._find_laser(settings)
        self._inertia = self._find_inertia()
        if topics.latest("battery_state") is None and not topics.publishers(topics.names["battery_state"]):
            self.spec = self.spec.without([Sensor.BATTERY])

    @property
    def watched(self) -> list[str]:
        """The roles of the topics that the robot must not drive without."""
        return ["odom", *(["scan"] if self.laser else []), *(["imu"] if self._inertia else [])]

    def take_in(self, role: str, message: Any) -> None:
        now = self._clock.now()
        stamp = seconds_of(message.header) + (sweep_time(message) if role == "scan" else 0.0)
        time, by_odometry = self.stamps[role].ours(stamp, now), stamp + self.stamps["odom"].offset
        if _SAME_CLOCK[0] < now - by_odometry < _SAME_CLOCK[1]:
            time = min(by_odometry, now)
        if role == "odom":
            self._take_odometry(message, time)
        elif self.latest and (readings := self._readings(role, message, time)):
            self.latest = replace(self.latest, **readings)

    def _take_odometry(self, message: Any, time: float) -> None:
        turned = self._odometer.turned
        self._odometer.note(message, time)
        if (wheels := self._odometer.wheels) is None:
            return
        gyro = None
        if self._inertia and Sensor.GYRO in self.spec.sensors:
            gyro = Gyro(wheels.time, self._inertia.angle(wheels.time, self._odometer.turned - turned))
            if self._inertia.is_gyro_wrong:
                self._warn(
                    f"The gyro on {self._topics.names['imu']} disagrees with the odometry, so it is ignored."
                )
        self.latest = replace(self.latest or Observation(time=time, wheels=wheels), wheels=wheels, gyro=gyro)

    def _readings(self, role: str, message: Any, time: float) -> dict[str, Any]:
        if role == "scan" and self.laser and is_usable(message):
            return {"scan": self.laser.scan(message, time)}
        if role == "imu" and self._inertia:
            self._inertia.note_rate(message, time)
            felt = Sensor.ACCELEROMETER in self.spec.sensors and self._inertia.acceleration(message, time)
            return {"acceleration": felt} if felt else {}
        if (
            role == "battery_state"
            and Sensor.BATTERY in self.spec.sensors
            and math.isfinite(message.percentage)
        ):
            # The standard is a share from 0 to 1, but a TurtleBot3 sends percent.
            self._is_in_percent |= message.percentage > 1.5
            percent = message.percentage * (1 if self._is_in_percent else 100)
            return {"battery": Battery(time, max(0.0, min(percent, 100.0)))}
        return {}

    def _mount_of(self, message: Any) -> Floats | None:
        return placement(self._topics.links, message.header.frame_id.lstrip("/"), self.base_frame)

    def _find_laser(self, settings: Settings) -> Laser | None:
        if self.spec.lidar is None:
            return None
        message, name = self._topics.latest("scan"), self._topics.names["scan"]
        if not is_usable(message):
            raise HardwareError(f"the messages on {name} have no beams, or no angle between them")
        laser = Laser(self.spec.lidar, settings, self._mount_of(message))
        rate = self._clock.rate if self._clock.is_simulated else 1.0
        laser.measure(message, round(self._topics.period("scan") * rate, 3))
        if not laser.spec.sees(np.array(0.0)):
            raise HardwareError(f"the lidar on {name} does not see straight ahead. Check its heading_deg")
        if not laser.is_placed:
            cause = (
                "/tf does not place" if self._topics.reads_transforms else "Without tf2_msgs, nothing places"
            )
            self._warn(
                f"{cause} the lidar's frame {quoted(message.header.frame_id)}. It is taken to face forward, "
                f"at x = {laser.spec.x:g} m. A robot file can say otherwise."
            )
        self.spec = replace(self.spec, lidar=laser.spec)
        return laser

    def _find_inertia(self) -> Inertia | None:
        messages = [message for _, message in self._topics.recent["imu"]]
        if len(messages) < 3 or not {Sensor.ACCELEROMETER, Sensor.GYRO} & self.spec.sensors:
            self.spec = self.spec.without([Sensor.ACCELEROMETER, Sensor.GYRO])
            return None
        mount = self._mount_of(messages[-1])
        inertia = Inertia(np.eye(3) if mount is None else mount[:3, :3])
        if Sensor.ACCELEROMETER in self.spec.sensors and not inertia.feels_level(
            messages, self.spec.tilt_offset
        ):
            self.spec = self.spec.without([Sensor.ACCELEROMETER])
            self._warn(f"{self._topics.names['imu']} does not show a level robot, so its tilt is ignored.")
        return inertia

    def _warn(self, warning: str) -> None:
        if warning not in self._warnings:
            self._warnings.append(warning)
