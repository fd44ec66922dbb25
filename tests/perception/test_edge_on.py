import numpy as np

from missiontree.geometry import Pose
from missiontree.geometry.segments import rectangle
from missiontree.geometry.shapes import Shapes
from missiontree.perception.edge_on import EdgeOnWalls
from tests.helpers import look

ROOM = rectangle(Pose(1.5, 0), 5, 3)


def suspects_after_a_drive(*walls):
    shapes, watcher = Shapes.of([np.array(wall, dtype=float) for wall in walls], []), EdgeOnWalls()
    for pose in map(Pose, np.arange(0, 0.5, 0.05)):
        watcher.note(look(shapes, pose.position), pose)
    watcher.search()
    return watcher.suspects


def test_a_wall_that_returns_no_beam_is_found_by_its_shadow():
    suspects = suspects_after_a_drive(ROOM, [(1.1, 0.1), (2.0, 0.1)])
    assert np.linalg.norm(suspects - (1.1, 0.1), axis=1).min() < 0.1
    assert np.abs(suspects[:, 1] - 0.1).max() < 0.1


def test_an_empty_room_has_no_suspects():
    assert not len(suspects_after_a_drive(ROOM))


def test_open_space_is_not_a_shadow():
    assert not len(suspects_after_a_drive([(2, 1.5), (-1, 1.5), (-1, -1.5), (2, -1.5)]))


def test_gaps_between_distant_things_are_not_shadows():
    fence = [[(4.7, y), (4.7, y + 0.3)] for y in np.arange(-3, 3, 0.9)]
    assert not len(suspects_after_a_drive([(2, 1.5), (-1, 1.5), (-1, -1.5), (2, -1.5)], *fence))
