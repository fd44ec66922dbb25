from pathlib import Path

from missiontree.testing import simulate

MISSION = Path(__file__).parent / "stop-for-people.xml"


def test_it_waits_until_the_way_is_clear():
    result = simulate(MISSION)
    assert result.passed
    assert result.time_s > 20  # with nobody there, it takes 15 s
