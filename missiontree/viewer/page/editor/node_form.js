import { COMMANDS } from "#commands";
import { pickPoint } from "#course_canvas";
import { goalFrame } from "#course_items";
import { byId, element } from "#dom";
import { button, fieldRow, showForm } from "#fields";
import { edit, selectedNode, store, typeOf } from "#store";

/** @typedef {import("#store").Port} Port */
/** @typedef {import("#store").TreeNode} TreeNode */

const SCRIPTS = {
  _skipIf: "Skip this node if the script is true.",
  _successIf: "Succeed at once if it is true.",
  _failureIf: "Fail at once if it is true.",
  _while: "Run only for as long as it is true.",
  _onSuccess: "Run after a success.",
  _onFailure: "Run after a failure.",
  _onHalted: "Run when it is halted.",
  _post: "Run after either result.",
};
const USUAL_CHOICES = new Map([["bool", ["true", "false"]], ["Status", ["SUCCESS", "FAILURE", "RUNNING"]]]);

const plain = (/** @type {string} */ doc) => doc.replace(/`([^`]*)`/g, "“$1”");

/** Every key that the trees or the briefing mention, in braces. */
function blackboardKeys() {
  const values = store.state.files.flatMap((file) => file.nodes.flatMap((node) => Object.values(node.attributes))).join("\n");
  const used = [...values.matchAll(/\{([\w@./-]+)\}|([\w@]+)\s*:=/g)].map((found) => found[1] ?? found[2]);
  const { briefing, reveal } = store.state.course.values ?? {};
  const given = [...Object.keys(briefing ?? {}), ...(Array.isArray(reveal) ? reveal : [])];
  return [...new Set([...given, ...used])].sort().map((key) => `{${key}}`);
}

/** An empty value takes the attribute away. @param {TreeNode} node @param {string} name @param {string | null} empty */
function attribute({ number }, name, empty = null) {
  const file = store.file.name;
  return {
    name,
    read: () => store.nodes.get(number)?.attributes[name] ?? "",
    write: (/** @type {string} */ text) => void edit(() => ({ do: "set", file, node: number, name, value: text || empty, keepsSelection: true })),
  };
}

/** @param {TreeNode} node @param {Port} port */
function portRow(node, port) {
  const field = attribute(node, port.name);
  const takesMany = port.type === "list[Point]";
  const pick = () => pickPoint(`Click where “${port.name}” should be${takesMany ? ", to add to it" : ""}. ${goalFrame().caveat}`, (place) => {
    const [earlier, point] = [field.read(), goalFrame().toLocal(place).join(",")];
    const heading = port.type === "Pose" ? `,${earlier.split(",")[2] ?? 0}` : "";
    field.write(takesMany && earlier && !earlier.startsWith("{") ? `${earlier};${point}` : point + heading);
  });
  const choices = port.choices.length ? port.choices : USUAL_CHOICES.get(port.type);
  const limits = port.limits && `It must be ${port.limits}.`;
  return fieldRow({
    ...field,
    unit: port.unit,
    hint: [plain(port.doc), limits, port.direction === "input" ? "" : "It is written, so give a {key}."].filter(Boolean).join(" "),
    placeholder: port.required ? "required" : port.default ?? "",
    choices: choices && ["", ...choices, ...blackboardKeys()],
    list: "keys",
    button: takesMany || ["Point", "Pose"].includes(port.type) ? button("Pick", pick, `Click in the course to fill in ${port.name}`) : undefined,
  });
}

/** The attributes that its type does not declare. @param {TreeNode} node */
function strangeNames(node) {
  const known = ["name", "ID", ...Object.keys(SCRIPTS), ...(typeOf(node)?.ports.map((port) => port.name) ?? [])];
  return Object.keys(node.attributes).filter((name) => !known.includes(name));
}

/** @param {TreeNode} node */
function build(node) {
  const type = typeOf(node);
  const tools = COMMANDS.filter(([text]) => text && (node.depth || ["Paste", "Delete"].includes(text)));
  const buttons = tools.map(([text, keys, act]) => button(text === "Disable" && node.isDisabled ? "Enable" : text, act, keys));
  const trees = store.review.palette["Your trees"]?.map((tree) => tree.name);
  const scripts = Object.entries(SCRIPTS).map(([name, hint]) => fieldRow({ ...attribute(node, name), hint }));
  const strange = strangeNames(node).map((name) => {
    return fieldRow({ ...attribute(node, name, ""), list: "keys", button: button("×", () => attribute(node, name).write(""), `Remove ${name}`) });
  });
  const details = element("details", "", "", element("summary", "", "Scripts"), ...scripts);
  details.open = Object.keys(SCRIPTS).some((name) => name in node.attributes) && !node.isDisabled;
  return [
    element("h3", "", node.depth ? node.type : "Tree"),
    element("p", "faint", node.depth ? plain(type?.summary ?? "") : "It holds one node, which is usually a Sequence."),
    element("div", "tools", "", ...buttons),
    ...(node.type === "SubTree" || !node.depth ? [fieldRow({ ...attribute(node, "ID"), choices: node.depth ? trees : undefined })] : []),
    ...(type?.ports.map((port) => portRow(node, port)) ?? []),
    ...strange,
    ...(node.depth ? [fieldRow({ ...attribute(node, "name"), placeholder: "in your own words" }), details] : []),
  ];
}

export function showNodeForm() {
  const node = selectedNode();
  byId("form").dataset.of = "outline";
  if (!node) return showForm(store.file.error, () => [element("p", "faint", store.file.error && "Mend the file in a text editor. It is then read again.")]);
  const keys = blackboardKeys();
  if (byId("keys").title !== keys.join()) byId("keys").replaceChildren(...keys.map((key) => new Option(key)));
  byId("keys").title = keys.join();
  showForm(JSON.stringify([store.file.name, node.number, node.type, node.isDisabled, typeOf(node), strangeNames(node)]), () => build(node));
}
