import { ask } from "#fields";
import { nextPlace, openPalette } from "#palette";
import { edit, hasRoom, parentOf, selectedNode, store } from "#store";

/** @typedef {import("#store").TreeNode} TreeNode */

const simple = (/** @type {string} */ verb) => () => edit(() => ({ do: verb }));

/** @param {(before: TreeNode | undefined, after: TreeNode | undefined, parent: TreeNode) => [TreeNode | undefined | false, string]} choose */
const move = (choose) => () => edit(() => {
  const node = selectedNode();
  const parent = node && parentOf(node);
  if (!node || !parent) return null;
  const position = parent.children.indexOf(node);
  const [target, where] = choose(parent.children[position - 1], parent.children[position + 1], parent);
  return target ? { do: "move", target: target.number, where } : null;
});

async function extract() {
  const suggestion = selectedNode()?.attributes.name?.replace(/(?:^|\s+)(\S)/g, (_, letter) => letter.toUpperCase());
  const name = await ask("What is the new subtree called?", "Extract", suggestion ?? "Part");
  if (!name) return;
  edit(() => {
    if (store.types.has(`tree ${name}`)) throw new Error(`There is already a tree named “${name}”.`);
    return { do: "extract", name };
  });
}

/** What can be done to the selected node: the button's text, the keys in the outline, and the deed. @type {[string, string, () => void][]} */
export const COMMANDS = [
  ["", "A", () => openPalette("add")],
  ["Wrap", "W", () => openPalette("wrap")],
  ["Unwrap", "U", simple("unwrap")],
  ["Change type", "T", () => openPalette("retype")],
  ["Extract", "E", extract],
  ["Disable", "D", simple("disable")],
  ["Duplicate", "Ctrl+D", simple("duplicate")],
  ["Copy", "Ctrl+C", simple("copy")],
  ["", "Ctrl+X", simple("cut")],
  ["Paste", "Ctrl+V", () => edit(() => ({ do: "paste", ...nextPlace() }))],
  ["Delete", "Delete", simple("delete")],
  ["", "Backspace", simple("delete")],
  ["↑", "Shift+Up", move((before) => [before, "before"])],
  ["↓", "Shift+Down", move((_, after) => [after, "after"])],
  ["←", "Shift+Left", move((_, __, parent) => [parent.depth > 1 && parent, "after"])],
  ["→", "Shift+Right", move((before) => [before && hasRoom(before) && before, "into"])],
];

/** In the form that COMMANDS has. @param {KeyboardEvent} event */
export function keysOf({ key, ctrlKey, metaKey, shiftKey, altKey }) {
  const name = key.length === 1 ? key.toUpperCase() : key.replace("Arrow", "");
  return `${ctrlKey || metaKey ? "Ctrl+" : ""}${altKey ? "Alt+" : ""}${shiftKey ? "Shift+" : ""}${name}`;
}
