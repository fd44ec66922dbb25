from missiontree.onboard.sweep_planner import SweepPlanner
from missiontree.planning.search.coverage import choose_edge
from missiontree.trees import Steps


class PlanEdge(SweepPlanner):
    """Plan a route to the nearest wall or furniture with unswept floor along it. Fail if none is left."""

    def steps(self) -> Steps:
        surveyed, heading = yield from self._survey()
        yield
        if (edge := choose_edge(self._floor(surveyed, heading))) is None:
            return self.fail("no edge is left")
        start, floor = edge
        self.swept.note_try(floor, 2)
        self._hand_on(surveyed.route_near(start), 0.0)
        return None
