import math

from missiontree.onboard.sweep_planner import EFFORT, SweepPlanner
from missiontree.planning.search.coverage import choose_edge
from missiontree.planning.search.floor import Floor
from missiontree.trees import Input, Steps


class PlanEdge(SweepPlanner):
    """Plan a route to the nearest wall or furniture with unswept floor along it. Fail if none is left."""

    effort: Input[float | None] = Input(float, default=None, above=0, doc=EFFORT)

    def steps(self) -> Steps:
        surveyed, heading = yield from self._survey()
        yield
        if (edge := choose_edge(Floor(surveyed, self.swept, heading, self.effort or math.inf))) is None:
            return self.fail("no edge is left")
        start, floor = edge
        self.swept.note_try(floor, 2)
        self._hand_on(surveyed.route_near(start), 0.0)
        return None
