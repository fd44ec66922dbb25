from missiontree.behaviors.buckets.choose_lookout import ChooseLookout
from missiontree.behaviors.buckets.dock_at_bucket import DockAtBucket
from missiontree.behaviors.buckets.find_bucket import FindBucket
from missiontree.behaviors.motion.back_up import BackUp
from missiontree.behaviors.routes.follow_route import FollowRoute
from missiontree.behaviors.routes.forget_obstacles import ForgetObstacles
from missiontree.behaviors.status.beep import Beep
from missiontree.behaviors.status.bumped import Bumped
from missiontree.behaviors.status.is_set import IsSet
from missiontree.geometry import Point
from missiontree.hal import Sensor
from missiontree.onboard.shipped_tree import ShippedTree
from missiontree.perception.bucket_sizes import WantedSize
from missiontree.trees import Input, Memory


class SeekBucket(ShippedTree):
    """Search for the bucket, drive round whatever is in the way, and touch it gently.

    If the match is doubtful it looks everywhere, takes the best, and says so. What it has seen is remembered
    when it is run again. To touch one bucket after another, give each SeekBucket touched="{touched}".
    """

    source = ("gauntlet.xml", "SeekBucket")
    leaves = (BackUp, Bumped, ChooseLookout, DockAtBucket, FindBucket, FollowRoute, ForgetObstacles, IsSet)
    needs = (Sensor.LIDAR,)
    radius: Input[float] = Input(float, default=0.12, above=0, unit="m", doc="The bucket's nominal radius.")
    speed: Input[float] = Input(float, default=0.28, above=0, unit="m/s", doc="Top speed.")
    touch_speed: Input[float] = Input(float, default=0.04, above=0, unit="m/s", doc="Speed at the touch.")
    look_back: Input[float | None] = Input(
        float, default=None, at_least=0, unit="m", doc="Search only this far behind where it first started."
    )
    min_radius: Input[float | None] = Input(
        float, default=None, above=0, unit="m", doc="With max_radius, a range in place of the radius."
    )
    max_radius: Input[float | None] = Input(float, default=None, above=0, unit="m", doc="With min_radius.")
    touched: Memory[list[Point]] = Memory(
        list, unit="m", doc="Buckets to pass over. It adds the one it touches."
    )

    def validate(self) -> None:
        WantedSize.of(self.radius, self.min_radius, self.max_radius)


class Gauntlet(ShippedTree):
    """The last stage of Triple Threat: SeekBucket with retries, and then a beep."""

    source = ("gauntlet.xml", "Gauntlet")
    leaves = (*SeekBucket.leaves, Beep)
    needs = SeekBucket.needs
    bucket_radius: Input[float] = Input(
        float, default=0.12, above=0, unit="m", doc="The bucket's nominal radius."
    )
    min_radius: Input[float | None] = Input(
        float, default=None, above=0, unit="m", doc="With max_radius, a range in place of the radius."
    )
    max_radius: Input[float | None] = Input(float, default=None, above=0, unit="m", doc="With min_radius.")
    speed: Input[float] = Input(float, default=0.28, above=0, unit="m/s", doc="Top speed.")
    look_back: Input[float] = Input(
        float, default=100.0, at_least=0, unit="m", doc="How far behind the start to search."
    )
