from contextlib import closing
from typing import Annotated

import typer

from missiontree.cli import common
from missiontree.cli.common import say, warn
from missiontree.formats.shell import command_line


def tune(
    mission: common.MissionArgument,
    vary: Annotated[list[str], typer.Option(metavar="KEY=LOW:HIGH", help="A blackboard value to search.")],
    worlds: common.WorldsOption = None,
    family: common.FamilyOption = None,
    robot: common.SimulatedRobotOption = None,
    runs: Annotated[int, typer.Option(min=2, max=10_000, metavar="N", help="For each candidate.")] = 10,
    budget: Annotated[int, typer.Option(min=1, max=10_000, metavar="N", help="How many candidates.")] = 25,
    check_runs: Annotated[
        int, typer.Option(min=1, max=100_000, metavar="N", help="On fresh seeds, at the end.")
    ] = 60,
    seed: common.FirstSeedOption = 0,
    settings: common.SetOption = None,
    noise: common.NoiseOption = 1.0,
    rough: common.RoughOption = False,
    faults: common.FaultOption = None,
    without: common.WithoutOption = None,
    nodes: common.NodesOption = None,
    tree: common.TreeOption = None,
    jobs: common.JobsOption = None,
    scheduler: common.SchedulerOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Search for the parameters that pass most often, and then soonest. No file is changed."""
    from missiontree.evaluation import reports
    from missiontree.evaluation.batch import plan_batch
    from missiontree.evaluation.pool import open_pool
    from missiontree.evaluation.summary import FORMAT
    from missiontree.evaluation.trial import Trial
    from missiontree.evaluation.tuning import Tuner, read_ranges
    from missiontree.launch.settings import parse_settings

    lists = {"settings": settings, "nodes": nodes, "without": without, "faults": faults}
    base = Trial.of(mission, tree, family, seed, noise, rough, robot, lists)
    with closing(open_pool(scheduler, jobs, max(runs, check_runs))) as pool:
        with common.quiet_stdout():
            batch = plan_batch(base, [str(world) for world in worlds or ()], runs)
            ranges = read_ranges(vary, batch.trials(batch.variants[mission], [seed])[0])
        for warning in batch.warnings:
            warn(warning)
        pool.share(batch.files)
        tuner = Tuner(
            batch, pool, lambda summary: warn("  ".join(reports.table_row(summary)[i] for i in (0, 1, 4)))
        )
        best = tuner.search(ranges, runs, budget)
        first = seed + tuner.seeds_searched(runs)
        before, after = (tuner.measure(each, range(first, first + check_runs)) for each in ((), best))
    if as_json:
        results = {"before": before.figures(), "after": after.figures() | {"against": after.against(before)}}
        common.print_json(
            {"format": FORMAT, "best": parse_settings(best), "first_fresh_seed": first, **results}
        )
        return
    say(f"On seeds {first} to {first + check_runs - 1}, which the search did not use:")
    for line in reports.table([before, after] if best else [before]):
        say(line)
    if best:
        say(reports.comparison(after, before))
        say("Best found: " + command_line(word for setting in best for word in ("--set", setting)))
    else:
        say("Nothing in these ranges did better than the mission as it stands.")
