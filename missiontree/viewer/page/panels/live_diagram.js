import { Diagram } from "#diagram";
import { byId } from "#dom";

let isWanted = false; // it stays open from one run to the next

/** The running tree as a diagram. A subtree is opened while the active or selected node is inside it. */
export class DiagramPanel {
  #diagram;
  #run;
  #page;
  /** @type {string | null} */
  #opened = null;
  /** @type {RunNode | undefined} */
  #revealed;

  /** @param {Run} run @param {Page} page */
  constructor(run, page) {
    this.#run = run;
    this.#page = page;
    this.#diagram = new Diagram(byId("diagram"), (index) => page.select(run.nodes[index]), false);
    byId("show-diagram").onclick = () => {
      [isWanted, this.#opened] = [!isWanted, null];
      page.redraw();
    };
  }

  /** @param {number} tick */
  draw(tick) {
    const [run, { selected }] = [this.#run, this.#page];
    byId("diagram").hidden = !isWanted;
    byId("show-diagram").ariaPressed = String(isWanted);
    if (!isWanted) return;
    const active = run.activeLeaf(tick);
    const open = new Set(selected ? [selected] : []);
    for (const inner of [active, selected]) {
      for (let node = inner; node; node = run.nodes[node.parent ?? -1]) open.add(node);
    }
    const opened = [...open].filter((node) => node.category === "SubTree").map((node) => node.index).join();
    if (opened !== this.#opened) {
      /** @type {(node: RunNode) => import("#diagram").Shape} */
      const shapeOf = (node) => {
        const isShut = node.depth && node.category === "SubTree" && !open.has(node);
        return { ...node, key: node.index, children: isShut ? [] : node.children.map(shapeOf) };
      };
      [this.#opened, this.#revealed] = [opened, undefined];
      this.#diagram.show(shapeOf(run.nodes[0]));
    }
    if (active && active !== this.#revealed) this.#diagram.reveal((this.#revealed = active).index);
    for (const [index, { group }] of this.#diagram.nodes) {
      group.dataset.status = String(run.stateOf(run.nodes[index], tick).status);
      group.classList.toggle("selected", index === selected?.index);
    }
  }
}
