"""Seeded random trees on our engine and on BehaviorTree.CPP. Every tick, start and halt must agree."""

import sys

from tests.trees.random_trees import RandomTree, run_ours, run_peer

TREES = 6000


def main() -> None:
    differing = [plan.seed for plan in map(RandomTree, range(TREES)) if run_ours(plan) != run_peer(plan)]
    print(f"{TREES - len(differing)} of {TREES} random trees agree. Seeds that differ: {differing}")
    sys.exit(bool(differing))


if __name__ == "__main__":
    main()
