import { byId, element, setText } from "#dom";
import { panAndZoom } from "#gestures";
import { FAILURE, STATUS_NAMES } from "#run";

const [ROW, INDENT, MARGIN] = [30, 20, 12];
const MOST_OPEN_ROWS = 120; // a larger tree starts folded

/** One row for each node. Only the rows in view are in the page, so a tree of any size is quick. */
export class TreePanel {
  #view = { x: MARGIN, y: MARGIN, scale: 1 };
  #folded = new Set();
  #openedToFollow = new Set();
  #rows = new Map();
  #matches = [];
  #followed = null;

  constructor(run, page) {
    Object.assign(this, { run, page, box: byId("tree"), isFollowing: true });
    for (const node of run.nodes.toReversed()) node.size = node.children.reduce((sum, child) => sum + child.size, 1);
    let depth = 1;
    while (depth < 256 && run.nodes.filter((node) => node.depth <= depth + 1).length <= MOST_OPEN_ROWS) depth += 1;
    this.#folded = new Set(run.nodes.filter((node) => node.depth >= depth && node.children.length));
    this.#layOut();
    const gestures = { wheelScrolls: true, limits: [0.15, 2.5] };
    panAndZoom(this.box, this.#view, () => this.#follow(false), gestures);
    byId("follow").onclick = () => this.#follow(!this.isFollowing);
    byId("fit-tree").onclick = () => this.#fit();
    byId("unfold").onclick = () => this.#foldAll();
    byId("search").oninput = (event) => this.#search(event.target.value.trim().toLowerCase());
    byId("search").onkeydown = (event) => event.key === "Enter" && this.#nextMatch();
  }

  draw(tick) {
    const { run, page, box } = this;
    const view = this.#view;
    const hit = run.at("hit", tick);
    const active = run.nodes[hit] ?? run.activeLeaf(tick);
    if (this.isFollowing && active && active !== this.#followed) this.#reveal((this.#followed = active), true);
    setText(byId("unfold"), this.#folded.size ? "Unfold" : "Fold");
    const height = ROW * view.scale;
    view.y = Math.min(Math.max(view.y, 60 - this.shown.length * height), box.clientHeight - 60);
    byId("rows").style.transform = `translate(${view.x}px, ${view.y}px) scale(${view.scale})`;
    const first = Math.max(Math.floor(-view.y / height), 0);
    const inView = new Set(this.shown.slice(first, first + box.clientHeight / height + 2));
    // The line from a parent belongs to its child, which may lie below the view.
    for (let node = [...inView].at(-1); node; node = run.nodes[node.parent]) {
      inView.add(run.nodes[node.parent]?.children.at(-1) ?? node);
    }
    for (const [node, row] of this.#rows) if (!inView.has(node) && this.#rows.delete(node)) row.remove();
    const [breakpoints, forced] = [run.at("breakpoints", tick) ?? [], run.at("forced", tick) ?? {}];
    for (const node of inView) {
      const row = this.#rows.get(node) ?? this.#makeRow(node);
      const { status, message } = run.stateOf(node, tick);
      const isFolded = this.#folded.has(node);
      const rise = node.depth ? (node.row - run.nodes[node.parent].row) * ROW - 12 : 0;
      row.style.cssText = `left: ${node.depth * INDENT}px; top: ${node.row * ROW}px; --rise: ${rise}px`;
      row.dataset.status = status;
      row.ariaLabel = `${node.name}: ${STATUS_NAMES[status]}`;
      row.ariaSelected = String(node === page.selected);
      row.classList.toggle("hit", node.index === hit);
      row.classList.toggle("match", this.#matches.includes(node));
      const badges = [breakpoints.includes(node.index) && "◆ break", forced[node.index] && "forced"];
      setText(row.querySelector(".badge"), badges.filter(Boolean).join(" "));
      const isPassedUp = status === FAILURE && node.children.length && !isFolded;
      setText(row.querySelector(".message"), status && !isPassedUp ? message : "");
      if (!node.children.length) continue;
      row.ariaExpanded = String(!isFolded);
      setText(row.querySelector(".fold"), isFolded ? `▸ ${node.size - 1}` : "▾");
    }
  }

  #makeRow(node) {
    const type = element("span", "type", node.type === node.name ? "" : node.type);
    const pill = element("button", "pill", "", element("span", "name", node.name), type, element("span", "badge"));
    pill.onclick = () => this.page.select(node);
    const row = element("div", "row", "", pill);
    if (node.children.length) {
      const fold = row.appendChild(element("button", "fold"));
      fold.ariaLabel = "Fold or unfold";
      fold.onclick = () => {
        if (!this.#folded.delete(node)) this.#folded.add(node);
        this.#openedToFollow.delete(node);
        this.#layOut();
      };
    }
    row.append(element("span", "message"));
    Object.assign(row, { role: "treeitem", ariaLevel: node.depth + 1 });
    row.dataset.category = node.category;
    this.#rows.set(node, byId("rows").appendChild(row));
    return row;
  }

  #layOut() {
    this.shown = [];
    for (let index = 0; index < this.run.nodes.length; ) {
      const node = this.run.nodes[index];
      node.row = this.shown.push(node) - 1;
      index += this.#folded.has(node) ? node.size : 1;
    }
    this.page.redraw();
  }

  #reveal(node, foldsBehind) {
    for (const opened of this.#openedToFollow) this.#folded.add(opened);
    this.#openedToFollow.clear();
    for (let above = this.run.nodes[node.parent]; above; above = this.run.nodes[above.parent]) {
      if (this.#folded.delete(above) && foldsBehind) this.#openedToFollow.add(above);
    }
    this.#layOut();
    const { clientWidth: width, clientHeight: height } = this.box;
    const view = this.#view;
    const [x, y] = [node.depth * INDENT * view.scale, node.row * ROW * view.scale];
    const lowest = height - MARGIN - this.shown.length * ROW * view.scale;
    if (view.y + y < 0 || view.y + y > height - 2 * ROW) view.y = Math.min(MARGIN, Math.max(height / 2 - y, lowest));
    view.x = Math.min(MARGIN, width - 260 - x);
  }

  #follow(isOn) {
    [this.isFollowing, this.#followed] = [isOn, null];
    byId("follow").ariaPressed = String(isOn);
    this.page.redraw();
  }

  #fit() {
    const scale = Math.min(Math.max((this.box.clientHeight - 2 * MARGIN) / (this.shown.length * ROW), 0.15), 1);
    Object.assign(this.#view, { x: MARGIN, y: MARGIN, scale });
    this.page.redraw();
  }

  #foldAll() {
    const folds = this.#folded.size ? [] : this.run.nodes.filter((node) => node.depth && node.children.length);
    this.#folded = new Set(folds);
    this.#openedToFollow.clear();
    this.#view.y = MARGIN;
    this.#layOut();
  }

  #search(words) {
    const fits = (node) => words && `${node.name} ${node.type}`.toLowerCase().includes(words);
    this.#matches = this.run.nodes.filter(fits);
    setText(byId("matches"), words && "none");
    this.#nextMatch(0);
    this.page.redraw();
  }

  #nextMatch(position = (this.#matches.indexOf(this.page.selected) + 1) % this.#matches.length) {
    if (!this.#matches.length) return;
    setText(byId("matches"), `${position + 1}/${this.#matches.length}`);
    this.#follow(false);
    this.#reveal(this.#matches[position], false);
    this.page.select(this.#matches[position]);
  }
}
