import { panAndZoom } from "#gestures";

/**
 * @typedef {object} Shape
 * @property {number} key
 * @property {string} name
 * @property {string} type
 * @property {string} category
 * @property {Shape[]} children
 */

const [LEVEL, HEIGHT, GAP, PAD, MARGIN] = [58, 30, 10, 11, 14];
const LONGEST_NAME = 24;
const SMALLEST_FIT = 0.6;
const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));
ruler.font = "12.5px system-ui, sans-serif";

/** The textbook sign of a control node, or nothing. @param {string} type */
export function symbolOf(type) {
  const sign = /Sequence/.test(type) ? "→" : /Fallback|Selector/.test(type) ? "?" : /^Parallel/.test(type) ? "⇉" : "";
  return sign && `${type.startsWith("Reactive") ? "R" : ""}${sign}${/Memory|Star/.test(type) ? "*" : ""}`;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {Element} parent */
function add(tag, attributes, parent) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return parent.appendChild(made);
}

/** @param {Shape} shape */
function labelOf({ name, type, category }) {
  const symbol = category === "Control" || category === "Stock" ? symbolOf(type) : "";
  const words = symbol && name === type ? "" : name;
  return `${symbol} ${words.length > LONGEST_NAME ? `${words.slice(0, LONGEST_NAME - 1)}…` : words}`.trim();
}

/** @param {string} category @param {number} width */
function outlineOf(category, width) {
  const [x, y] = [width / 2, HEIGHT / 2];
  if (category === "Decorator") return `M${-x} 0L${PAD - x} ${-y}H${x - PAD}L${x} 0L${x - PAD} ${y}H${PAD - x}Z`;
  if (category === "Condition") return `M${y - x} ${-y}H${x - y}a${y} ${y} 0 0 1 0 ${HEIGHT}H${y - x}a${y} ${y} 0 0 1 0 ${-HEIGHT}`;
  const box = `M${-x} ${-y}H${x}V${y}H${-x}Z`;
  return category === "SubTree" ? `${box}M${4 - x} ${-y}V${y}M${x - 4} ${-y}V${y}` : box;
}

/** A tree from the top down, as textbooks draw it. */
export class Diagram {
  /** @type {Map<number, {group: SVGElement, x: number, y: number}>} */
  nodes = new Map();
  #view = { x: 0, y: 0, scale: 1 };
  #isMoved = false;
  #extent = { width: 1, topX: 0 };
  #revealed = -1;
  #box;
  #canvas;

  /** @param {HTMLElement} box @param {(key: number) => void} select @param {boolean} dragsNodes */
  constructor(box, select, dragsNodes) {
    this.#box = box;
    const svg = add("svg", { class: "diagram", role: "img", "aria-label": "The tree as a diagram" }, box);
    this.#canvas = add("g", {}, svg);
    const moved = () => {
      this.#isMoved = true;
      this.#place();
    };
    const grab = () => (dragsNodes && svg.querySelector(".node:hover") ? { move() {}, drop() {} } : null);
    panAndZoom(box, this.#view, moved, { grab, limits: [0.1, 2.5] });
    new ResizeObserver(() => this.#fit()).observe(box);
    svg.onclick = (event) => {
      const group = /** @type {Element} */ (event.target).closest("[data-key]");
      if (group) select(Number(group.getAttribute("data-key")));
    };
  }

  /** @param {Shape} root */
  show(root) {
    this.nodes.clear();
    this.#canvas.replaceChildren();
    const links = add("path", { class: "links" }, this.#canvas);
    /** @type {Map<Shape, number>} */
    const spans = new Map();
    const widthOf = (/** @type {Shape} */ shape) => Math.max(ruler.measureText(labelOf(shape)).width + 2 * PAD, HEIGHT + 4);
    /** @type {(shape: Shape) => number} */
    const measure = (shape) => {
      const span = Math.max(widthOf(shape) + GAP, shape.children.reduce((sum, child) => sum + measure(child), 0));
      spans.set(shape, span);
      return span;
    };
    /** @type {string[]} */
    const lines = [];
    /** @type {(shape: Shape, left: number, y: number) => number} */
    const place = (shape, left, y) => {
      const span = spans.get(shape) ?? 0;
      let edge = left + (span - shape.children.reduce((sum, child) => sum + (spans.get(child) ?? 0), 0)) / 2;
      const below = shape.children.map((child) => {
        const x = place(child, edge, y + LEVEL);
        edge += spans.get(child) ?? 0;
        return x;
      });
      const [half, middle] = [(widthOf(shape) + GAP) / 2, below.length ? (below[0] + below[below.length - 1]) / 2 : left + span / 2];
      const x = Math.min(Math.max(middle, left + half), left + span - half);
      for (const childX of below) lines.push(`M${x} ${y + HEIGHT / 2}V${y + LEVEL / 2}H${childX}V${y + LEVEL - HEIGHT / 2}`);
      const group = add("g", { class: "node", "data-key": shape.key, transform: `translate(${x} ${y})` }, this.#canvas);
      add("title", {}, group).textContent = shape.name === shape.type ? shape.name : `${shape.name} (${shape.type})`;
      add("path", { d: outlineOf(shape.category, widthOf(shape)) }, group);
      add("text", { y: 4.5 }, group).textContent = labelOf(shape);
      this.nodes.set(shape.key, { group, x, y });
      return x;
    };
    this.#extent = { width: measure(root), topX: place(root, 0, HEIGHT / 2) };
    links.setAttribute("d", lines.join(""));
    this.#fit();
  }

  /** Scrolls it into view, if it is not. @param {number} key */
  reveal(key) {
    const node = this.nodes.get((this.#revealed = key));
    if (!node) return;
    const [view, { clientWidth: width, clientHeight: height }] = [this.#view, this.#box];
    const [x, y] = [view.x + node.x * view.scale, view.y + node.y * view.scale];
    if (x < 2 * MARGIN || x > width - 2 * MARGIN) view.x += width / 2 - x;
    view.y += Math.min(Math.max(y, HEIGHT / 2), height - HEIGHT) - y;
    this.#place();
  }

  #fit() {
    if (this.#isMoved) return;
    const [{ clientWidth, clientHeight }, { width, topX }] = [this.#box, this.#extent];
    const height = [...this.nodes.values()].reduce((most, { y }) => Math.max(most, y), 0) + HEIGHT / 2;
    const scale = Math.max(Math.min((clientWidth - MARGIN) / width, (clientHeight - 2 * MARGIN) / height, 1.1), SMALLEST_FIT);
    const middle = width * scale > clientWidth ? topX : width / 2;
    Object.assign(this.#view, { scale, x: clientWidth / 2 - middle * scale, y: MARGIN });
    this.#place();
    this.reveal(this.#revealed);
  }

  #place() {
    const { x, y, scale } = this.#view;
    this.#canvas.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }
}
