import { byId, colour, element, freshCanvas, setText } from "#dom";

/** @typedef {{ticks: number[], values: any[], at(tick: number): any}} Changes */
/** @typedef {{changes: Changes, numberOf: (value: any) => number}} Series */

const EDGE = 10; // as on the timeline, so that the two share their time axis
const MOST_PLOTS = 4;
const TONES = ["accent", "teal", "violet", "running"];

/** @type {string[]} */
const plotted = []; // they stay from one run to the next

/** @param {number} value */
const brief = (value) => (Number.isFinite(value) ? String(Number(value.toPrecision(4))) : "none");

/** NaN for what cannot be plotted. @param {{text: string} | undefined} entry */
function numberOnBoard(entry) {
  const text = entry?.text.trim() ?? "";
  return text === "true" ? 1 : text === "false" ? 0 : Number(text || NaN);
}

/** Lists the commands, the raw readings and the numbers on the blackboard, and plots the chosen ones. */
export class Plots {
  #run;
  #page;
  /** @type {Map<string, HTMLElement>} */
  #rows = new Map();

  /** @param {Run} run @param {Page} page */
  constructor(run, page) {
    this.#run = run;
    this.#page = page;
    for (const name of ["board", "readings"]) {
      byId(`show-${name}`).onclick = () => {
        for (const each of ["board", "readings"]) {
          byId(each).hidden = each !== name;
          byId(`show-${each}`).ariaPressed = String(each === name);
        }
        page.redraw();
      };
    }
  }

  /** @param {number} tick */
  draw(tick) {
    const series = this.#series();
    for (const [name, { changes, numberOf }] of byId("readings").hidden ? [] : series) {
      const row = this.#rows.get(name) ?? this.#makeRow(name);
      row.ariaPressed = String(plotted.includes(name));
      setText(row.children[1], brief(numberOf(changes.at(tick))));
    }
    const names = plotted.filter((name) => series.has(name));
    byId("plots").hidden = !names.length;
    document.documentElement.style.setProperty("--plots", String(names.length));
    if (!names.length) return;
    const { pen, width, height } = freshCanvas(/** @type {HTMLCanvasElement} */ (byId("plot")));
    names.forEach((name, row) => {
      pen.save();
      pen.translate(0, (row * height) / names.length);
      this.#plot(pen, [width, height / names.length], name, /** @type {Series} */ (series.get(name)), tick, TONES[row]);
      pen.restore();
    });
  }

  #series() {
    const run = this.#run;
    /** @type {Map<string, Series>} */
    const series = new Map();
    ["command.linear", "command.angular"].forEach((name, part) => {
      series.set(name, { changes: run.standing.get("command"), numberOf: (command) => command[part] });
    });
    for (const [name, changes] of run.readings) series.set(name, { changes, numberOf: (value) => value ?? NaN });
    for (const [scope, entries] of run.boards) {
      const owner = scope ? `${run.nodes[run.nodes[scope].parent ?? 0].path} ` : "";
      for (const [key, changes] of entries) {
        if (Number.isFinite(numberOnBoard(changes.values.at(-1)))) series.set(`${owner}{${key}}`, { changes, numberOf: numberOnBoard });
      }
    }
    return series;
  }

  /** @param {string} name */
  #makeRow(name) {
    const row = element("button", "pair reading", "", element("span", "", name), element("span"));
    row.title = "Plot it over time";
    row.onclick = () => {
      if (plotted.includes(name)) plotted.splice(plotted.indexOf(name), 1);
      else if (plotted.push(name) > MOST_PLOTS) plotted.shift();
      this.#page.redraw();
    };
    this.#rows.set(name, byId("readings").appendChild(row));
    return row;
  }

  /**
   * @param {CanvasRenderingContext2D} pen @param {number[]} size @param {string} name @param {Series} series
   * @param {number} tick @param {string} tone
   */
  #plot(pen, [width, height], name, { changes, numberOf }, tick, tone) {
    const run = this.#run;
    const values = changes.values.map(numberOf);
    const finite = values.filter(Number.isFinite);
    const [low, high] = [finite.reduce((a, b) => Math.min(a, b), Infinity), finite.reduce((a, b) => Math.max(a, b), -Infinity)];
    const length = run.shownLength;
    const xOf = (/** @type {number} */ each) => EDGE + (run.times[each] / length) * (width - 2 * EDGE);
    const yOf = (/** @type {number} */ value) => height - 5 - (high > low ? (value - low) / (high - low) : 0.5) * (height - 22);
    pen.beginPath();
    values.forEach((value, at) => {
      if (!Number.isFinite(value)) return;
      pen[Number.isFinite(values[at - 1]) ? "lineTo" : "moveTo"](xOf(changes.ticks[at]), yOf(value));
      pen.lineTo(xOf(changes.ticks[at + 1] ?? run.last), yOf(value));
    });
    Object.assign(pen, { strokeStyle: colour(tone), lineWidth: 1.5, fillStyle: colour("line") }).stroke();
    pen.fillRect(0, height - 1, width, 1);
    pen.fillStyle = colour("accent");
    pen.fillRect(xOf(tick) - 1, 0, 2, height);
    pen.fillStyle = colour(tone);
    pen.fillText(`${name} = ${brief(numberOf(changes.at(tick)))}`, EDGE + 4, 12);
    Object.assign(pen, { textAlign: "right", fillStyle: colour("faint") });
    pen.fillText(`from ${brief(low)} to ${brief(high)}`, width - EDGE - 4, 12);
  }
}
