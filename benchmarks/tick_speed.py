"""One tick of a 1,111-node tree of Sequences whose 1,000 Python leaves all succeed."""

from collections.abc import Callable
from typing import Any

import behaviortreepy
import py_trees
from py_trees.behaviour import Behaviour

from benchmarks.timing import best_times, report
from missiontree.trees import Action, Sequence, Status, Tree


class Ours(Action):
    def update(self) -> Status:
        return Status.SUCCESS


class Stock(Behaviour):
    def update(self) -> Status:
        return Status.SUCCESS


def grow(parent: Callable[[list[Any]], Any], leaf: Callable[[], Any], levels: int = 3) -> Any:
    return parent([grow(parent, leaf, levels - 1) for _ in range(10)]) if levels else leaf()


def main() -> None:
    stock = grow(lambda children: py_trees.composites.Sequence("s", True, children), lambda: Stock("leaf"))
    factory = behaviortreepy.BehaviorTreeFactory()
    factory.register_simple_action("Leaf", lambda _: behaviortreepy.NodeStatus.SUCCESS)
    body = grow(lambda children: f"<Sequence>{''.join(children)}</Sequence>", lambda: "<Leaf/>")
    peer = factory.create_tree_from_text(f'<root BTCPP_format="4"><BehaviorTree>{body}</BehaviorTree></root>')
    visited = grow(Sequence, Ours)
    assert sum(1 for _ in visited.tick()) == 1111
    jobs = {
        "py_trees": stock.tick_once,
        "behaviortreepy": peer.tick_exactly_once,
        "missiontree": Tree(grow(Sequence, Ours)).tick,
        "missiontree, yielding every node to visitors": lambda: list(visited.tick()),
    }
    report("One tick of 1,111 nodes", best_times(jobs, calls=20, rounds=15), "py_trees")


if __name__ == "__main__":
    main()
