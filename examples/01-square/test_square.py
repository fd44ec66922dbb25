from pathlib import Path

from missiontree.testing import simulate

MISSION = Path(__file__).parent / "square.xml"


def test_it_drives_round_and_stops_where_it_began():
    assert simulate(MISSION).passed


def test_a_smaller_square_misses_the_corners():
    assert not simulate(MISSION, settings={"side": 0.5}).passed
