import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from missiontree.formats.formula import Formula


def test_a_formula_follows_the_rules_of_arithmetic():
    assert Formula("-u^2 + 2*cos(pi*u)")(np.array((0.0, 1.0, 2.0))) == pytest.approx([2, -3, -2])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sine(u)", 'Did you mean "sin"'),
        ("t + 1", 'the name "t" is unknown'),
        ("u.__class__", "is not arithmetic"),
        ("__import__('os')", "is unknown"),
        ("2u", "expected a formula"),
        ("u+" * 300 + "u", "at most 500"),
    ],
)
def test_anything_else_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        Formula(text)


@given(st.text("u0123456789.+-*/^() sincope,", max_size=14))
def test_any_text_gives_a_formula_or_a_value_error(text):
    try:
        formula = Formula(text)
    except ValueError:
        return
    assert formula(np.ones(3)).shape == (3,)
