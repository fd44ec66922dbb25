export const [IDLE, RUNNING, SUCCESS, FAILURE] = [0, 1, 2, 3];
export const STATUS_NAMES = ["idle", "running", "success", "failure"];

/** The index of the last of some rising numbers that is at most `limit`; else -1. */
export function lastAtMost(numbers, limit) {
  let [low, high] = [0, numbers.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (numbers[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** One value over time, kept as its changes. */
class History {
  ticks = [];
  values = [];

  add(tick, value) {
    this.ticks.push(tick);
    this.values.push(value);
  }

  at(tick) {
    return this.values[lastAtMost(this.ticks, tick)];
  }
}

function historyIn(map, key) {
  if (!map.has(key)) map.set(key, new History());
  return map.get(key);
}

/** Everything heard so far, so that any tick can be shown. */
export class Run {
  times = [];
  standing = new Map();
  layers = new Map();
  boards = new Map();
  readings = new Map();
  treeTicks = []; // how often the tree had been ticked by then, which it is not during a pause
  spans = []; // when each leaf ran
  lanes = [];
  marks = []; // the operator's actions
  ending = null;

  constructor(header, isLive) {
    Object.assign(this, header);
    this.isLive = isLive;
    this.nodes.forEach((node, index) => {
      const parent = this.nodes[node.parent];
      Object.assign(node, { index, children: [], depth: parent ? parent.depth + 1 : 0, runs: [] });
      Object.assign(node, { history: new History(), failures: new History() });
      parent?.children.push(node);
    });
  }

  get last() {
    return this.times.length - 1;
  }

  get canSteer() {
    return this.isLive && !this.ending;
  }

  /** The seconds that the timeline spans. They grow in steps, so that the bars do not creep under the pointer. */
  get shownLength() {
    const end = this.times.at(-1) || 0.05;
    return this.canSteer ? 10 * 1.5 ** Math.max(Math.ceil(Math.log(end / 10) / Math.log(1.5)), 0) : end;
  }

  /** The running leaf, or else the last to have run. */
  activeLeaf(tick) {
    const started = this.spans.filter((span) => span.start <= tick);
    return (started.findLast((span) => span.end > tick) ?? started.at(-1))?.node;
  }

  at(name, tick) {
    return this.standing.get(name)?.at(tick);
  }

  stateOf(node, tick) {
    return node.history.at(tick) ?? { status: IDLE, message: "" };
  }

  add(frame) {
    if (frame.result) return void (this.ending = frame);
    const { t, nodes = [], board = [], layers = {}, actions = [], readings = {}, ...standing } = frame;
    const tick = this.times.push(t) - 1;
    for (const [name, value] of Object.entries(standing)) historyIn(this.standing, name).add(tick, value);
    this.treeTicks.push((this.treeTicks.at(-1) ?? 0) + (this.at("held", tick) ? 0 : 1));
    for (const [name, value] of Object.entries(readings)) historyIn(this.readings, name).add(tick, value);
    for (const [name, layer] of Object.entries(layers)) historyIn(this.layers, name).add(tick, layer);
    for (const [scope, key, text, isWhole] of board) {
      if (!this.boards.has(scope)) this.boards.set(scope, new Map());
      historyIn(this.boards.get(scope), key).add(tick, text === null ? undefined : { text, isWhole });
    }
    if (actions.length) this.marks.push(tick);
    // Those that ended come first, so that the next leaf takes over their lane.
    for (const [index, status, message] of nodes.sort((a, b) => (a[1] === RUNNING) - (b[1] === RUNNING))) {
      this.#note(this.nodes[index], tick, status, message);
    }
  }

  #note(node, tick, status, message) {
    const before = node.history.values.at(-1)?.status ?? IDLE;
    node.history.add(tick, { status, message });
    if (status === FAILURE) node.failures.add(tick, { tick, message });
    if (status === before) return;
    if (before === RUNNING) return void Object.assign(node.runs.at(-1), { end: tick, status });
    if (status === IDLE) return;
    const span = { node, start: tick, end: status === RUNNING ? Infinity : tick, status };
    node.runs.push(span);
    if (node.children.length) return;
    span.lane = this.lanes.findIndex((other) => other.end <= tick);
    if (span.lane < 0) span.lane = this.lanes.length;
    this.lanes[span.lane] = span;
    this.spans.push(span);
  }
}
