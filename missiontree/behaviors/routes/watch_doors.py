import scipy

from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotAction
from missiontree.trees import Input, Steps


class WatchDoors(RobotAction):
    """Stand and watch the camera until every door must have shut once, and so shown where it is.

    An open door looks like any other gap, and one that shuts just ahead cannot be braked for.
    """

    needs = (Sensor.CAMERA,)
    drives = False
    shortest_open: Input[float] = Input(
        float, default=8.0, at_least=0, unit="s", doc="Counted on until a door's own time has been seen."
    )
    longest_open: Input[float] = Input(
        float, default=15.0, at_least=0, unit="s", doc="And so how long to watch."
    )

    def steps(self) -> Steps:
        times = self.robot.navigation.camera_planner.times
        times.shortest_open, times.longest_open = self.shortest_open, self.longest_open
        for tick, _ in enumerate(self.wait(self.longest_open + 0.2)):
            if tick % 10 == 0:
                self.feedback_message = f"doors seen: {scipy.ndimage.label(times.doors)[1]}"
            yield
        return None
