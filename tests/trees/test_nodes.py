"""The nodes and rules that the differential tests cannot reach."""

from collections import deque

import pytest

from missiontree import from_xml, trees
from missiontree.behaviors import DriveDistance, Turn
from missiontree.testing import Stub, tick, tick_for, tick_until_done
from missiontree.trees import SKIPPED, NodeError, Status, Tree
from tests.helpers import document

S, F, R = Status.SUCCESS, Status.FAILURE, Status.RUNNING


def statuses(node, count, **values):
    return [tick(node, **(values if not index else {})) for index in range(count)]


def test_timers_follow_the_injected_clock(fake_robot, manual_clock):
    child = Stub(R)
    node = trees.Timeout(trees.Delay(child, delay_msec=1000), msec=5000)
    assert (tick(node, fake_robot), child.starts) == (R, 0)
    manual_clock.advance(1)
    assert (tick(node, fake_robot), child.starts) == (R, 1)
    manual_clock.advance(4)
    assert (tick(node, fake_robot), child.ticks, child.halts) == (F, 1, 1)
    assert node.failure.reason == "Delay timed out after 5 s"


def test_zero_disables_a_timeout_and_ends_a_sleep():
    assert tick_for(trees.Timeout(Stub(R), msec=0), seconds=1) is R
    assert tick(trees.Sleep(msec=0)) is S


def test_try_catch_cleans_up_and_still_fails():
    later, cleanup = Stub(), Stub([R, S])
    node = trees.TryCatch([Stub(F, name="Risky"), later, cleanup])
    assert statuses(node, 2) == [R, F]
    assert (later.starts, cleanup.starts, node.failure.path) == (0, 1, "Risky")
    assert tick(trees.TryCatch([Stub(), Stub(F)])) is S


@pytest.mark.parametrize("wanted", [False, True])
def test_try_catch_on_a_halt(wanted):
    cleanup = Stub(R)
    tree = Tree(trees.TryCatch([Stub(R), cleanup], catch_on_halt=wanted))
    tree.tick()
    tree.halt()
    assert (cleanup.ticks, cleanup.halts) == (wanted, wanted)


def test_a_precondition_is_asked_again_after_a_halt_but_not_while_running():
    child = Stub(R)
    tree = Tree(trees.Precondition(child, if_="go", else_="SKIPPED"), {"go": True})
    tree.tick()
    tree.blackboard["go"] = False
    assert tree.tick() is R
    tree.halt()
    assert tree.tick() is SKIPPED


def test_a_pipeline_replans_at_its_rate_while_following():
    plan, follow = Stub([R, S]), Stub([R] * 50 + [S])
    assert tick_until_done(trees.PipelineSequence([trees.RateController(plan, hz=1), follow])) is S
    assert (plan.starts, follow.starts, follow.halts) == (3, 1, 0)


def test_a_pipeline_failure_halts_the_rest():
    follow = Stub(R)
    assert tick_until_done(trees.PipelineSequence([trees.RateController(Stub([S, F])), follow])) is F
    assert follow.halts == 1


@pytest.mark.parametrize(("remedy", "runs"), [(S, 3), (F, 1), (SKIPPED, 1)])
def test_recovery_runs_the_task_once_more_than_its_retries(remedy, runs):
    task = Stub(F, name="Task")
    node = trees.RecoveryNode([task, Stub(remedy)], number_of_retries=2)
    assert (tick(node), task.starts, node.failure.path) == (F, runs, "Task")


@pytest.mark.parametrize(("wrap", "results"), [(False, [S, F, S]), (True, [S, S, S])])
def test_round_robin_keeps_its_place(wrap, results):
    children = [Stub(), Stub(F), Stub()]
    assert statuses(trees.RoundRobin(children, wrap_around=wrap), 3) == results
    assert [child.starts for child in children] == [2, 1, 1]


def test_a_nonblocking_sequence_runs_its_children_together():
    assert statuses(trees.NonblockingSequence([Stub([R, R, S]), Stub([R, S])]), 3) == [R, R, S]


