import { colour } from "#dom";
import { lastAtMost } from "#run";

const JUMP = 0.08; // m in one tick; a trail breaks there
const MOST_TRAIL_POINTS = 6000;

const images = new WeakMap();

/** A picture that is still loading is stood in for by none. */
export function imageOf(picture, loaded) {
  if (!images.has(picture)) {
    images.set(picture, Object.assign(new Image(), { onload: loaded, src: `data:image/png;base64,${picture.png}` }));
  }
  const image = images.get(picture);
  return image.complete && image.naturalWidth ? image : null;
}

/** An offset ahead and to the left, from a place with that heading. */
export function placed([x, y], heading, [ahead, left]) {
  const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
  return [x + ahead * cos - left * sin, y + ahead * sin + left * cos];
}

/** Draws in metres, with line widths in pixels. */
export class Painter {
  constructor(pen, view, imageOf) {
    Object.assign(this, { pen, view, imageOf });
  }

  place(x, y) {
    return [this.view.x + x * this.view.scale, this.view.y - y * this.view.scale];
  }

  /** `trace` adds to the path. */
  paint(trace, { stroke, fill, width = 1.5, alpha = 1, fillAlpha = alpha, dash = [] }) {
    const { pen } = this;
    pen.beginPath();
    trace();
    pen.setLineDash(dash);
    if (fill) Object.assign(pen, { fillStyle: colour(fill), globalAlpha: fillAlpha }).fill();
    if (stroke) Object.assign(pen, { strokeStyle: colour(stroke), lineWidth: width, globalAlpha: alpha }).stroke();
    pen.globalAlpha = 1;
  }

  lines(lines, style) {
    const trace = (points) => points.forEach(([x, y], at) => this.pen[at ? "lineTo" : "moveTo"](...this.place(x, y)));
    this.paint(() => lines.forEach(trace), style);
  }

  circles(circles, style) {
    this.paint(() => {
      for (const [x, y, radius] of circles) {
        this.pen.moveTo(...this.place(x + radius, y));
        this.pen.arc(...this.place(x, y), Math.abs(radius) * this.view.scale, 0, 2 * Math.PI);
      }
    }, style);
  }

  layer(kind, numbers, tone) {
    const columns = { points: 2, line: 2, poses: 3, circles: 3, segments: 4 }[kind];
    const rows = Array.from({ length: numbers.length / columns }, (_, at) => numbers.subarray(at * columns, (at + 1) * columns));
    const pixel = 1 / this.view.scale;
    if (kind === "line") this.lines([rows], { stroke: tone, width: 2.5, dash: [7, 5] });
    if (kind === "circles") this.circles(rows, { stroke: tone, width: 3 });
    if (kind === "segments") this.lines(rows.map((row) => [row, row.subarray(2)]), { stroke: tone, width: 5, alpha: 0.6 });
    if (kind === "points" || kind === "poses") this.circles(rows.map(([x, y]) => [x, y, 1.7 * pixel]), { fill: tone, alpha: 0.85 });
    const whisker = ([x, y, turn]) => [[x, y], [x + 8 * pixel * Math.cos(turn), y + 8 * pixel * Math.sin(turn)]];
    if (kind === "poses") this.lines(rows.map(whisker), { stroke: tone, width: 1, alpha: 0.5 });
  }

  trail(history, tick, tone, style = {}) {
    const last = lastAtMost(history.ticks, tick);
    const stride = 1 + Math.floor(last / MOST_TRAIL_POINTS);
    const legs = [[]];
    for (let at = last % stride; at <= last; at += stride) {
      const [point, before] = [history.values[at], legs.at(-1).at(-1)];
      if (before && Math.hypot(point[0] - before[0], point[1] - before[1]) > JUMP * stride) legs.push([]);
      legs.at(-1).push(point);
    }
    this.lines(legs, { stroke: tone, alpha: 0.75, ...style });
  }

  robot([x, y, turn], outline, tone, fillAlpha) {
    const nose = Math.max(...outline.map(([ahead]) => ahead));
    const grown = Math.max(1, 6 / (nose * this.view.scale)); // so that it can be found on a large map
    const inWorld = (points) => points.map(([ahead, left]) => placed([x, y], turn, [grown * ahead, grown * left]));
    this.lines([inWorld(outline), inWorld([[0, 0], [nose, 0]])], { stroke: tone, fill: tone, fillAlpha });
  }

  /** With no echo, it is an empty outline. */
  cone([axleX, axleY, turn], bearing, range, [ahead, aside, half]) {
    const [x, y] = placed([axleX, axleY], turn, [ahead, aside]);
    const [middle, reach] = [-(turn + bearing), (range ?? 0.5) * this.view.scale];
    this.paint(() => {
      this.pen.moveTo(...this.place(x, y));
      this.pen.arc(...this.place(x, y), reach, middle - half, middle + half);
      this.pen.closePath();
    }, { stroke: "scan", width: 1, alpha: 0.6, ...(range ? { fill: "scan", fillAlpha: 0.14 } : { dash: [3, 4] }) });
  }

  picture(picture, alpha) {
    const { pen, view } = this;
    const image = this.imageOf(picture);
    if (!image) return;
    pen.save();
    pen.translate(...this.place(...picture.corner));
    pen.scale(view.scale, -view.scale);
    pen.rotate(picture.corner[2]);
    Object.assign(pen, { globalAlpha: alpha, imageSmoothingEnabled: picture.size[0] * view.scale < image.width });
    pen.drawImage(image, 0, 0, ...picture.size);
    pen.restore();
  }

  get gridStep() {
    const least = 48 / this.view.scale;
    const power = 10 ** Math.floor(Math.log10(least));
    return [1, 2, 5, 10].find((factor) => factor * power >= least) * power;
  }

  grid(width, height) {
    const step = this.gridStep * this.view.scale;
    this.paint(() => {
      for (let x = this.view.x % step; x < width; x += step) this.pen.rect(x, 0, 1, height);
      for (let y = this.view.y % step; y < height; y += step) this.pen.rect(0, y, width, 1);
    }, { fill: "line", alpha: 0.4 });
  }

  scaleBar(height) {
    const length = this.gridStep * this.view.scale;
    this.paint(() => this.pen.rect(10, height - 10, length, 2), { fill: "faint" });
    this.pen.fillText(`${+this.gridStep.toPrecision(2)} m`, length + 16, height - 5);
  }
}
