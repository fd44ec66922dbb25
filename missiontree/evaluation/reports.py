"""A batch's results as text, CSV and JUnit XML."""

import csv
import io
from collections.abc import Iterator
from xml.etree import ElementTree

from missiontree.errors import printable
from missiontree.evaluation.summary import Summary
from missiontree.hal.sim.roughness import describe_figures

_MOST_COMMANDS = 5  # for each cause, in the terminal
HEADINGS = ("", "Passed", "Rate", "95 % interval", "Time: median, most", "Clearance: median, least")


def table_row(summary: Summary) -> tuple[str, ...]:
    figures, (low, high) = summary.figures(), summary.interval
    return (
        printable(summary.label),
        f"{summary.passed} of {len(summary.runs)}",
        f"{100 * summary.rate:.1f} %",
        f"{100 * low:.1f} to {100 * high:.1f} %",
        f"{figures['median_time_s']:.1f} s, {figures['max_time_s']:.1f} s" if summary.passed else "-",
        f"{100 * figures['median_clearance']:.1f} cm, {100 * figures['min_clearance']:.1f} cm"
        if summary.clearances
        else "-",
    )


def table(summaries: list[Summary]) -> Iterator[str]:
    rows = [HEADINGS, *map(table_row, summaries)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()


def comparison(summary: Summary, first: Summary) -> str:
    found = summary.against(first)
    chance = f"p = {found['p']:.2g}" if found["p"] >= 0.001 else "p < 0.001"
    verdict = "more than luck" if found["p"] < 0.05 else "which luck could explain"
    return (
        f'"{summary.label}" passed {found["gained"]} seeds that "{first.label}" failed, '
        f"and failed {found['lost']} that it passed: {verdict} ({chance})."
    )


def text_report(summaries: list[Summary]) -> Iterator[str]:
    yield from table(summaries)
    yield "Simulated. Time and clearance are those of the passes."
    yield from (comparison(summary, summaries[0]) for summary in summaries[1:])
    for summary in summaries:
        title = f"{summary.label}: " if len(summaries) > 1 else ""
        for cause, group in summary.failures.items():
            yield from ("", f"{title}{len(group)} × {cause}")
            for trial, record in group[:_MOST_COMMANDS]:
                yield f"    {trial.command}"
                if "rough" in record:
                    yield f"        {describe_figures(record['rough'])}"
            if others := group[_MOST_COMMANDS:]:
                yield f"    and {len(others)} more; --json, --csv and --html give every command"
        if summary.never_ran:
            yield from ("", f"{title}Never ran: {', '.join(summary.never_ran)}")


def csv_report(summaries: list[Summary]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    keys = ("seed", "passed", "status", "time_s", "failed_node", "reason")
    writer.writerow(("variant", "world", *keys, "referee", "contacts", "clearance", "command"))
    for summary in summaries:
        for trial, record in summary.runs:
            judged = map(record["referee"].get, ("reason", "contacts", "clearance"))
            writer.writerow(
                map(_cell, (summary.label, trial.world, *map(record.get, keys), *judged, trial.command))
            )
    return text.getvalue()


def _cell(value: object) -> object:
    """A spreadsheet would run text that starts as a formula does."""
    if not isinstance(value, str):
        return value
    return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)


def junit_report(summaries: list[Summary]) -> str:
    from missiontree.trees.xml.writer import serialize

    document = ElementTree.Element("testsuites")
    for summary in summaries:
        counts = {"tests": str(len(summary.runs)), "failures": str(len(summary.runs) - summary.passed)}
        suite = ElementTree.SubElement(document, "testsuite", counts, name=summary.label, errors="0")
        for trial, record in summary.runs:
            names = {"classname": summary.label, "name": f"seed {trial.seed}", "time": str(record["time_s"])}
            case = ElementTree.SubElement(suite, "testcase", names)
            if not record["passed"]:
                message = ": ".join(filter(None, (record["failed_node"], record["reason"])))
                ElementTree.SubElement(case, "failure", message=message).text = trial.command
    return serialize(document)
