import { byId, element, setText } from "#dom";
import { STATUS_NAMES } from "#run";

/** The selected node: its state, time, last failure and ports, and the ways to steer it. */
export class Inspector {
  #node = null;
  #updates = [];

  constructor(run, page) {
    Object.assign(this, { run, page });
    byId("inspector").append(element("p", "faint", "Select a node to see its ports, its time and why it last failed."));
  }

  draw(tick) {
    if (this.page.selected !== this.#node) this.#show((this.#node = this.page.selected));
    for (const update of this.#updates) update(tick);
  }

  #show(node) {
    const { run } = this;
    this.#updates = [];
    const failure = (tick) => node.failures.at(tick);
    byId("inspector").replaceChildren(
      element("h3", "", node.name),
      element("p", "faint", `${node.type} · ${node.path}`),
      this.#tools(node),
      this.#pair("Status", (tick) => {
        const { status, message } = run.stateOf(node, tick);
        return STATUS_NAMES[status] + (message && message !== failure(tick)?.message ? `: ${message}` : "");
      }),
      this.#pair("Time", (tick) => this.#timeOf(node, tick)),
      this.#pair("Last failed", (tick) => {
        return failure(tick) ? `at ${run.times[failure(tick).tick].toFixed(2)} s: ${failure(tick).message}` : "never";
      }),
      ...(node.ports.length ? [element("h4", "", "Ports")] : []),
      ...node.ports.map((port) => this.#pair(port.name, (tick) => this.#valueOf(port, tick), port.doc)),
    );
  }

  #pair(label, textAt, hint = "") {
    const value = element("span");
    this.#updates.push((tick) => setText(value, textAt(tick)));
    return Object.assign(element("div", "pair", "", element("span", "", label), value), { title: hint });
  }

  #timeOf(node, tick) {
    const { times } = this.run;
    const lengths = node.runs.filter(({ start }) => start <= tick).map(({ start, end }) => times[Math.min(end, tick)] - times[start]);
    if (!lengths.length) return "has not run";
    const total = lengths.reduce((sum, each) => sum + each);
    return `${lengths.at(-1).toFixed(2)} s${lengths.length > 1 ? ` (${total.toFixed(2)} s in all)` : ""}`;
  }

  #valueOf(port, tick) {
    const unit = port.unit ? ` ${port.unit}` : "";
    if (port.key === undefined) return port.given + unit;
    const entry = this.run.boards.get(port.scope)?.get(port.key)?.at(tick);
    return `${entry?.text ? entry.text + unit : "not set"}, from ${port.given}`;
  }

  #tools(node) {
    const { run, page } = this;
    const tools = element("div", "tools");
    const toggle = (label, isOn, action) => {
      const button = tools.appendChild(element("button", "quiet", label));
      button.onclick = () => page.act({ node: node.index, ...action(!isOn()) });
      this.#updates.push(() => (button.ariaPressed = String(isOn())));
    };
    toggle("Breakpoint", () => run.at("breakpoints", run.last).includes(node.index), (on) => ({ do: "breakpoint", on }));
    for (const status of ["SUCCESS", "FAILURE"]) {
      const isOn = () => run.at("forced", run.last)[node.index] === status;
      toggle(`Force ${status.toLowerCase()}`, isOn, (on) => ({ do: "force", status: on ? status : null }));
    }
    this.#updates.push(() => (tools.hidden = !run.canSteer || node.category === "Stock"));
    return tools;
  }
}
