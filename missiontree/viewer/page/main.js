import { BoardPanel } from "#board";
import { byId, forgetColours, setText } from "#dom";
import { Inspector } from "#inspector";
import { DiagramPanel } from "#live_diagram";
import { Plots } from "#plots";
import { Run, lastAtMost } from "#run";
import { follow, send } from "#source";
import { Timeline } from "#timeline";
import { TreePanel } from "#tree";
import { WorldPanel } from "#world";

const SPEEDS = [0.25, 0.5, 1, 2, 5, Infinity];
const blankPanels = byId("watch").cloneNode(true);

/** Which tick and node are shown, and the controls round the panels. */
class Page {
  run = null;
  selected = null;
  isLatest = true;
  isConnected = true;
  #tick = 0;
  #panels = [];
  #playing = null;
  #isDue = false;
  #complaint = "";

  get tick() {
    return this.isLatest ? this.run.last : this.#tick;
  }

  get isPaused() {
    return this.run.at("phase", this.run.last) === "paused";
  }

  get speed() {
    return (this.run.at("speed", this.run.last) ?? 1) || Infinity;
  }

  take(message) {
    if (message.header) {
      this.run = new Run(message.header, Boolean(message.live));
      [this.selected, this.isLatest, this.#playing, this.#complaint] = [null, true, null, ""];
      byId("watch").replaceChildren(...blankPanels.cloneNode(true).children);
      const panels = [DiagramPanel, Plots, TreePanel, WorldPanel, Inspector, BoardPanel, Timeline];
      this.#panels = panels.map((Panel) => new Panel(this.run, this));
      const { mission, robot, simulated, seed } = this.run;
      document.title = `${mission} · missiontree`;
      setText(byId("mission"), mission);
      setText(byId("about"), `${simulated ? `simulated ${robot}, seed ${seed}` : robot}${message.live ? "" : " · recording"}`);
    } else {
      this.run.add(message);
    }
    this.redraw();
  }

  select(node) {
    this.selected = node;
    this.redraw();
  }

  seek(tick) {
    this.#tick = Math.min(Math.max(tick, 0), this.run.last);
    this.isLatest = tick >= this.run.last;
    this.#playing = null;
    this.redraw();
  }

  togglePlaying() {
    const [wasPlaying, from] = [this.#playing, this.isLatest ? 0 : this.tick];
    this.seek(from);
    if (!wasPlaying) this.#playing = performance.now() / 1000 - this.run.times[from];
  }

  async act(action) {
    this.#complaint = await send(action);
    this.redraw();
  }

  redraw() {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame(() => {
      this.#isDue = false;
      if (this.run) this.#draw();
    });
  }

  #draw() {
    const { run } = this;
    byId("watch").style.visibility = byId("time").style.visibility = run.last < 0 ? "hidden" : "";
    if (run.last < 0) return this.#drawHeader(-1);
    if (this.#playing !== null) {
      const origin = this.#playing;
      this.seek(lastAtMost(run.times, performance.now() / 1000 - origin + 1e-3));
      if (!this.isLatest) this.#playing = origin;
    }
    const { tick } = this;
    this.#drawHeader(tick);
    setText(byId("clock"), `${run.times[tick].toFixed(2)} s of ${run.times.at(-1).toFixed(2)} s · tick ${run.treeTicks[tick]}`);
    setText(byId("play"), this.#playing === null ? "Play" : "Hold");
    setText(byId("latest"), run.canSteer ? "Live" : "End");
    byId("latest").ariaPressed = String(this.isLatest);
    if (byId("watch").offsetParent) for (const panel of this.#panels) panel.draw(tick);
  }

  #drawHeader(tick) {
    const { run } = this;
    const result = this.isLatest && run.ending?.result;
    const isLost = run.canSteer && !this.isConnected;
    const hit = run.nodes[run.at("hit", tick)];
    let [phase, status] = [run.at("phase", tick) ?? "starting", run.at("phase", tick) === "running" ? 1 : 0];
    if (result) [phase, status] = result.passed ? ["passed", 2] : [result.status === "INTERRUPTED" ? "stopped" : "failed", 3];
    if (isLost) [phase, status] = ["reconnecting", 3];
    setText(byId("phase"), this.isLatest ? phase : `rewound: ${phase}`);
    const notices = [
      this.#complaint,
      isLost && "The page has lost the mission, so its controls cannot reach the robot.",
      result ? run.ending.summary.join("\n") : hit && `Breakpoint at ${hit.path}.`,
      run.at("reports", tick)?.at(-1),
    ];
    setText(byId("notice"), notices.filter(Boolean).join("\n"));
    byId("notice").hidden = !byId("notice").textContent;
    byId("phase").dataset.status = byId("notice").dataset.status = status;
    byId("controls").hidden = byId("stop").hidden = !run.canSteer;
    byId("pace").hidden = !run.simulated;
    setText(byId("speed"), this.speed < Infinity ? `${this.speed}×` : "max");
    byId("step").disabled = !this.isPaused;
    setText(byId("pause"), this.isPaused ? "Resume" : "Pause");
  }
}

export const page = new Page();
const darkness = matchMedia("(prefers-color-scheme: dark)");
const recolour = () => {
  forgetColours();
  page.redraw();
};
darkness.onchange = recolour;
byId("theme").onclick = () => {
  const { style } = document.documentElement;
  style.colorScheme = (style.colorScheme || (darkness.matches ? "dark" : "light")) === "dark" ? "light" : "dark";
  recolour();
};
byId("stop").onclick = () => page.act({ do: "emergency_stop" });
byId("pause").onclick = () => page.act({ do: page.isPaused ? "resume" : "pause" });
byId("step").onclick = () => page.act({ do: "step" });
// Buttons and not a menu, since an open menu would swallow the emergency stop's key.
const setSpeed = (speed) => speed && page.act({ do: "speed", factor: speed < Infinity ? speed : 0 });
byId("slower").onclick = () => setSpeed(SPEEDS.findLast((each) => each < page.speed));
byId("faster").onclick = () => setSpeed(SPEEDS.find((each) => each > page.speed));
byId("play").onclick = () => page.togglePlaying();
byId("latest").onclick = () => page.seek(Infinity);
new ResizeObserver(() => page.redraw()).observe(byId("watch"));

addEventListener("keydown", (event) => {
  const isTaken = event.defaultPrevented || document.querySelector("dialog[open]");
  if (event.key === "Escape" && event.target.matches("input:not([type=checkbox], dialog *)")) {
    event.target.blur(); // that gives the edit up, and Esc again is the stop
    return page.redraw();
  }
  const maySteer = page.run ? page.run.canSteer : !byId("editor");
  // With a real robot moving, an Esc that closes a dialog or drops a tool stops it too.
  if (event.key === "Escape" && maySteer && !(isTaken && page.run?.simulated)) return void page.act({ do: "emergency_stop" });
  if (isTaken || !page.run || !byId("watch").offsetParent || event.target.matches("input") || event.ctrlKey || event.metaKey || event.altKey) return;
  const stride = event.shiftKey ? 20 : 1;
  const ticks = { ArrowLeft: page.tick - stride, ArrowRight: page.tick + stride, Home: 0, End: Infinity };
  if (event.key in ticks) page.seek(ticks[event.key]);
  else if (event.key === " ") byId(page.run.canSteer ? "pause" : "play").click();
  else if (event.key === "s" && page.run.canSteer) byId("step").click();
  else return;
  event.preventDefault();
});
// Else a button that has the focus would also take the space bar as a click.
addEventListener("keyup", (event) => {
  if (event.key === " " && event.target.matches("button") && byId("watch").offsetParent) event.preventDefault();
});

follow((message) => page.take(message), (isConnected) => {
  page.isConnected = isConnected;
  page.redraw();
});
