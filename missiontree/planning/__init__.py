"""Routes and steering: numpy and scipy only, with no trees or hardware."""

from missiontree.planning.corner_graph import CornerGraph
from missiontree.planning.cost_to_go import CostToGo, a_star
from missiontree.planning.inflation import clearance, inflate
from missiontree.planning.routes import NoRouteError, Planner
from missiontree.planning.smoothing import smooth
from missiontree.planning.wavefront import descend, wavefront

__all__ = [
    "CornerGraph",
    "CostToGo",
    "NoRouteError",
    "Planner",
    "a_star",
    "clearance",
    "descend",
    "inflate",
    "smooth",
    "wavefront",
]
