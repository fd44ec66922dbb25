from pathlib import Path

from missiontree.testing import simulate

MISSION = Path(__file__).parent / "mirrored-triple-threat.xml"


def test_it_passes_with_the_wall_on_its_left():
    assert simulate(MISSION).passed
