"""Seeded random trees with scripted leaves, run on our engine and on the real BehaviorTree.CPP."""

import itertools
import random
import re
from xml.sax.saxutils import quoteattr

from missiontree import from_xml
from missiontree.trees import SKIPPED, Action, Condition, Status, Tree

TICKS = 14
CONTROLS = ("Sequence", "Fallback", "AsyncSequence", "AsyncFallback", "SequenceWithMemory")
CONTROLS += ("ReactiveSequence", "ReactiveFallback")
BEYOND_THE_PEER = ("TryCatch", "PipelineSequence", "RoundRobin", "NonblockingSequence", "SequenceStar")
SKIPS = re.compile("_skipIf|_while|RunOnce|SkipUnless|SubTree")
DECORATORS = ("Inverter", "ForceSuccess", "ForceFailure", "KeepRunningUntilFailure")


class RandomTree:
    """With `like_the_peer`, it keeps clear of the differences listed in docs/tree-format.md."""

    def __init__(self, seed, like_the_peer=True):
        self.seed = seed
        self._rng = random.Random(seed)
        self._like_the_peer = like_the_peer
        self._numbers = itertools.count()
        self._subtrees = []
        main = f'<BehaviorTree ID="Main">{self._node(0)}</BehaviorTree>'
        self.xml = (
            f'<root BTCPP_format="4" main_tree_to_execute="Main">{main}{"".join(self._subtrees)}</root>'
        )

    def result(self, name, tick, choices):
        """A leaf's answer depends only on the tick, so that both engines get the same."""
        return random.Random(f"{self.seed} {name} {tick}").choice(choices)

    def inputs(self, tick):
        return {key: self.result(key, tick // 2, (0, 1, 2)) for key in "xy"}

    def _node(self, depth, may_skip=True):
        rng, number = self._rng, next(self._numbers)
        roll = rng.random() if depth < 4 else 1.0
        ports, children = {"name": f"n{number}"}, []
        if not may_skip or roll > (0.62 if depth else 0.98):
            tag = rng.choice(("Work", "Work", "Ask"))
        elif roll < 0.04 and depth:
            tag, ports = "SubTree", ports | {"ID": f"T{number}", "_autoremap": "true"}
            self._subtrees.append(f'<BehaviorTree ID="T{number}">{self._node(depth + 1)}</BehaviorTree>')
        elif roll < 0.24:
            tag, more = self._decorator()
            ports, children = ports | more, [self._node(depth + 1)]
            if self._like_the_peer and "entry" in more:
                children = [f'<Ask name="q{number}"/>']  # the peer never halts this node's child
            if (
                self._like_the_peer
                and tag in ("Repeat", "RetryUntilSuccessful")
                and SKIPS.search(children[0])
            ):
                ports |= {key: min(count, 1) for key, count in more.items()}  # it may keep a skipped count
        else:
            tag, more, count = self._control()
            asks = tag in ("IfThenElse", "WhileDoElse")
            ports |= more
            children = [self._node(depth + 1, may_skip=not asks or index > 0) for index in range(count)]
            if tag == "ReactiveSequence" and sum(child.startswith("<Async") for child in children) > 1:
                tag = "ReactiveFallback"  # the peer refuses to load the other
            if tag == "IfThenElse" and count == 2 and self._like_the_peer:
                children[0] = f'<Ask name="q{number}"/>'  # the peer never resets a failed condition here
        # The peer leaves a skipped parent RUNNING, and so stops asking its pre-conditions.
        holds_a_skip = SKIPS.search("".join((tag, *children)))
        if may_skip and rng.random() < 0.25 and not (holds_a_skip and self._like_the_peer):
            ports[rng.choice(("_skipIf", "_successIf", "_failureIf", "_while"))] = self._question()
        if may_skip and rng.random() < 0.2:
            hook = rng.choice(("_onSuccess", "_onFailure", "_post", "_onHalted"))
            if hook != "_onHalted" or (not children and tag != "SubTree"):
                ports[hook] = f"@count := (@count * 3 + {number}) & 65535"
        attributes = "".join(f" {key}={quoteattr(str(value))}" for key, value in ports.items())
        return f"<{tag}{attributes}>{''.join(children)}</{tag}>"

    def _question(self):
        return self._rng.choice(("x == 0", "y != 1", "x < y", "x + y > 2 || y == 0", "!(x == 1) && y >= 1"))

    def _decorator(self):
        rng = self._rng
        options = [(tag, {}) for tag in DECORATORS]
        options += [
            ("Repeat", {"num_cycles": rng.randint(-1, 3)}),
            ("RetryUntilSuccessful", {"num_attempts": rng.randint(-1, 3)}),
            ("RunOnce", {"then_skip": rng.choice(("true", "false"))}),
            ("LoopInt", {"queue": "1;2", "value": "{item}", "if_empty": rng.choice(("SUCCESS", "FAILURE"))}),
            (rng.choice(("SkipUnlessUpdated", "WaitValueUpdate")), {"entry": "x"}),
        ]
        if not self._like_the_peer:
            options += [
                ("Timeout", {"msec": 2000}),
                ("Delay", {"delay_msec": 1000}),
                ("RateController", {"hz": 0.5}),
            ]
            options += [("Precondition", {"if": self._question(), "else": "SKIPPED"})]
        return rng.choice(options)

    def _control(self):
        rng = self._rng
        count = rng.randint(1, 4)
        counts = [number for number in range(-count, count + 1) if number]
        options = [(tag, {}, count) for tag in CONTROLS]
        options += [
            ("Parallel", {"success_count": rng.choice(counts), "failure_count": rng.choice(counts)}, count),
            ("ParallelAll", {"max_failures": rng.choice(counts)}, count),
            ("IfThenElse", {}, rng.randint(2, 3)),
            ("WhileDoElse", {}, rng.randint(2, 3)),
            ("Switch2", {"variable": "{word}", "case_1": "0", "case_2": "1"}, 3),
        ]
        if not self._like_the_peer:
            options += [(tag, {}, count + 1) for tag in BEYOND_THE_PEER] + [("RecoveryNode", {}, 2)]
        return rng.choice(options)


WORK_RESULTS = ("RUNNING", "RUNNING", "SUCCESS", "FAILURE")
ASK_RESULTS = ("SUCCESS", "FAILURE")


def our_nodes(plan, log, clock):
    class Work(Action):
        def initialise(self):
            log.append(("start", self.name))

        def update(self):
            log.append((plan.result(self.name, clock[0], WORK_RESULTS), self.name))
            return Status[log[-1][0]]

        def terminate(self, new_status):
            log.append(("halt" if new_status is Status.INVALID else "end", self.name))

    class Ask(Condition):
        def check(self):
            log.append((plan.result(self.name, clock[0], ASK_RESULTS), self.name))
            return log[-1][0] == "SUCCESS"

    return [Work, Ask]


def run_ours(plan, xml=None):
    """What happened on each tick, and then on halting the tree."""
    log, clock = [], [0]
    tree = Tree(
        from_xml(xml or plan.xml, nodes=our_nodes(plan, log, clock)), {"count": 0.0}, now=lambda: clock[0]
    )
    for clock[0] in range(TICKS):
        if clock[0] % 2 == 0:
            for key, value in plan.inputs(clock[0]).items():
                tree.blackboard[key] = value
            tree.blackboard["word"] = str(tree.blackboard["x"])
        status = tree.tick()
        log.append(("tick", "SKIPPED" if status is SKIPPED else status.name, tree.blackboard["count"]))
    tree.halt()
    return log


def run_peer(plan):
    import behaviortreepy as peer

    log, clock = [], [0]

    def answer(node, choices):
        log.append((plan.result(node.name(), clock[0], choices), node.name()))
        return getattr(peer.NodeStatus, log[-1][0])

    def work(node):
        status = answer(node, WORK_RESULTS)
        if status != peer.NodeStatus.RUNNING:
            log.append(("end", node.name()))
        return status

    def start(node):
        log.append(("start", node.name()))
        return work(node)

    factory, blackboard = peer.BehaviorTreeFactory(), peer.Blackboard.create()
    factory.register_simple_stateful_action(
        "Work", start, work, lambda node: log.append(("halt", node.name()))
    )
    factory.register_simple_condition("Ask", lambda node: answer(node, ASK_RESULTS))
    blackboard.set_double("count", 0.0)
    tree = factory.create_tree_from_text(plan.xml, blackboard)
    for clock[0] in range(TICKS):
        if clock[0] % 2 == 0:
            for key, value in plan.inputs(clock[0]).items():
                blackboard.set_int(key, value)
            blackboard.set_string("word", str(plan.inputs(clock[0])["x"]))
        log.append(("tick", tree.tick_exactly_once().name, blackboard.get_double("count")))
    tree.halt_tree()
    return list(log)
