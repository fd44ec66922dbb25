// The tree being edited, as an outline and as a diagram.

import { COMMANDS, keysOf } from "#commands";
import { Diagram, symbolOf } from "#diagram";
import { byId, element, setText } from "#dom";
import { mayDrag } from "#dragging";
import { categoryOf, edit, inTurn, parentOf, selectNode, selectedNode, store, subscribe } from "#store";

/** @typedef {import("#store").TreeNode} TreeNode */

const [outline, files] = [byId("outline"), /** @type {HTMLSelectElement} */ (byId("file"))];
const diagram = new Diagram(byId("sketch"), (key) => select(key), true);

/** @type {unknown[]} */
let drawnFor = [];
let revealed = -1;
/** @type {string[] | null} */
let typedAhead = null;

const nameOf = (/** @type {TreeNode} */ { attributes, type }) => attributes.name || attributes.ID || type;

/** @param {number} key */
function select(key) {
  selectNode(key);
  outline.focus({ preventScroll: true });
}

/** The rows are kept and rewritten, which is what makes a large tree quick. @param {HTMLElement} row @param {TreeNode} node */
function fill(row, node) {
  const [category, name] = [categoryOf(node), nameOf(node)];
  const ports = Object.entries(node.attributes).filter(([port]) => port !== "name" && port !== "ID" && port[0] !== "_");
  const details = [name !== node.type && node.depth ? node.type : "", ...ports.map(([port, value]) => `${port}=${value}`)];
  setText(row.children[0], `${category === "Control" ? symbolOf(node.type) : node.depth ? "" : "Tree"} ${name}`.trim());
  setText(row.children[1], details.filter(Boolean).join(" · "));
  if (row.dataset.category !== category) row.dataset.category = category;
  if (row.dataset.key !== String(node.number)) [row.dataset.key, row.id] = [String(node.number), `node-${node.number}`];
  if (row.ariaLevel === String(node.depth + 1)) return;
  row.ariaLevel = String(node.depth + 1);
  row.style.setProperty("--depth", String(node.depth));
}

/** @type {(node: TreeNode) => import("#diagram").Shape} */
const shapeOf = (node) => ({ key: node.number, name: nameOf(node), type: node.type, category: categoryOf(node), children: node.children.map(shapeOf) });

function draw() {
  const { file, review, state } = store;
  let top = selectedNode();
  while (top?.depth) top = parentOf(top);
  const subject = [file, store.types, top, byId("sketch").hidden];
  if (subject.some((each, at) => each !== drawnFor[at])) {
    drawnFor = subject;
    files.replaceChildren(...state.files.map(({ name }) => new Option(name, name, false, name === file.name)));
    while (outline.childElementCount > file.nodes.length) outline.lastElementChild?.remove();
    for (let count = outline.childElementCount; count < file.nodes.length; count += 1) {
      outline.append(Object.assign(element("div", "line", "", element("span", "chip"), element("span", "type")), { role: "treeitem" }));
    }
    [...outline.children].forEach((row, at) => fill(/** @type {HTMLElement} */ (row), file.nodes[at]));
    if (top && !byId("sketch").hidden) diagram.show(shapeOf(top.children.length === 1 ? top.children[0] : top));
  }
  const problems = review.version === state.version ? review.problems.filter((each) => each.file === file.name) : null;
  [...outline.children].forEach((row, at) => {
    const node = file.nodes[at];
    const own = problems?.filter((each) => each.line === node.line);
    const isSelected = node.number === store.node && !store.item;
    if (row.ariaSelected !== String(isSelected)) row.ariaSelected = String(isSelected);
    for (const shown of [row, diagram.nodes.get(node.number)?.group]) {
      shown?.classList.toggle("selected", isSelected);
      shown?.classList.toggle("disabled", node.isDisabled);
      if (own?.length) shown?.setAttribute("data-problem", own.some((each) => each.isError) ? "error" : "warning");
      else if (own) shown?.removeAttribute("data-problem");
    }
  });
  if (revealed === store.node) return;
  outline.setAttribute("aria-activedescendant", `node-${(revealed = store.node)}`);
  if (document.activeElement === outline || outline.scrollHeight > outline.clientHeight) {
    document.getElementById(`node-${revealed}`)?.scrollIntoView({ block: "nearest" });
  }
  diagram.reveal(revealed);
}

/** The form may still be waiting for an edit, and what is typed meanwhile is meant for it. */
async function openForm() {
  const keys = (typedAhead = /** @type {string[]} */ ([]));
  await inTurn(async () => {});
  const [input, text] = [byId("form").querySelector("input"), keys.filter((key) => key.length === 1).join("")];
  typedAhead = null;
  input?.focus();
  input?.select();
  if (input && text) Object.assign(input, { value: text }).dispatchEvent(new Event("input"));
  if (keys.includes("Enter")) outline.focus();
}

/** @param {Event} event */
const nodeAt = (event) => store.nodes.get(Number(/** @type {Element} */ (event.target).closest("[data-key]")?.getAttribute("data-key") ?? -1));

for (const view of [outline, byId("sketch")]) {
  view.addEventListener("pointerdown", (event) => {
    const node = nodeAt(event);
    if (node?.depth) mayDrag(event, nameOf(node), (drop) => edit(() => (drop.target === node.number ? null : { do: "move", node: node.number, ...drop })));
  });
}
outline.addEventListener("click", (event) => select(nodeAt(event)?.number ?? store.node));
outline.addEventListener("keydown", (event) => {
  const keys = keysOf(event);
  const stride = { Up: -1, Down: 1, Home: -Infinity, End: Infinity }[keys];
  const command = COMMANDS.find((each) => each[1] === keys);
  if (typedAhead && !keys.startsWith("Ctrl")) typedAhead.push(event.key);
  else if (command) command[2]();
  else if (keys === "Enter") openForm();
  else if (stride) {
    inTurn(async () => {
      const { nodes } = store.file;
      const at = nodes.findIndex((node) => node.number === store.node) + stride;
      if (nodes.length) selectNode(nodes[Math.min(Math.max(at, 0), nodes.length - 1)].number);
    });
  } else return;
  event.preventDefault();
});
files.onchange = () => selectNode(store.state.files[files.selectedIndex].nodes[0]?.number ?? -1, files.value);
byId("show-sketch").onclick = () => {
  byId("sketch").hidden = !byId("sketch").hidden;
  byId("show-sketch").ariaPressed = String(!byId("sketch").hidden);
  draw();
};
subscribe(draw);
