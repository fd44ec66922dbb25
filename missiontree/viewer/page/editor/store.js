// The files live on the server, which makes every edit. This is the page's copy, and what is selected in it.

import { query } from "#source";

/**
 * @typedef {object} TreeNode
 * @property {number} number
 * @property {number | null} parent
 * @property {number} line
 * @property {string} type
 * @property {Record<string, string>} attributes
 * @property {boolean} isDisabled
 * @property {TreeNode[]} children
 * @property {number} depth
 */
/** @typedef {{name: string, nodes: TreeNode[], values: any, error: string}} FileView */
/**
 * @typedef {object} State
 * @property {number} version
 * @property {boolean} canUndo
 * @property {boolean} canRedo
 * @property {string[]} unsaved
 * @property {Record<string, string[]>} conflicts
 * @property {FileView[]} files
 * @property {FileView} course
 */
/** @typedef {{name: string, direction: string, type: string, unit: string, required: boolean, default: string | null, choices: string[], limits: string, doc: string}} Port */
/** @typedef {{name: string, category: string, summary: string, children: [number, number | null], ports: Port[], isTree?: boolean}} NodeType */
/** @typedef {{file: string, line: number | null, message: string, isError: boolean}} Problem */
/** @typedef {{version: number, problems: Problem[], palette: Record<string, NodeType[]>, scenery: any, footprint: number[][] | null, models: string[], inks: Record<string, string>}} Review */
/** @typedef {(string | number)[]} Keys */

/** @type {FileView} */
const NO_FILE = { name: "", nodes: [], values: null, error: "" };

export const store = {
  /** @type {State} */
  state: { version: -1, canUndo: false, canRedo: false, unsaved: [], conflicts: {}, files: [], course: NO_FILE },
  /** @type {Review} */
  review: { version: -1, problems: [], palette: {}, scenery: null, footprint: null, models: [], inks: {} },
  file: NO_FILE,
  /** @type {Map<number, TreeNode>} */
  nodes: new Map(),
  /** @type {Map<string, NodeType>} */
  types: new Map(),
  node: -1,
  /** What of the course the form shows, if it does not show the node. No keys stand for its settings. @type {Keys | null} */
  item: null,
  complaint: "",
};

/** @type {(() => void)[]} */
const listeners = [];
export const subscribe = (/** @type {() => void} */ listener) => void listeners.push(listener);
export const notify = () => listeners.forEach((listener) => listener());
export const selectedNode = () => store.nodes.get(store.node);
export const parentOf = (/** @type {TreeNode} */ node) => store.nodes.get(node.parent ?? -1);

/** @param {TreeNode} node */
export function typeOf({ type, attributes }) {
  return type === "SubTree" ? store.types.get(`tree ${attributes.ID}`) ?? store.types.get(attributes.ID) : store.types.get(type);
}

/** @param {TreeNode} node */
export function categoryOf(node) {
  if (node.depth === 0) return "Tree";
  return node.type === "SubTree" ? "SubTree" : typeOf(node)?.category ?? (node.children.length ? "Control" : "Action");
}

/** @param {TreeNode} node */
export function hasRoom(node) {
  const most = node.depth === 0 ? 1 : typeOf(node)?.children[1];
  return most === undefined ? node.children.length > 0 : most === null || node.children.length < most;
}

/** @param {number} node @param {string} file */
export function selectNode(node, file = store.file.name) {
  openFile(file);
  [store.node, store.item] = [node, null];
  notify();
}

/** @param {Keys} keys */
export function selectItem(keys) {
  store.item = keys;
  notify();
}

/** @param {string} name */
function openFile(name) {
  const file = store.state.files.find((each) => each.name === name) ?? store.state.files[0];
  if (file === store.file) return;
  [store.file, store.nodes] = [file, new Map()];
  for (const node of file.nodes) {
    const parent = parentOf(node);
    store.nodes.set(node.number, Object.assign(node, { children: [], depth: parent ? parent.depth + 1 : 0 }));
    parent?.children.push(node);
  }
}

/** @param {State} state */
function take(state) {
  store.state = state;
  openFile(store.file.name);
  if (!store.nodes.has(store.node)) {
    const earlier = store.file.nodes.findLast((node) => node.number < store.node);
    store.node = (earlier ?? store.file.nodes[1] ?? store.file.nodes[0])?.number ?? -1;
  }
  askForReview();
}

/** Resolves to the server's answer, or throws its complaint. @param {string} route @param {object} body */
export async function post(route, body) {
  const response = await fetch(`${route}${query}`, { method: "POST", body: JSON.stringify(body) }).catch(() => {
    throw new Error("The page has lost the editor. Start “missiontree edit” again; your changes were kept.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** @type {Promise<unknown>} */
let lastJob = Promise.resolve();

/** Jobs run one after another, so each starts from what the one before has left. @param {() => Promise<unknown>} job */
export function inTurn(job) {
  lastJob = lastJob.then(job).catch((error) => {
    store.complaint = error.message;
    notify();
  });
  return lastJob;
}

/** The request is made when its turn comes, and is about the selected node unless it says otherwise. @param {() => object | null | undefined} request */
export function edit(request) {
  return inTurn(async () => {
    const made = request();
    if (!made) return;
    const answer = await post("edit", { version: store.state.version, file: store.file.name, node: store.node, ...made });
    store.complaint = "";
    if (answer.select !== null && !("keepsSelection" in made)) [store.node, store.item] = [answer.select, null];
    take(answer.state);
    notify();
  });
}

/** @param {[Keys, any][]} changes */
export const editCourse = (...changes) => edit(() => ({ do: "course", changes }));

let [isReviewing, isReviewStale, code] = [false, false, ""];

async function askForReview() {
  isReviewStale = true;
  if (isReviewing) return;
  for (isReviewing = true; isReviewStale; ) {
    await new Promise((resume) => setTimeout(resume, 120)); // so that an edit is drawn before its check begins
    isReviewStale = false;
    store.review = await post("review", {}).catch(() => store.review);
    const types = Object.values(store.review.palette).flat();
    store.types = new Map(types.map((type) => [type.isTree ? `tree ${type.name}` : type.name, type]));
    notify();
  }
  isReviewing = false;
}

/** Picks up changes on disk. Resolves to the server's answer. */
export async function poll() {
  const answer = await post("state", { version: store.state.version });
  if (answer.state) take(answer.state);
  else if (answer.code !== code) {
    store.complaint = "";
    askForReview();
  }
  code = answer.code;
  if (answer.state) notify();
  return answer;
}
