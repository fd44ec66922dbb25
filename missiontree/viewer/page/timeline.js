import { byId, colour, freshCanvas } from "#dom";
import { FAILURE, lastAtMost } from "#run";

const [EDGE, AXIS] = [10, 18];
const TONES = ["faint", "running", "success", "failure"];
const MARKS = ["", "▶ ", "✓ ", "✗ "];

/** Which leaf ran when. Dragging it picks the tick that every panel shows. */
export class Timeline {
  constructor(run, page) {
    Object.assign(this, { run, page, canvas: byId("timeline") });
    const seek = (event) => {
      const time = ((event.offsetX - EDGE) / (this.canvas.clientWidth - 2 * EDGE)) * run.shownLength;
      page.seek(lastAtMost(run.times, time));
    };
    for (const canvas of [this.canvas, byId("plot")]) {
      canvas.onpointerdown = (event) => {
        canvas.setPointerCapture(event.pointerId);
        seek(event);
      };
      canvas.onpointermove = (event) => canvas.hasPointerCapture(event.pointerId) && seek(event);
    }
  }

  draw(tick) {
    const { run, canvas } = this;
    const [length, hasFailed] = [run.shownLength, run.ending && !run.ending.result.passed];
    const { pen, width, height } = freshCanvas(canvas);
    const xOf = (time) => EDGE + (time / length) * (width - 2 * EDGE);
    const xOfTick = (each) => xOf(run.times[Math.min(each, run.last)]);
    const step = [0.1, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600].find((each) => xOf(each) > 64) ?? 3600;
    pen.fillStyle = colour("faint");
    for (let time = 0; xOf(time) < width - 34; time += step) {
      pen.fillRect(xOf(time), height - AXIS + 3, 1, 12);
      pen.fillText(`${+time.toFixed(1)} s`, xOf(time) + 4, height - 4);
    }
    const lane = Math.min((height - AXIS - 8) / run.lanes.length, 30);
    for (const span of run.spans) {
      const [left, top] = [xOfTick(span.start), 7 + span.lane * lane];
      const wide = Math.max(xOfTick(span.end) - left - 1, 1.5);
      const status = hasFailed && span.end === Infinity ? FAILURE : span.status; // it was cut off
      pen.fillStyle = colour(span.node === this.page.selected ? "accent" : TONES[status]);
      pen.globalAlpha = wide <= 4 ? 0.8 : status === FAILURE ? 0.4 : 0.22;
      pen.fillRect(left, top, wide, Math.max(lane - 3, 1));
      pen.globalAlpha = 1;
      if (wide < 30 || lane < 14) continue;
      const label = MARKS[status] + span.node.name.slice(0, 80);
      const share = (wide - 10) / pen.measureText(label).width;
      pen.fillStyle = colour("ink");
      pen.fillText(share >= 1 ? label : `${label.slice(0, Math.max(label.length * share - 2, 1))}…`, left + 5, top + lane / 2 + 2);
    }
    pen.fillStyle = colour("violet");
    for (const mark of run.marks) pen.fillRect(xOfTick(mark) - 2, 0, 4, 5);
    pen.fillStyle = colour("success");
    for (const met of run.standing.get("met")?.ticks.filter((each) => run.at("met", each)) ?? []) {
      pen.beginPath();
      pen.arc(xOfTick(met), 4, 4, 0, 2 * Math.PI);
      pen.fill();
    }
    const failedAt = run.standing.get("foul")?.ticks[0] ?? (hasFailed ? run.last : null);
    pen.fillStyle = colour("failure");
    if (failedAt !== null) pen.fillRect(xOfTick(failedAt) - 5, 0, 10, height - AXIS);
    pen.fillStyle = colour("accent");
    pen.fillRect(xOfTick(tick) - 1, 0, 2, height - AXIS + 4);
    pen.beginPath();
    pen.arc(xOfTick(tick), height - AXIS + 2, 5, 0, 2 * Math.PI);
    pen.fill();
    Object.assign(canvas, { ariaValueMax: run.last, ariaValueNow: tick, ariaValueText: `${run.times[tick]} s` });
  }
}
