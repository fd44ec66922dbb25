import math

import numpy as np

from missiontree.onboard.sweep_planner import SweepPlanner
from missiontree.planning.search.coverage import choose_lane
from missiontree.trees import Input, Steps


class PlanLane(SweepPlanner):
    """Plan a route to the next straight lane of unswept floor, and along it. Fail if none is left.

    Lanes run along the walls, side by side. It uses the map that the robot is on, or else builds one.
    """

    leave_edges: Input[bool] = Input(
        bool, default=True, doc="Leave a body's width along every wall for FollowEdge. If not, mop up."
    )

    def steps(self) -> Steps:
        surveyed, heading = yield from self._survey()
        floors, swept = [], self.swept
        for turn in (0, math.pi / 2):
            floors.append(self._floor(surveyed, heading + turn))
            yield
        if (lane := choose_lane(floors, swept, self.leave_edges)) is None:
            return self.fail("no lane is left")
        swept.note_try(lane.first_floor)
        swept.lane_heading, length = lane.heading, math.dist(lane.start, lane.end)
        self._hand_on(np.vstack((surveyed.route_near(lane.start), lane.end)), length)
        self.feedback_message = f"a lane of {length:.1f} m"
        return None