def test_a_persistent_sequence_starts_where_the_blackboard_says():
    node = trees.PersistentSequence([Stub(F), Stub(), Stub([R, S])], current_child_idx="{at}")
    assert (tick(node, at=1), node.blackboard["at"]) == (R, 2)
    assert (tick(node), node.blackboard["at"]) == (S, 0)


@pytest.mark.parametrize(("kind", "starts"), [(trees.SequenceStar, 2), (trees.SequenceWithMemory, 1)])
def test_only_the_old_memory_sequence_rewinds_on_a_halt(kind, starts):
    first = Stub()
    tree = Tree(kind([first, Stub(R)]))
    for step in (tree.tick, tree.tick, tree.halt, tree.tick):
        step()
    assert first.starts == starts


def test_a_list_is_copied_but_a_deque_is_used_up():
    for queue, left in (([1, 2, 3], 3), (deque([1, 2, 3]), 0)):
        node = trees.LoopDouble(trees.Script(code="sum += v"), queue="{q}", value="{v}")
        assert statuses(node, 4, q=queue, sum=0.0) == [R, R, R, S]
        assert (node.blackboard["sum"], len(queue)) == (6, left)


def test_setting_unsetting_and_watching_entries():
    watcher = trees.WasEntryUpdated(entry="{a}")
    tree = Tree(
        trees.Sequence(
            [
                trees.Inverter(trees.WasEntryUpdated(entry="missing")),
                trees.SetBlackboard(value="5", output_key="a"),
                trees.SetBlackboard(value="5", output_key="typed"),
                trees.SetBlackboard(value="{typed}", output_key="copy"),
                trees.UnsetBlackboard(key="typed"),
                watcher,
            ]
        ),
        {"typed": 1.0},
        now=lambda: 7.0,
    )
    assert tree.tick() is S
    assert tree.blackboard.local_values() == {"a": "5", "copy": 5.0}
    assert tree.blackboard.stamp("a").time == 7
    assert watcher.execute() is F


def test_remapping_in_all_its_forms():
    inner = '<Script code="out := n + same + @top; text := word; fresh := 1; _private := 1"/>'
    body = '<SubTree ID="T" n="2" word="hi" same="{=}" out="{result}" _autoremap="%s"/>'
    for autoremap, more in (("false", {}), ("true", {"text": "hi", "fresh": 1})):
        root = from_xml(document(body % autoremap, f'<BehaviorTree ID="T">{inner}</BehaviorTree>'))
        tree = Tree(root, {"same": 10, "top": 100})
        tree.tick()
        assert tree.blackboard.local_values() == {"same": 10, "top": 100, "result": 112, **more}


def test_on_halted_fires_once_and_only_for_a_running_node():
    children = [Stub(R, _onHalted="halts += 1", _post="halts += 10"), Stub(_onHalted="halts += 100")]
    tree = Tree(trees.Sequence(children), {"halts": 0})
    tree.tick()
    tree.halt()
    assert tree.blackboard["halts"] == 1


def test_a_skipped_question_is_an_error():
    with pytest.raises(NodeError, match="was skipped"):
        tick(trees.IfThenElse([Stub(SKIPPED), Stub()]))


def test_a_leaf_that_forgets_its_status_is_named():
    class Forgetful(trees.Action):
        def update(self):
            pass

    with pytest.raises(NodeError, match="Forgetful must return a Status, not None"):
        tick(Forgetful())


def test_only_the_new_branch_reaches_the_wheels(fake_robot):
    class Cruise(DriveDistance):
        def terminate(self, new_status):
            self.drive(-0.3)

    node = trees.ReactiveFallback([Turn(angle_deg=90, _failureIf="!turn"), Cruise(distance=5)])
    tick(node, fake_robot, turn=False)
    assert fake_robot.command.linear > 0
    tick(node, fake_robot, turn=True)
    assert fake_robot.command.linear == 0
    assert fake_robot.command.angular > 0


def test_the_deepest_tree_ticks_and_halts():
    body = '<ForceSuccess _skipIf="false">' * 255 + '<Sleep msec="99"/>' + "</ForceSuccess>" * 255
    tree = Tree(from_xml(document(body)))
    assert tree.tick() is R
    tree.halt()
    assert {node.status for node in tree.nodes} == {Status.INVALID}
