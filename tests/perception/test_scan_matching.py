from missiontree.geometry import Cloud, Pose
from missiontree.geometry.segments import rectangle
from missiontree.geometry.shapes import Shapes
from missiontree.perception.scan_matching import ScanMatcher
from tests.helpers import look


def test_unequal_wheels_do_not_bend_a_mapped_corridor():
    corridor, matcher = Shapes.of([rectangle(Pose(10, 0), 40, 0.7)], []), ScanMatcher()
    matcher.use_whole_map(True)
    truth = believed = Pose()
    for _ in range(180):
        truth, believed = truth.advanced(0.06, 0), believed.advanced(0.06, 0.06 * 0.04)
        seen, frame = look(corridor, truth.position), believed.compose(truth.inverse())
        cloud = Cloud(frame.to_world(seen.points), frame.to_world(seen.origins))
        believed = matcher.match(cloud, believed, 0.06, 0.0).compose(believed)
    assert abs(believed.y) < 0.05
