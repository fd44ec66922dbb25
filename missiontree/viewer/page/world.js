import { byId, bytesOf, element, freshCanvas, setText } from "#dom";
import { panAndZoom } from "#gestures";
import { Painter, imageOf } from "#painter";
import { drawGoals, drawPeople, drawScenery, extentOf } from "#scenery";

const LAYER_COLOURS = new Map(Object.entries({
  scan: "scan", plan: "success", particles: "violet", bucket: "running", "detected walls": "teal", "tracked people": "running",
}));
const SPARE_COLOURS = ["teal", "violet", "running", "success"];
const SONAR_ON_THE_AXLE = [0, 0, Math.PI / 8]; // x, y and half cone, for a recording that gives none

export class WorldPanel {
  #view = { x: 0, y: 0, scale: 100 };
  #isFitted = true;
  #legend = new Map();
  #carried = null;
  #seen = { upTo: 0, box: [Infinity, Infinity, -Infinity, -Infinity] };

  constructor(run, page) {
    Object.assign(this, { run, page, canvas: byId("world") });
    const moved = () => {
      this.#isFitted = false;
      page.redraw();
    };
    panAndZoom(this.canvas, this.#view, moved, { grab: (place) => this.#grab(place), limits: [0.02, 4000] });
    byId("fit-world").onclick = () => {
      this.#isFitted = true;
      page.redraw();
    };
    if (run.scenery) this.#include(extentOf(run.scenery));
  }

  draw(tick) {
    const { run } = this;
    const { pen, width, height } = freshCanvas(this.canvas);
    if (this.#isFitted) this.#fit(width, height);
    const painter = new Painter(pen, this.#view, (picture) => imageOf(picture, () => this.page.redraw()));
    const [pose, truth, map, echo] = ["pose", "truth", "map", "echo"].map((name) => run.at(name, tick));
    painter.grid(width, height);
    if (map && this.#isShown("robot's map", "faint")) painter.picture(map, run.scenery ? 0.55 : 1);
    if (run.scenery) drawScenery(painter, run.scenery, run.at("doors", tick) ?? []);
    if (run.scenery?.sweep && this.#isShown("swept", "success")) {
      pen.lineJoin = "round";
      painter.trail(run.standing.get("truth"), tick, "success", { width: run.scenery.sweep * this.#view.scale, alpha: 0.2 });
    }
    if (run.at("legs", tick) && this.#isShown("people", "violet")) drawPeople(painter, run.scenery, run.at("legs", tick));
    const showsTruth = truth && this.#isShown("true pose", "ink");
    const showsPose = pose && this.#isShown("estimate", "accent");
    if (showsTruth) painter.trail(run.standing.get("truth"), tick, "faint");
    if (showsPose) painter.trail(run.standing.get("pose"), tick, "accent");
    [...run.layers].forEach(([name, history], index) => {
      const [layer, tone] = [history.at(tick), LAYER_COLOURS.get(name) ?? SPARE_COLOURS[index % 4]];
      if (layer && this.#isShown(name, tone)) painter.layer(layer.kind, new Float32Array(bytesOf(layer.data).buffer), tone);
    });
    if (echo && this.#isShown("sonar", "scan")) painter.cone(truth ?? pose, echo[0], echo[1], run.sonar ?? SONAR_ON_THE_AXLE);
    if (showsPose) painter.robot(pose, run.footprint, "accent", 0.3);
    if (showsTruth) painter.robot(truth, run.footprint, "ink", 0);
    const met = (tick === run.last ? run.ending?.result.referee?.goals_met : null) ?? run.at("met", tick);
    drawGoals(painter, run.scenery?.goals ?? [], met);
    if (this.#carried) painter.robot([...this.#carried, truth[2]], run.footprint, "running", 0.4);
    painter.scaleBar(height);
    const [linear, angular] = run.ending && this.page.isLatest ? [0, 0] : run.at("command", tick);
    const error = truth && `estimate off by ${(100 * Math.hypot(pose[0] - truth[0], pose[1] - truth[1])).toFixed(0)} cm`;
    const words = [`${linear.toFixed(2)} m/s`, `${angular.toFixed(2)} rad/s`, run.map_apart ? "map shown apart" : error, run.at("tally", tick)];
    setText(byId("motion"), words.filter(Boolean).join(" · "));
    const devices = Object.entries(run.at("devices", tick) ?? {});
    setText(byId("devices"), devices.map(([name, text]) => `${name}: ${text}`).join(" · "));
    byId("devices").hidden = !devices.length;
  }

  #isShown(name, tone) {
    if (!this.#legend.has(name)) {
      const button = byId("legend").appendChild(element("button", "", name));
      button.style.setProperty("--tone", `var(--${tone})`);
      button.ariaPressed = "true";
      button.onclick = () => {
        button.ariaPressed = String(button.ariaPressed === "false");
        this.page.redraw();
      };
      this.#legend.set(name, button);
    }
    return this.#legend.get(name).ariaPressed === "true";
  }

  #include(points) {
    const { box } = this.#seen;
    for (const [x, y] of points) {
      box.splice(0, 4, Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x), Math.max(box[3], y));
    }
  }

  #fit(width, height) {
    const { run } = this;
    const poses = run.standing.get(run.simulated ? "truth" : "pose")?.values ?? [];
    const reach = run.simulated ? 0.25 : 2;
    for (const [x, y] of poses.slice(this.#seen.upTo)) this.#include([[x - reach, y - reach], [x + reach, y + reach]]);
    this.#seen.upTo = poses.length;
    const [left, bottom, right, top] = this.#seen.box;
    if (left > right) return;
    const scale = Math.max(Math.min((width - 44) / (right - left), (height - 44) / (top - bottom), 500), 0.01);
    Object.assign(this.#view, { scale, x: (width - scale * (left + right)) / 2, y: (height + scale * (top + bottom)) / 2 });
  }

  #grab(place) {
    const { run, page } = this;
    const view = this.#view;
    const inWorld = ([x, y]) => [(x - view.x) / view.scale, (view.y - y) / view.scale];
    const [truth, [x, y]] = [run.at("truth", run.last), inWorld(place)];
    const isOnRobot = truth && Math.hypot(x - truth[0], y - truth[1]) < Math.max(0.17, 14 / view.scale);
    if (!isOnRobot || !run.canSteer || !page.isLatest) return null;
    const carry = (to) => {
      this.#carried = to && inWorld(to);
      page.redraw();
    };
    return {
      move: carry,
      drop: (to) => {
        if (to) page.act({ do: "kidnap", x: inWorld(to)[0], y: inWorld(to)[1] });
        carry(null);
      },
    };
  }
}
