"""A quick part of benchmarks/differential.py, and the script language beside the same peer."""

import platform
import random
import sys

import pytest

from missiontree.trees import Script, Tree
from tests.trees.random_trees import RandomTree, run_ours, run_peer

if sys.platform != "linux" or platform.machine() != "x86_64" or sys.version_info >= (3, 14):
    pytest.skip("behaviortreepy has no wheel for this platform", allow_module_level=True)
peer = pytest.importorskip("behaviortreepy")


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_random_trees_agree_tick_by_tick(first):
    for plan in map(RandomTree, range(first, first + 100)):
        assert run_ours(plan) == run_peer(plan), plan.xml


def expression(rng, depth=0):
    if depth > 2 or rng.random() < 0.2:
        return rng.choice(("0", "1", "3", "2.5", "0x1F", "true", "1e2"))
    left, right, other = (expression(rng, depth + 1) for _ in range(3))
    forms = [f"({left} {sign} {right})" for sign in ("+", "-", "*", "<", ">=", "==", "!=")]
    forms += [f"({left} + {right} * {other})", f"({left} < {right} < {other})", f"(-{left})", f"(!{left})"]
    return rng.choice([*forms, f"({left} ? {right} : {other})", f"({left} / 4)"])


def test_random_expressions_agree():
    rng = random.Random(0)
    for _ in range(300):
        code = f"v := {expression(rng)} * 1.0"
        blackboard = peer.Blackboard.create()
        xml = f'<root BTCPP_format="4"><BehaviorTree><Script code="{code}"/></BehaviorTree></root>'
        peer.BehaviorTreeFactory().create_tree_from_text(xml, blackboard).tick_exactly_once()
        tree = Tree(Script(code=code))
        tree.tick()
        assert tree.blackboard["v"] == blackboard.get_double("v"), code
