// The workbench: the editor's panels round the live page.

import "#outline";
import { keysOf } from "#commands";
import { showCourseForm } from "#course_form";
import { byId, element, setText } from "#dom";
import { button, forgetForm } from "#fields";
import { showNodeForm } from "#node_form";
import { run, showMode, showNews } from "#running";
import { edit, inTurn, notify, poll, selectItem, selectNode, store, subscribe } from "#store";

const POLL = 500; // ms

/** @type {Record<string, () => unknown>} */
const KEYS = { "Ctrl+Z": () => step("undo"), "Ctrl+Shift+Z": () => step("redo"), "Ctrl+Y": () => step("redo"), "Ctrl+S": save, "Ctrl+Enter": () => run() };

let [shownConflicts, shownProblems, lost] = ["{}", "", ""];

function save() {
  edit(() => ({ do: "save" }));
}

/** @param {string} verb */
async function step(verb) {
  await edit(() => ({ do: verb }));
  forgetForm();
  notify();
}

/** @param {[string, string[]]} conflict */
function conflictBox([file, differences]) {
  const lines = differences.map((line) => {
    const shown = element("div", "", line);
    shown.dataset.sign = line[0];
    return shown;
  });
  const settle = (/** @type {boolean} */ keep) => () => edit(() => ({ do: "settle", file, keep }));
  return element("div", "", "",
    element("b", "", `${file} has changed on disk, and you have changed it here. `),
    "Lines with − are only on disk, and those with + only here.",
    element("pre", "", "", ...lines),
    element("div", "tools", "", button("Use the file on disk", settle(false), "Undo brings yours back"), button("Keep mine", settle(true), "The next Save replaces the file")),
  );
}

/** @param {import("#store").Problem} problem */
function problemRow({ file, line, message, isError }) {
  const tree = store.state.files.find((each) => each.name === file);
  const row = button("", () => {
    if (file === store.state.course.name) selectItem([]);
    else if (tree) selectNode(tree.nodes.findLast((node) => node.line <= (line ?? 0))?.number ?? -1, file);
  });
  row.append(message, element("span", "faint", file ? ` ${file}${line ? `:${line}` : ""}` : ""));
  row.dataset.problem = isError ? "error" : "warning";
  return row;
}

function draw() {
  const { state, review } = store;
  if (state.version < 0) return;
  const can = { undo: state.canUndo, redo: state.canRedo, save: state.unsaved.length > 0 };
  for (const [id, isPossible] of Object.entries(can)) byId(id).toggleAttribute("disabled", !isPossible);
  setText(byId("saved"), can.save ? `Not saved: ${state.unsaved.join(", ")}` : `${state.files[0].name} is saved`);
  if (document.body.dataset.mode === "edit") document.title = `${can.save ? "● " : ""}${state.files[0].name} · missiontree`;
  setText(byId("complaint"), lost || store.complaint);
  byId("complaint").hidden = !byId("complaint").textContent;
  if (shownConflicts !== (shownConflicts = JSON.stringify(state.conflicts))) {
    byId("conflicts").replaceChildren(...Object.entries(state.conflicts).map(conflictBox));
    byId("conflicts").hidden = !byId("conflicts").childElementCount;
  }
  if (review.version >= 0 && shownProblems !== (shownProblems = JSON.stringify(review.problems))) {
    const count = review.problems.length;
    setText(byId("problem-count"), count ? `${count} problem${count > 1 ? "s" : ""}` : "✓ No problems");
    byId("problems").replaceChildren(...review.problems.map(problemRow));
  }
  if (store.item) showCourseForm();
  else showNodeForm();
}

async function keepUp() {
  const before = lost;
  lost = await poll().then((news) => void showNews(news), (error) => error.message) ?? "";
  if (lost !== before) notify();
  setTimeout(() => inTurn(keepUp), POLL);
}

document.addEventListener("keydown", (event) => {
  const keys = keysOf(event);
  const isAllowed = document.body.dataset.mode === "edit" || !/Z|Y/.test(keys);
  if (!KEYS[keys] || !isAllowed || document.querySelector("dialog[open]")) return;
  event.preventDefault();
  KEYS[keys]();
});
byId("undo").onclick = () => step("undo");
byId("redo").onclick = () => step("redo");
byId("save").onclick = save;
byId("bench").append(byId("theme"));
byId("theme").addEventListener("click", notify);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", notify);
subscribe(draw);
document.body.dataset.mode = "edit";
inTurn(keepUp).then(() => {
  showMode("edit");
  byId("outline").focus({ preventScroll: true });
});
