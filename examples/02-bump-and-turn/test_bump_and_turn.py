from pathlib import Path

from missiontree.testing import simulate

MISSION = Path(__file__).parent / "bump-and-turn.xml"


def test_bouncing_sweeps_a_fair_share_of_the_room():
    result = simulate(MISSION)
    assert result.passed
    assert result.referee.contacts >= 12
