"""From a `--robot` value to a backend. Making one opens no link; `connect` does."""

from importlib.metadata import entry_points

from missiontree.errors import InputError, quoted, suggest
from missiontree.hal import SPECS, Robot, RobotSpec

ENTRY_POINTS = "missiontree.robots"


def open_robot(description: str) -> Robot:
    """`KIND:ADDRESS`, where each kind is an entry point that takes the address and returns a Robot."""
    kind, _, address = description.partition(":")
    backends = {point.name: point for point in entry_points(group=ENTRY_POINTS)}
    if kind.lower() not in backends:
        raise InputError(f"There is no robot {quoted(kind)}. {suggest(kind, ['sim', *backends], 'Kinds')}")
    robot: Robot = backends[kind.lower()].load()(address)
    return robot


def spec_of(description: str) -> RobotSpec:
    """A robot's build, which for a known kind needs no address."""
    return SPECS.get(description.lower()) or open_robot(description).spec
