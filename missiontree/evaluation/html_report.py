"""A batch's results as one page with no scripts."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from html import escape
from itertools import zip_longest

import numpy as np

from missiontree.errors import printable
from missiontree.evaluation.pool import Pool
from missiontree.evaluation.reports import HEADINGS, comparison, table_row
from missiontree.evaluation.summary import Summary
from missiontree.evaluation.trial import Trial
from missiontree.hal.sim.roughness import describe_figures

_MOST_TRACKS, _BINS_PER_STEP = 24, 5
_HEAD = """<!doctype html><html lang="en"><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1"><style>
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif; }
body { max-width: 1100px; margin: 0 auto; padding: 16px; overflow-wrap: anywhere; }
body { background: light-dark(#eef1f5, #0f1319); color: light-dark(#1b2430, #e3e9f1); }
h2 { margin-top: 1.6em; }
.card, figure, details, table { background: light-dark(#fff, #191f28); border: 1px solid #8884; }
.card, figure, details, table { border-radius: 8px; padding: 10px 14px; }
details, table { margin-top: 18px; }
summary { cursor: pointer; color: light-dark(#c8302c, #ff7b72); }
.rate { font-size: 32px; }
.good { color: light-dark(#17793f, #55cd85); }
.bad { color: light-dark(#c8302c, #ff7b72); }
table { border-collapse: collapse; display: block; overflow-x: auto; white-space: nowrap; }
th, td { text-align: left; padding: 5px 20px 5px 0; }
th { font-size: 13px; opacity: .7; }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(320px, 100%), 1fr)); gap: 18px; }
figure { margin: 0; }
figcaption { font-size: 13px; }
img { width: 100%; box-sizing: border-box; border: 1px solid #8885; border-radius: 6px; }
svg { fill: currentColor; font-size: 11px; }
.bar { fill: #3b7be0; }
code { display: block; font-size: 13px; }
</style>"""


def html_report(summaries: list[Summary], pool: Pool | None) -> str:
    """With a pool, some runs are made again in order to draw them."""
    shown = [
        trial
        for summary in summaries
        for trial in _worth_drawing(summary, max(_MOST_TRACKS // len(summaries), 2))
    ]
    drawn = pool.run([replace(trial, wants_picture=True) for trial in shown]) if pool else ()
    pictures = {shown[number]: record["picture"] for number, record in drawn if "picture" in record}
    title = _text(
        ", ".join(dict.fromkeys(trial.mission for summary in summaries for trial, _ in summary.runs[:1]))
    )
    parts = [
        _HEAD,
        f"<title>{title}</title><h1>{title}</h1>",
        '<div class="grid">',
        *map(_headline, summaries),
        "</div><table><tr>",
        *(f"<th>{name}" for name in (*HEADINGS, "")),
    ]
    for summary in summaries:
        parts += [
            "<tr>",
            *(f"<td>{escape(cell)}" for cell in table_row(summary)),
            f"<td>{_interval_bar(summary)}",
        ]
    parts.append("</table><p>Simulated. Time and clearance are those of the passes.</p>")
    parts += [f"<p>{_text(comparison(summary, summaries[0]))}</p>" for summary in summaries[1:]]
    for summary in summaries:
        parts += _section(summary, pictures)
    return "\n".join(parts) + "\n"


def _worth_drawing(summary: Summary, most: int) -> list[Trial]:
    """The causes of failure in turn, and then the passes that came closest to something."""
    failures = [
        run for row in zip_longest(*summary.failures.values()) for run in row if run and run[1]["ticks"]
    ]
    passes = sorted(
        (run for run in summary.runs if run[1]["passed"]), key=lambda run: run[1]["referee"]["clearance"] or 9
    )
    passes = passes[: min(3, most // 2)]
    return [trial for trial, _ in failures[: min(most - len(passes), 9)] + passes]


def _section(summary: Summary, pictures: Mapping[Trial, str]) -> Iterator[str]:
    yield f'<h2>{_text(summary.label)}</h2><div class="grid">'
    yield _histogram(summary.times, "Time to pass", "s")
    yield _histogram([100 * gap for gap in summary.clearances], "Least clearance in each pass", "cm")
    yield "</div>"
    for cause, group in summary.failures.items():
        yield f"<details><summary>{len(group)} × {_text(cause)}</summary>"
        for trial, record in group:
            yield f"<code>{_text(trial.command)}</code>"
            if "rough" in record:
                yield f"<p>{_text(describe_figures(record['rough']))}</p>"
        yield "</details>"
    if summary.never_ran:
        yield f"<p>Never ran: {_text(', '.join(summary.never_ran))}</p>"
    yield '<h3>Tracks</h3><div class="grid">'
    for trial, record in sorted(
        (run for run in summary.runs if run[0] in pictures), key=lambda run: run[1]["passed"]
    ):
        ending = f"✓ Passed in {record['time_s']:.1f} s" if record["passed"] else f"✗ {record['reason']}"
        yield f'<figure><img alt="The track of seed {trial.seed}"'
        yield f'src="data:image/png;base64,{escape(pictures[trial])}">'
        yield f"<figcaption>{_text(ending)}<code>{_text(trial.command)}</code></figcaption></figure>"
    yield "</div>"


def _interval_bar(summary: Summary) -> str:
    low, high = (5 + 150 * share for share in summary.interval)
    return (
        '<svg width="160" height="12" aria-hidden="true">'
        '<rect x="5" y="5" width="150" height="2" opacity=".25"/>'
        f'<rect class="bar" x="{low:.1f}" y="3" width="{high - low:.1f}" height="6" rx="3"/>'
        f'<circle cx="{5 + 150 * summary.rate:.1f}" cy="6" r="4"/></svg>'
    )


def _histogram(values: list[float], title: str, unit: str) -> str:
    if not values:
        return ""
    step = _round_step(max(values) / 4)
    count = math.floor(max(values) / step) + 1
    counts, _ = np.histogram(values, _BINS_PER_STEP * count, (0, count * step))
    width = 288 / len(counts)
    bars = [
        f'<rect class="bar" x="{30 + width * index:.1f}" y="{110 - height:.1f}" width="{width - 1:.1f}" '
        f'height="{height:.1f}"/>'
        for index, height in enumerate(100 * counts / counts.max())
    ]
    labels = [(30 + 288 * each // count, 124, "middle", f"{each * step:g}") for each in range(count + 1)]
    labels += [(26, 18, "end", str(counts.max())), (26, 110, "end", "0")]
    texts = [f'<text x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>' for x, y, anchor, text in labels]
    axis = '<rect x="30" y="110" width="288" height="1"/>'
    plot = f'<svg viewBox="0 0 330 135">{axis}{"".join(bars + texts)}</svg>'
    return f"<figure><figcaption><b>{title}</b>, in {unit}</figcaption>{plot}</figure>"


def _round_step(least: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(max(least, 1e-3)))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)


def _headline(summary: Summary) -> str:
    passes, (low, high) = len(summary.times), summary.interval
    tone = "good" if passes == len(summary.runs) else "bad" if summary.rate < 0.9 else ""
    return (
        f'<div class="card"><b class="rate {tone}">{summary.rate:.1%}</b><br>{_text(summary.label)} passed '
        f"{passes} of {len(summary.runs)}.<br>Its true rate is likely {low:.0%} to {high:.0%}.</div>"
    )


def _text(text: str) -> str:
    return escape(printable(text))
