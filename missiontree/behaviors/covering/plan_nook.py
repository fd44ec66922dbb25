from missiontree.geometry import Pose
from missiontree.onboard.sweep_planner import SweepPlanner
from missiontree.planning.search.nooks import choose_nook
from missiontree.trees import Output, Steps


class PlanNook(SweepPlanner):
    """Plan a route to the mouth of an unswept space that is too narrow to turn in. Fail if none is left."""

    goal: Output[Pose] = Output(Pose, default=None, doc="How far in to go. For SweepNook.")

    def steps(self) -> Steps:
        surveyed, heading = yield from self._survey()
        yield
        nook = yield from choose_nook(self._floor(surveyed, heading))
        if nook is None:
            return self.fail("no nook is left")
        self.swept.note_try(nook.floor, 2)
        self._hand_on(surveyed.route_near(nook.mouth), 0.0)
        self.goal = nook.end
        return None
