"""The one owner of the map, the localizer, the obstacles and the planners."""

from missiontree.geometry import Map, Pose
from missiontree.hal import Sensor
from missiontree.navigation.estimates import Estimates
from missiontree.navigation.localization.by_camera import ByCamera
from missiontree.navigation.localization.by_lidar import ByLidar
from missiontree.navigation.localization.by_sonar import BySonar
from missiontree.navigation.localization.localizer import GivenPose, Localizer
from missiontree.navigation.routing.by_camera import CameraPlanner
from missiontree.navigation.routing.by_floor_plan import FloorPlanPlanner
from missiontree.navigation.routing.by_lidar import LidarPlanner
from missiontree.navigation.routing.planner import RoutePlanner
from missiontree.navigation.surroundings import Surroundings
from missiontree.perception.likelihood_field import LikelihoodField

PARTICLES = 1000  # once the place is known


class Navigation:
    """A leaf's `self.robot.navigation`. It holds what is known of the world, and no leaf's plans."""

    def __init__(self, robot: Estimates) -> None:
        self.robot = robot
        self.localizer: Localizer = ByCamera(robot) if Sensor.CAMERA in robot.spec.sensors else Localizer()
        self.surroundings = Surroundings(robot, self.localizer)
        self.floor_plan: Map | None = None  # the one that was revealed, or last localized on
        self._start: Pose | None = None
        self._camera_planner: CameraPlanner | None = None
        self._planners: dict[Map | None, RoutePlanner] = {}
        self._fields: dict[Map, tuple[Map, LikelihoodField]] = {}
        self._filter: ByLidar | BySonar | None = None  # the latest that was made
        self._filter_settings: tuple[Map, int, float | None] | None = None

    @property
    def map_pose(self) -> Pose:
        return self.localizer.frame.compose(self.robot.pose)

    @property
    def known_map(self) -> Map | None:
        """The floor plan, if the robot has a place on it."""
        return self.floor_plan if self.localizer.is_placed else None

    @property
    def uses_lidar(self) -> bool:
        return self.localizer.uses_lidar or self.surroundings.is_in_use

    @property
    def camera_planner(self) -> CameraPlanner:
        if self._camera_planner is None:
            view = self.robot.observation.overhead
            assert view is not None, "the gate lets no leaf run without its sensors"
            self._camera_planner = CameraPlanner(self.robot, view)
        return self._camera_planner

    @property
    def planner_in_use(self) -> RoutePlanner:
        """For a leaf that must not change the map that another is driving on."""
        if self.surroundings.is_in_use:
            return self.planner_for(self.surroundings.floor_plan)
        return self.planner_for(None if Sensor.CAMERA in self.robot.spec.sensors else self.known_map)

    def brief(self, start: Pose | None, floor_plan: Map | None) -> None:
        """Before the first tick, take in what the course reveals."""
        self.floor_plan = floor_plan
        if start and not self.localizer.is_placed:
            self._start = start
            self.use(GivenPose(start))
            if floor_plan:
                self.prepare_to_localize(floor_plan)

    def update(self) -> None:
        """At the start of every tick, once the estimates are up to date."""
        if self._start:
            self._track_from(self._start)
            self._start = None
        self.localizer.update()
        if Sensor.LIDAR in self.robot.spec.sensors:
            self.surroundings.update()
        if view := self.robot.observation.overhead:
            self.camera_planner.see(view)

    def use(self, localizer: Localizer, floor_plan: Map | None = None) -> None:
        """This localizer gives the robot's place until another is chosen."""
        self.floor_plan = floor_plan or self.floor_plan
        if localizer is not self.localizer:
            self.localizer = localizer
            self.surroundings.follow(localizer)

    def prepare_to_localize(self, floor_plan: Map) -> None:
        """A large floor plan takes longer than a tick allows, so a leaf may ask for this in its `setup`."""
        if Sensor.LIDAR in self.robot.spec.sensors and floor_plan not in self._fields:
            upright = floor_plan.upright()
            self._fields[floor_plan] = (upright, LikelihoodField(upright))

    def filter_for(
        self, floor_plan: Map, count: int = PARTICLES, reseed_share: float | None = None
    ) -> ByLidar | BySonar:
        """The localizer in use if it has these settings, and else a new one. Raises ValueError."""
        settings = (floor_plan, count, reseed_share)
        if self._filter is None or self._filter is not self.localizer or settings != self._filter_settings:
            self.prepare_to_localize(floor_plan)
            if Sensor.LIDAR in self.robot.spec.sensors:
                self._filter = ByLidar(self.robot, *self._fields[floor_plan], count, reseed_share)
            else:
                self._filter = BySonar(self.robot, floor_plan.upright(), count, reseed_share)
            self._filter_settings = settings
        return self._filter

    def planner_for(self, floor_plan: Map | None) -> RoutePlanner:
        sensors = self.robot.spec.sensors
        if floor_plan is None and Sensor.CAMERA in sensors:
            return self.camera_planner
        if floor_plan not in self._planners:
            if Sensor.LIDAR in sensors:
                self.surroundings.prepare(floor_plan)
                self._planners[floor_plan] = LidarPlanner(self.robot, self.surroundings, floor_plan)
            else:
                self._planners[floor_plan] = FloorPlanPlanner(self.robot.spec.footprint, floor_plan)
        return self._planners[floor_plan]

    def _track_from(self, start: Pose) -> None:
        """With a map and a sensor to check by, a known start need not be trusted for the whole run."""
        floor_plan = self.floor_plan
        if (
            floor_plan
            and floor_plan.occupied.any()
            and {Sensor.LIDAR, Sensor.SONAR} & self.robot.spec.sensors
        ):
            try:
                localizer = self.filter_for(floor_plan)
            except ValueError:
                return  # the map has no room for the robot, which the first leaf to use it will say
            localizer.start_at(start)
            self.use(localizer)
