"""What can be learnt about a robot without moving it."""

import statistics
from collections.abc import Iterator

from missiontree.hal import Observation, Robot
from missiontree.hal.ev3.transports import PRODUCT, VENDOR
from missiontree.hal.link.driver import Driver
from missiontree.hal.link.transport import serial_ports


def likely_robots() -> list[tuple[str, str]]:
    """Each port's description, with a value for --robot if it looks like a robot."""
    found = [
        (f"{device} ({about})", f"{kind}:{device}" if kind else "") for device, about, kind in serial_ports()
    ]
    try:
        import hid
    except ImportError:
        return found
    return found + [("An EV3 on USB", "ev3:usb") for _ in hid.enumerate(VENDOR, PRODUCT)[:1]]


def watch(robot: Robot, seconds: float) -> Iterator[Observation]:
    deadline = robot.clock.now() + seconds
    while robot.clock.now() < deadline:
        yield robot.read()
        robot.clock.sleep_until(robot.clock.now() + 0.01)


def measure(robot: Driver, seconds: float) -> list[str]:
    """Lines that give each sensor's rate, and the round trip."""
    seen = list(watch(robot, seconds))
    names = {
        "wheel encoders": "wheels",
        **{s.name.lower(): s.value for s in sorted(robot.spec.sensors, key=str)},
    }
    lines = []
    for name, field in names.items():
        times = sorted({reading.time for each in seen if (reading := getattr(each, field))})
        if name == "battery" and seen[-1].battery:
            lines.append(f"{name:15} {seen[-1].battery.percent:.0f} %")
        else:
            lines.append(
                f"{name:15} "
                + (f"{(len(times) - 1) / (times[-1] - times[0]):.1f} Hz" if len(times) > 1 else "silent")
            )
    if trips := sorted(robot.session.round_trips.copy()):
        lines.append(
            f"{'round trip':15} {1000 * statistics.median(trips):.0f} ms, at worst {1000 * trips[-1]:.0f} ms"
        )
    return [*lines, f"{'damaged':15} {robot.session.damaged} rows or replies"]
