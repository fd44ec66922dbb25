from pathlib import Path

from missiontree.testing import simulate

MISSION = Path(__file__).parent / "two-buckets.xml"


def test_it_touches_both_in_order():
    result = simulate(MISSION)
    assert result.passed
    assert result.referee.goals_met == 2
