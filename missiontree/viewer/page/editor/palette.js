import { byId, element } from "#dom";
import { mayDrag } from "#dragging";
import { edit, hasRoom, parentOf, selectedNode, store, subscribe, typeOf } from "#store";

/** @typedef {import("#store").NodeType} NodeType */
/** @typedef {"add" | "wrap" | "retype"} Purpose */

const PROMPTS = { add: "", wrap: "Choose what to wrap it in.", retype: "Choose its new type." };
const COMMON = ["Sequence", "Fallback", "Repeat", "GoTo", "DriveDistance", "Turn"];
const search = /** @type {HTMLInputElement} */ (byId("find-type"));

/** @type {Purpose} */
let purpose = "add";
/** @type {NodeType[]} */
let listed = [];
let [current, shownFor] = [0, ""];

/** Into the selected node if it has room, and else after it or the nearest node above that may have a sibling. */
export function nextPlace() {
  let node = selectedNode();
  if (!node) throw new Error("This file has no tree to add to.");
  if (hasRoom(node)) return { node: node.number, where: "into" };
  for (let parent = parentOf(node); parent; [node, parent] = [parent, parentOf(parent)]) {
    if (hasRoom(parent)) return { node: node.number, where: "after" };
  }
  throw new Error("There is no room for another node here. Wrap this one in a Sequence first.");
}

const naming = (/** @type {NodeType} */ type) => (type.isTree ? { type: "SubTree", tree: type.name } : { type: type.name });

/** @param {NodeType} type */
function choose(type) {
  const chosenFor = purpose;
  edit(() => {
    const node = selectedNode();
    if (chosenFor === "add" || !node) return { do: "add", ...naming(type), ...nextPlace() };
    if (chosenFor === "wrap") return { do: "wrap", type: type.name };
    const kept = type.ports.map((port) => port.name);
    const dropped = [...(typeOf(node)?.ports.map((port) => port.name) ?? []), "_autoremap"].filter((port) => !kept.includes(port));
    return { do: "retype", type: type.name, category: type.category, dropped };
  });
  close();
}

/** @param {NodeType} type */
function suits({ children: [, most], isTree }) {
  if (purpose === "add") return true;
  return !isTree && (most ?? Infinity) >= (purpose === "wrap" ? 1 : selectedNode()?.children.length ?? 0);
}

/** @returns {[string, NodeType[]][]} */
function groups() {
  const { "Your nodes": own = [], "Your trees": trees = [], ...shipped } = store.review.palette;
  const words = search.value.trim().toLowerCase().split(/\s+/).filter(Boolean);
  const all = [...own, ...Object.values(shipped).flat(), ...trees];
  if (!words.length) {
    const common = COMMON.flatMap((name) => store.types.get(name) ?? []);
    return [["Your nodes", own], ["Most used", common], ...Object.entries(shipped), ["Trees", trees]];
  }
  const rank = (/** @type {NodeType} */ { name }) => {
    const at = name.toLowerCase().indexOf(words.join(""));
    return at < 0 ? Infinity : 100 * at + name.length;
  };
  const found = all.filter((type) => words.every((word) => `${type.name} ${type.summary}`.toLowerCase().includes(word)));
  return [["Found", found.sort((a, b) => Math.sign(rank(a) - rank(b)) || 0)]];
}

/** @param {NodeType} type */
function option(type) {
  const made = Object.assign(element("div", "", type.name), { role: "option", title: type.summary, id: `type-${listed.push(type) - 1}` });
  made.onclick = () => choose(type);
  made.onpointerdown = (event) => {
    if (purpose === "add") mayDrag(event, type.name, ({ target, where }) => edit(() => ({ do: "add", ...naming(type), node: target, where })));
  };
  return made;
}

function show() {
  const subject = JSON.stringify([purpose, search.value, store.review.palette]);
  if (subject !== shownFor) {
    [shownFor, listed, current] = [subject, [], 0];
    const rows = groups().flatMap(([title, types]) => {
      const suitable = types.filter(suits);
      return suitable.length ? [element("h4", "", title), ...suitable.map(option)] : [];
    });
    byId("palette").replaceChildren(...(rows.length ? rows : [element("p", "faint", search.value ? "No node matches." : "Loading…")]));
    [byId("purpose").textContent, byId("purpose").hidden] = [PROMPTS[purpose], purpose === "add"];
  }
  byId("palette").querySelector("[aria-selected]")?.removeAttribute("aria-selected");
  document.getElementById(`type-${current}`)?.setAttribute("aria-selected", "true");
  search.setAttribute("aria-activedescendant", `type-${current}`);
}

function close() {
  [purpose, search.value] = ["add", ""];
  show();
  byId("outline").focus();
}

/** @param {Purpose} wanted */
export function openPalette(wanted) {
  [purpose, search.value] = [wanted, ""];
  show();
  search.focus();
}

search.oninput = show;
search.addEventListener("keydown", (event) => {
  if (event.key === "Escape") close();
  else if (event.key === "Enter" && listed[current]) choose(listed[current]);
  else if (event.key === "ArrowDown" || event.key === "ArrowUp") {
    current = Math.min(Math.max(current + (event.key === "ArrowDown" ? 1 : -1), 0), listed.length - 1);
    show();
    document.getElementById(`type-${current}`)?.scrollIntoView({ block: "nearest" });
  } else return;
  event.preventDefault();
});
subscribe(show);
