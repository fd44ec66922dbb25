from pathlib import Path

from missiontree.testing import simulate

MISSION = Path(__file__).parent / "vacuum-the-edges.xml"


def test_it_sweeps_along_both_long_walls_without_touching_them():
    assert simulate(MISSION).passed
