import numpy as np
import pytest

from missiontree.geometry import Pose
from missiontree.runtime.tree_changes import text_of


@pytest.mark.parametrize(
    ("value", "text", "is_editable"),
    [
        (1 / 3, "0.333333", True),
        (True, "true", True),
        ([4.479477948662477, np.float64(2)], "[4.47948, 2]", True),
        (Pose(0.4072252680602252, 1.0), "Pose(x=0.407225, y=1, theta=0)", False),
        (list(range(9)), "[0, 1, 2, 3, 4, 5, ...]", False),
    ],
)
def test_a_blackboard_value_is_shown_briefly(value, text, is_editable):
    assert text_of(value) == (text, is_editable)
