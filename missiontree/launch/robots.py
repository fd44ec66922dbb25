"""From a `--robot` value to a backend. Making one opens no link; `connect` does."""

from importlib import import_module
from importlib.metadata import entry_points
from pathlib import Path

from missiontree.errors import InputError, Location, quoted, suggest
from missiontree.hal import SPECS, Robot, RobotSpec
from missiontree.hal.link.driver import Driver
from missiontree.hal.link.settings import Settings, read_settings

ENTRY_POINTS = "missiontree.robots"
# Each kind's module, the function there that makes it, and an example of its address.
_DRIVERS = {
    "neato": ("neato.serial", "open_neato", "neato:/dev/ttyACM0 or neato:COM3"),
    "neato-pi": ("neato.pi_bridge", "open_pi_bridge", "neato-pi:HOST"),
    "ev3": ("ev3.brick", "open_ev3", "ev3:usb, ev3:/dev/rfcomm0 or ev3:tcp://HOST"),
}


def open_robot(description: str) -> Robot:
    """`KIND:ADDRESS`, or a robot file. Other packages add kinds as entry points that take the address."""
    kind, _, address = description.partition(":")
    plugins = {point.name: point for point in entry_points(group=ENTRY_POINTS)}
    if kind.lower() in plugins and kind.lower() not in _DRIVERS:
        robot: Robot = plugins[kind.lower()].load()(address)
        return robot
    return open_driver(settings_of(description), ["sim", *plugins])


def settings_of(description: str) -> Settings:
    if description.partition(":")[0].lower() in _DRIVERS or not description.lower().endswith(
        (".yaml", ".yml")
    ):
        return Settings(description)
    settings = read_settings(Path(description))
    if settings.robot.partition(":")[0].lower() not in _DRIVERS:
        raise InputError(
            '"robot" must be such as "neato:/dev/ttyACM0". Is this a course?', Location(description)
        )
    return settings


def open_driver(settings: Settings, other_kinds: list[str] | None = None) -> Driver:
    kind, _, address = settings.robot.partition(":")
    if kind.lower() not in _DRIVERS:
        hint = suggest(kind, [*_DRIVERS, *(other_kinds or ())], "Kinds")
        raise InputError(f'There is no robot {quoted(kind)}. {hint} "missiontree doctor" lists likely ports.')
    module, function, example = _DRIVERS[kind.lower()]
    try:
        if not address:
            raise ValueError("there is none")
        driver: Driver = getattr(import_module(f"missiontree.hal.{module}"), function)(address, settings)
    except ValueError as error:
        raise InputError(
            f"Cannot use the address in {quoted(settings.robot)}: {error}. Write {example}."
        ) from None
    return driver


def spec_of(description: str) -> RobotSpec:
    """A robot's build, which for a known kind needs no address."""
    return SPECS.get(description.lower()) or open_robot(description).spec
