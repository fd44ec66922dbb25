"""Routes and steering: numpy and scipy only, with no trees or hardware."""

from missiontree.planning.maps.inflation import clearance, inflate
from missiontree.planning.search.corner_graph import CornerGraph
from missiontree.planning.search.cost_to_go import CostToGo, a_star
from missiontree.planning.search.routes import NoRouteError, Planner
from missiontree.planning.search.smoothing import smooth
from missiontree.planning.search.wavefront import descend, wavefront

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
