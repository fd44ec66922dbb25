// Starting runs, and switching between editing and watching.

import { byId, element, setText } from "#dom";
import { ask, button } from "#fields";
import { page } from "#main";
import { inTurn, notify, post, store } from "#store";

/** @typedef {{passed: boolean, reason: string, time: number} | null} SeedResult */

const [seed, rough] = ["seed", "rough"].map((id) => /** @type {HTMLInputElement} */ (byId(id)));

/** @type {string | null} */
let robot = null;
let [shownSeeds, triedVersion] = ["null", -1];

/** @param {"edit" | "watch"} mode */
export function showMode(mode) {
  document.body.dataset.mode = mode;
  for (const each of ["edit", "watch"]) byId(`to-${each}`).ariaPressed = String(each === mode);
  labelButtons();
  page.redraw();
  notify();
}

/** @param {object} options */
export async function run(options = {}) {
  await inTurn(async () => {}); // it comes after the edits so far, but holds up no later one
  const earlier = page.run;
  const request = { seed: Number(seed.value), rough: rough.checked, speed: 1, ...options };
  store.complaint = await post("run", request).then(() => "", (error) => error.message);
  if (store.complaint) return notify();
  for (let waits = 0; page.run === earlier && waits < 50; waits += 1) await new Promise((resume) => setTimeout(resume, 10));
  showMode("watch");
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur(); // so that Space pauses and Esc stops
}

function labelButtons() {
  const isRobotMoving = Boolean(page.run?.canSteer && !page.run.simulated);
  for (const id of ["run", "run-robot", "try-seeds"]) byId(id).toggleAttribute("disabled", isRobotMoving);
  byId("to-watch").toggleAttribute("disabled", !page.run);
  setText(byId("run"), robot ? "▶ Simulate" : document.body.dataset.mode === "watch" ? "↻ Restart" : "▶ Run");
}

/** @param {SeedResult[]} results */
function seedRow(results) {
  const done = results.filter((result) => result !== null);
  const failures = done.filter((result) => !result.passed);
  const passes = done.length - failures.length;
  const rate = done.length < results.length ? `${passes} of ${done.length} so far` : `${passes} of ${done.length} passed (${Math.round((100 * passes) / done.length)} %)`;
  const buttons = results.map((result, number) => {
    const open = () => {
      seed.value = String(number);
      run({ isTried: true, speed: 0 });
    };
    const made = button(`${result ? (result.passed ? "✓" : "✗") : "…"} ${number}`, open, result?.reason || `Watch seed ${number}`);
    made.dataset.status = result ? (result.passed ? "2" : "3") : "0";
    return made;
  });
  const note = triedVersion === store.state.version ? failures[0]?.reason ?? "Click one to watch it." : "These are from before your latest changes.";
  return [element("b", "", rate), ...buttons, element("span", "faint", note), button("×", () => (byId("seeds").hidden = true), "Close")];
}

/** Takes in what each poll says. @param {{robot: string | null, seeds: SeedResult[] | null}} news */
export function showNews(news) {
  robot = news.robot;
  byId("run-robot").hidden = !robot;
  labelButtons();
  const subject = JSON.stringify([news.seeds, triedVersion === store.state.version]);
  if (news.seeds && subject !== shownSeeds) byId("seeds").replaceChildren(...seedRow(news.seeds));
  shownSeeds = subject;
}

byId("run").onclick = () => run();
byId("to-edit").onclick = () => showMode("edit");
byId("to-watch").onclick = () => showMode("watch");
byId("run-robot").onclick = async () => {
  const question = `The real robot at ${robot} is about to move. Is it on the floor, with room round it? Esc or STOP stops it.`;
  if ((await ask(question, "Move the robot", null)) !== null) run({ onRobot: true, confirmed: robot });
};
byId("try-seeds").onclick = () => inTurn(async () => {
  await post("seeds", { rough: rough.checked });
  [triedVersion, shownSeeds, byId("seeds").hidden] = [store.state.version, "", false];
  byId("seeds").replaceChildren(element("b", "", "Starting…"));
});
