import { byId, colour, freshCanvas } from "#dom";
import { lastAtMost } from "#run";

const [EDGE, AXIS] = [10, 18];
const TONES = ["faint", "running", "success", "failure"];
const MARKS = ["", "▶ ", "✓ ", "✗ "];

/** Which leaf ran when. Dragging it picks the tick that every panel shows. */
export class Timeline {
  constructor(run, page) {
    Object.assign(this, { run, page, canvas: byId("timeline") });
    const seek = (event) => {
      const time = ((event.offsetX - EDGE) / (this.canvas.clientWidth - 2 * EDGE)) * this.length;
      page.seek(lastAtMost(run.times, time));
    };
    this.canvas.onpointerdown = (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      seek(event);
    };
    this.canvas.onpointermove = (event) => this.canvas.hasPointerCapture(event.pointerId) && seek(event);
  }

  /** It grows in steps, so that the bars do not creep under the pointer. */
  get length() {
    const end = this.run.times.at(-1) || 0.05;
    return this.run.canSteer ? 10 * 1.5 ** Math.max(Math.ceil(Math.log(end / 10) / Math.log(1.5)), 0) : end;
  }

  draw(tick) {
    const { run, canvas, length } = this;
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
      pen.fillStyle = colour(span.node === this.page.selected ? "accent" : TONES[span.status]);
      pen.globalAlpha = wide > 4 ? 0.22 : 0.8;
      pen.fillRect(left, top, wide, Math.max(lane - 3, 1));
      pen.globalAlpha = 1;
      if (wide < 30 || lane < 14) continue;
      const label = MARKS[span.status] + span.node.name.slice(0, 80);
      const share = (wide - 10) / pen.measureText(label).width;
      pen.fillStyle = colour("ink");
      pen.fillText(share >= 1 ? label : `${label.slice(0, Math.max(label.length * share - 2, 1))}…`, left + 5, top + lane / 2 + 2);
    }
    pen.fillStyle = colour("violet");
    for (const mark of run.marks) pen.fillRect(xOfTick(mark) - 2, 0, 4, 5);
    pen.fillStyle = colour("accent");
    pen.fillRect(xOfTick(tick) - 1, 0, 2, height - AXIS + 4);
    pen.beginPath();
    pen.arc(xOfTick(tick), height - AXIS + 2, 5, 0, 2 * Math.PI);
    pen.fill();
    Object.assign(canvas, { ariaValueMax: run.last, ariaValueNow: tick, ariaValueText: `${run.times[tick]} s` });
  }
}
