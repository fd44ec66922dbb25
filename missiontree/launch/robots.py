"""From a `--robot` value to a backend. Making one opens no link; `connect` does."""

from dataclasses import replace
from importlib import import_module
from importlib.metadata import entry_points

from missiontree.errors import InputError, Location, quoted, suggest
from missiontree.hal import SPECS, Robot, RobotSpec, Sensor
from missiontree.hal.robot_file import FAMILIES, USUAL_MODELS, Settings, is_robot_file, read_description

ENTRY_POINTS = "missiontree.robots"
SIMULATED = "sim:"
# Each kind's module, the function there that makes it, and an example of its address.
_DRIVERS = {
    "neato": ("neato.serial", "open_neato", "neato:/dev/ttyACM0 or neato:COM3"),
    "neato-pi": ("neato.pi_bridge", "open_pi_bridge", "neato-pi:HOST"),
    "ev3": ("ev3.brick", "open_ev3", "ev3:usb, ev3:/dev/rfcomm0 or ev3:tcp://HOST"),
    "ros2": ("ros2.robot", "open_ros2", "ros2: or ros2:/NAMESPACE"),
}


def settings_of(description: str) -> Settings:
    """They have no address if the robot is to be simulated.

    The name of a driver alone is not taken for a model, since its address may just have been forgotten.
    """
    if description.lower().startswith(SIMULATED):
        return replace(read_description(description[len(SIMULATED) :]), robot="")
    is_model = description.lower() in SPECS and description.lower() not in _DRIVERS
    return read_description(description) if is_model or is_robot_file(description) else Settings(description)


def completed_by_course(settings: Settings, of_course: Settings) -> Settings:
    """A bare address takes the course's robot for its build, if that driver can drive such a robot."""
    if settings.file or settings.kind not in _DRIVERS:
        return settings
    family = FAMILIES[USUAL_MODELS[settings.kind]]
    if of_course.kind in _DRIVERS:
        fits = FAMILIES[USUAL_MODELS[of_course.kind]] == family
    elif family == "ros2":
        fits = bool(of_course.file and of_course.spec().lidar)
    else:
        fits = FAMILIES[of_course.model] == family
    return replace(of_course, robot=settings.robot) if fits else settings


def open_robot(settings: Settings) -> Robot:
    """Other packages add kinds as entry points that take the address."""
    address, kind = settings.robot.partition(":")[2], settings.kind
    if kind in _DRIVERS:
        return _open_driver(settings, address)
    plugins = {point.name: point for point in entry_points(group=ENTRY_POINTS)}
    if kind not in plugins:
        hint = suggest(kind, {*_DRIVERS, *SPECS, "sim", *plugins}, "Kinds")
        raise InputError(
            f"There is no robot {quoted(settings.robot.partition(':')[0])}. {hint} "
            '"missiontree doctor" lists likely ports.',
            Location(settings.file) if settings.file else None,
        )
    robot: Robot = plugins[kind].load()(address)
    if settings.file:
        robot.spec = replace(settings.spec(robot.spec), devices=robot.spec.devices)
    return robot


def _open_driver(settings: Settings, address: str) -> Robot:
    module, function, example = _DRIVERS[settings.kind]
    try:
        if not address and settings.kind != "ros2":
            raise ValueError("there is none")
        robot: Robot = getattr(import_module(f"missiontree.hal.{module}"), function)(address, settings)
    except ValueError as error:
        simulated = f" To simulate one, write sim:{settings.model}." if not address else ""
        raise InputError(
            f"Cannot use the address in {quoted(settings.robot)}: {error}. Write {example}.{simulated}",
            Location(settings.file) if settings.file else None,
        ) from None
    return robot


def spec_of(description: str) -> RobotSpec:
    """A model's build, a robot file's, or all that a driver might find."""
    settings = read_description(description) if description.lower() in SPECS else settings_of(description)
    if not settings.robot:
        return settings.spec()
    found = open_robot(settings).spec
    if not settings.like:
        return found
    described = settings.spec()
    return replace(described, sensors=described.sensors | (found.sensors & {Sensor.CLIFF}))
