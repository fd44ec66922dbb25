from missiontree.geometry import Point
from missiontree.geometry.arrays import as_points
from missiontree.hal import Sensor
from missiontree.onboard.leaves import RobotAction
from missiontree.perception.people import Track
from missiontree.trees import InOut, Input, Output, Steps

_TO_SET_OFF = 3.0  # times `still_for`, for someone who has not walked yet
_MISTAKEN_WITHIN = 1.2  # m


class TrackPerson(RobotAction):
    """Keep saying where a person is. Succeed once they have stood still, and fail on losing sight of them.

    Someone who has not walked yet is given three times as long to set off.
    """

    needs = (Sensor.LIDAR,)
    drives = False
    person: InOut[Track] = InOut(Track, doc="From FindPerson. Legs that never walk give way to some that do.")
    still_for: Input[float] = Input(float, default=5.0, above=0, unit="s", doc="How long they must stand.")
    place: Output[Point] = Output(Point, default=None, unit="m", doc="Where they were last seen, on the map.")

    def steps(self) -> Steps:
        robot = self.robot
        while not (person := self.person).is_lost:
            if not person.has_walked:
                for other in robot.people:
                    if other.has_walked and abs(other.origin - person.origin) < _MISTAKEN_WITHIN:
                        self.person = person = other
            seen = as_points(person.trail[-1])
            self.place = Point(*robot.navigation.localizer.frame.to_world(seen).round(3).tolist())
            self.feedback_message = f"{robot.pose.distance_to(seen):.1f} m away"
            if person.still_for >= self.still_for * (1 if person.has_walked else _TO_SET_OFF):
                if not person.has_walked:
                    robot.report("What the robot took for a person never walked, and may be furniture.")
                return None
            yield
        return self.fail("lost sight of the person")
