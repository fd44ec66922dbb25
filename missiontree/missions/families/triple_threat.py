import math

import numpy as np

from missiontree.geometry import Floats, Path, Pose
from missiontree.hal.sim.course import Course, Cross, Disc, Hill, Placement, Reach, Touch
from missiontree.missions.families.pen import PEN_SIDES, furnish_pen

_GATE = 1.5  # m; the opening in the pen, beside the wall


def triple_threat_course(rng: np.random.Generator) -> Course:
    hill = Hill(
        3.0, rng.uniform(0.7, 1.0), rng.uniform(1.3, 1.6), top_radius=0.35, height=rng.uniform(0.2, 0.3)
    )
    bridge = _bridge_of_death()
    start = _place_bridge(bridge, hill, rng)
    deck = start.to_world(bridge)

    low = np.array((hill.x + hill.radius + 0.4, 0.0))
    high = low + rng.uniform(*PEN_SIDES, 2)
    boxes, bucket = furnish_pen(rng, low, high, low + np.array((0.3, 0.5)))
    left, top = deck[:, 0].min() - 1.0, max(deck[:, 1].max() + 1.0, high[1])
    room = np.array(((left, 0), (high[0], 0), (high[0], top), (left, top), (left, 0)))
    return Course(
        start=Placement(start),
        time_limit=240.0,
        walls=[room, np.array(((low[0], _GATE), (low[0], high[1]), high))],
        hills=[hill],
        boxes=boxes,
        cylinders=[bucket],
        goals=[Cross(Path(deck), 0.5), Reach(Disc(hill.x, hill.y, 0.45)), Touch("bucket")],
        briefing={"bucket_radius": 0.12, "bridge": bridge.round(3).tolist()},
    )


def _bridge_of_death() -> Floats:
    """The curve of Olin College's Bridge of Death, in the frame of a robot at its start."""
    u = np.linspace(0, 3.2, 65) + 1.4
    curve = Path(np.column_stack((0.396 * np.cos(2.65 * u), -0.99 * np.sin(u))))
    return curve.start.to_local(curve.points)


def _place_bridge(bridge: Floats, hill: Hill, rng: np.random.Generator) -> Pose:
    """The starting pose that ends the bridge near the foot of the hill, heading roughly up it."""
    end_from_start = Path(bridge[::-1]).start.compose(Pose(theta=math.pi))
    while True:
        bearing = math.radians(rng.uniform(85, 175))
        foot = Pose(hill.x, hill.y, bearing).advanced(hill.radius + rng.uniform(-0.15, 0.05))
        end = foot.compose(Pose(theta=math.pi + math.radians(rng.uniform(-25, 25))))
        start = end.compose(end_from_start.inverse())
        deck = start.to_world(bridge)
        if deck[:, 1].min() > 0.6 and deck[:, 0].max() < hill.x + hill.radius - 0.2:
            return start
