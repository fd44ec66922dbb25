from collections.abc import Iterable
from dataclasses import replace
from itertools import chain
from pathlib import Path

from missiontree.errors import InputError, quoted, suggest
from missiontree.hal import Sensor
from missiontree.hal.sim.course import Course
from missiontree.hal.sim.course_file import read_course
from missiontree.hal.spec import COLOR_SENSOR


def load_course(
    usual: Path, world: Path | None, family: str | None, seed: int, without: Iterable[str] = ()
) -> Course:
    """The course file, or one of a family, or else the `usual` file; on a robot without those sensors."""
    if world and family:
        raise InputError("Give --world or --family, not both.")
    if family:
        from missiontree.missions.families import generate_course

        course = generate_course(family, seed)
    else:
        course = read_course(world or usual)
    return replace(course, missing_sensors=frozenset(chain(*map(_sensors_named, without))))


def _sensors_named(name: str) -> frozenset[Sensor]:
    if name.lower() in ("color", "colour", "light"):
        return COLOR_SENSOR
    sensors = {sensor.name.lower(): sensor for sensor in Sensor}
    if name.lower() not in sensors:
        raise InputError(f"There is no sensor {quoted(name)}. {suggest(name, sensors, 'Sensors')}")
    return frozenset({sensors[name.lower()]})
