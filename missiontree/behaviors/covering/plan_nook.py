import math

from missiontree.geometry import Pose
from missiontree.onboard.sweep_planner import EFFORT, SweepPlanner
from missiontree.planning.search.floor import Floor
from missiontree.planning.search.nooks import choose_nook
from missiontree.trees import Input, Output, Steps


class PlanNook(SweepPlanner):
    """Plan a route to the mouth of an unswept space that is too narrow to turn in. Fail if none is left."""

    effort: Input[float | None] = Input(float, default=None, above=0, doc=EFFORT)
    goal: Output[Pose] = Output(Pose, default=None, doc="How far in to go. For SweepNook.")

    def steps(self) -> Steps:
        surveyed, heading = yield from self._survey()
        yield
        nook = yield from choose_nook(Floor(surveyed, self.swept, heading, self.effort or math.inf))
        if nook is None:
            return self.fail("no nook is left")
        self.swept.note_try(nook.floor, 2)
        self._hand_on(surveyed.route_near(nook.mouth), 0.0)
        self.goal = nook.end
        return None
