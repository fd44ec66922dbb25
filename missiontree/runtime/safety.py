"""The last checks between the tree's wishes and the wheels."""

import math

from missiontree.errors import HardwareError
from missiontree.geometry import Twist
from missiontree.hal import Observation, RobotSpec, Sensor
from missiontree.trees import Failure, Node, Status

# The age in seconds past which a reading is not to be driven on. The battery changes too slowly to
# matter, and the ultrasonic sensor is silent while its turret turns.
_MAX_AGES = {
    Sensor.LIDAR: 1.3,
    Sensor.ACCELEROMETER: 0.6,
    Sensor.BUMPERS: 0.6,
    Sensor.GYRO: 0.6,
    Sensor.CAMERA: 1.0,
}
_MAX_WHEEL_AGE = 0.6
STALE_LIMIT = 5.0  # s of waiting for a sensor before it counts as a hardware fault


class UnsafeCommandError(Exception):
    """The tree asked for something that must not reach the wheels."""

    def __init__(self, node: Node, reason: str) -> None:
        super().__init__(f"{node.node_path}: {reason}")
        self.failure = Failure(node.node_path, reason)


class SafetyGate:
    def __init__(self, spec: RobotSpec) -> None:
        self._spec = spec
        self._stale_since: float | None = None

    def stale_sensors(self, observation: Observation) -> list[str]:
        """The sensors too old to drive on. Raises HardwareError if that lasts, or if a wheel is lifted."""
        if observation.wheels.lifted:
            raise HardwareError("a wheel is off the ground")
        if not observation.is_link_up:  # the driver bounds this wait itself
            self._stale_since = None
            return ["link"]
        now = observation.time
        stale = ["wheel encoders"] if now - observation.wheels.time > _MAX_WHEEL_AGE else []
        for sensor, max_age in _MAX_AGES.items():
            reading = getattr(observation, sensor.value)
            if sensor in self._spec.sensors and (reading is None or now - reading.time > max_age):
                stale.append(sensor.name.lower())
        if not stale:
            self._stale_since = None
        elif self._stale_since is None:
            self._stale_since = now
        elif now - self._stale_since > STALE_LIMIT:
            raise HardwareError(f"no fresh reading from the {' or '.join(stale)} for {STALE_LIMIT:g} s")
        return stale

    def admit(self, requests: dict[Node, Twist]) -> Twist:
        """The one motion that this tick's requests come to, within the wheels' limits.

        A halted leaf's request is void, and a finished leaf's gives way to a running one's.
        """
        for node, twist in requests.items():
            if not (math.isfinite(twist.linear) and math.isfinite(twist.angular)):
                raise UnsafeCommandError(
                    node, f"asked for speed {twist.linear} and turn rate {twist.angular}"
                )
        running = [node for node in requests if node.status is Status.RUNNING]
        if len(running) > 1:
            first, second = running[:2]
            raise UnsafeCommandError(
                second, f"{first.node_path} and {second.node_path} both drove in one tick"
            )
        drivers = running or [node for node in requests if node.outcome is not Status.INVALID]
        return self._spec.drive.limited(requests[drivers[-1]]) if drivers else Twist()

    def admit_aim(self, requests: dict[Node, float]) -> float | None:
        """The last bearing asked of the turret by a leaf that was not then halted, within its travel."""
        for node, bearing in reversed(requests.items()):
            if not math.isfinite(bearing):
                raise UnsafeCommandError(node, f"aimed the turret at {bearing}")
            if node.outcome is not Status.INVALID:
                return max(-math.pi, min(bearing, math.pi))
        return None
