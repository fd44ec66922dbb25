from missiontree.onboard.leaves import RobotAction
from missiontree.planning.maps.swept import Swept
from missiontree.trees import Memory, Status


class MarkSwept(RobotAction):
    """Keep track of the floor that the body passes over. It runs until halted, in a Parallel."""

    drives = False
    swept: Memory[Swept] = Memory(Swept, default="{@swept}", doc="For PlanLane, PlanEdge and FollowEdge.")

    def update(self) -> Status:
        swept, bends = self.swept, self.robot.navigation.surroundings.bends
        for bend in bends[swept.bends :]:
            swept.bend(bend.moved)
        swept.bends = len(bends)
        swept.mark(self.robot.spec.footprint, self.robot.map_pose)
        if (message := f"{swept.area:.1f} m²") != self.feedback_message:
            self.feedback_message, self.swept = message, swept
        return Status.RUNNING
