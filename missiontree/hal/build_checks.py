"""What makes a described robot impossible."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from missiontree.hal.spec import RobotSpec

_OVERHANG = 0.05  # m by which a sensor may stick out of the body
_WHEEL_SLACK = 1.1  # a wheel base that was measured by turning comes out wider than the wheels


class Flaw(NamedTuple):
    keys: tuple[str, ...]  # of the robot file; the first that it has gets the blame
    message: str


def flaws_of(spec: RobotSpec, ports: Mapping[str, str]) -> Iterator[Flaw]:
    """`ports` maps the keys that name an EV3's ports to what they say."""
    body, base = spec.footprint, spec.drive.wheel_base
    if base > _WHEEL_SLACK * 2 * body.radius:
        yield Flaw(
            ("wheel_base", "body"),
            f"The wheels are {base:g} m apart, but the body is only {2 * body.radius:g} m wide. "
            "Give a body whose radius takes in the wheels.",
        )
    for key, part in (("lidar", spec.lidar), ("sonar", spec.sonar), ("color", spec.color)):
        if part and body.gaps(np.array((part.x, part.y))) > _OVERHANG:
            yield Flaw(
                (key, "body"),
                f"The {'colour sensor' if key == 'color' else key} at x {part.x:g}, y {part.y:g} is outside "
                f"the body, whose radius is {body.radius:g} m. Measure in metres from the axle's middle.",
            )
    for key, sensor in (("lidar", spec.lidar), ("sonar", spec.sonar)):
        if sensor and sensor.max_range <= body.nose - sensor.x:
            yield Flaw((key, "body"), f"The {key}'s range of {sensor.max_range:g} m ends inside the body.")
    if spec.lidar and not spec.lidar.sees(np.array(0.0)):
        yield Flaw(
            ("lidar", "lidar_masked_deg"),
            "The lidar does not see straight ahead, so the robot would drive blind. "
            "Check its heading_deg and field_deg, and any masked sectors.",
        )
    yield from _port_clashes(spec, ports)


def _port_clashes(spec: RobotSpec, ports: Mapping[str, str]) -> Iterator[Flaw]:
    users = [(key, key, port) for key, port in ports.items()]
    users += [("motors", f"the motor {motor.name}", motor.port) for motor in spec.motors]
    taken: dict[str, tuple[str, str]] = {}
    for key, user, port in users:
        if port in taken:
            other_key, other = taken[port]
            yield Flaw((key, other_key), f"Port {port.upper()} is given to both {other} and {user}.")
        if port not in ("", "none"):
            taken[port] = (key, user)
