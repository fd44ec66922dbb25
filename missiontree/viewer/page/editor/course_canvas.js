import { cornersOf, courseValues, distanceTo, handlesOf, headingOf, isAt, isPoint, items, listOf, newGoal, outlineOf, placesOfNode, sceneryOf, shift, snapped } from "#course_items";
import { byId, freshCanvas, setText } from "#dom";
import { button } from "#fields";
import { panAndZoom } from "#gestures";
import { Painter, imageOf } from "#painter";
import { drawGoals, drawScenery, extentOf } from "#scenery";
import { edit, selectItem, store, subscribe } from "#store";

/** @typedef {import("#course_items").Item} Item */
/** @typedef {{name: string, hint: string, fewest?: number, finish(points: Point[]): void}} Tool  One with `fewest` takes a line. */

const REACH = 9; // px
const LINE_HINT = "Click each point. Click the last one again, or press Enter, to finish.";
const canvas = /** @type {HTMLCanvasElement} */ (byId("course"));
const view = { x: 0, y: 0, scale: 100 };

/** @type {Tool | null} */
let tool = null;
/** @type {Point[]} */
let points = [];
/** @type {Point | null} */
let cursor = null;
/** What is being dragged, until the server has it. @type {Item | null} */
let preview = null;
let [fittedTo, wasDragged] = ["", false];

/** @param {string} kind @param {any} value */
async function add(kind, value) {
  let index = 0;
  await edit(() => {
    index = listOf(courseValues()[kind]).length;
    return { do: "course", changes: kind === "goals" ? newGoal(value) : [[[kind, index], value]] };
  });
  selectItem(kind === "goals" ? [kind, index, "stop"] : [kind, index]);
}

/** @type {Tool[]} */
const TOOLS = [
  { name: "Wall", hint: LINE_HINT, fewest: 2, finish: (path) => add("walls", path) },
  { name: "Box", hint: "Click where the box goes.", finish: ([at]) => add("boxes", { at, size: [0.4, 0.4] }) },
  { name: "Cylinder", hint: "Click where the cylinder goes.", finish: ([at]) => add("cylinders", { at, radius: 0.12 }) },
  { name: "Tape", hint: LINE_HINT, fewest: 2, finish: (path) => add("tape", { path }) },
  { name: "Person", hint: LINE_HINT, fewest: 1, finish: (path) => add("people", { path, speed: 0.3 }) },
  { name: "Goal", hint: "Click where the robot must go.", finish: ([at]) => add("goals", { stop: { at, radius: 0.25 } }) },
];

/** @param {Tool | null} chosen */
function use(chosen) {
  [tool, points] = [chosen, []];
  for (const each of byId("tools").querySelectorAll("[aria-pressed]")) each.ariaPressed = String(each.textContent === tool?.name);
  if (tool) canvas.focus();
  draw();
}

/** The next click in the course is handed on. @param {string} hint @param {(place: Point) => void} take */
export const pickPoint = (hint, take) => use({ name: "", hint, finish: ([place]) => take(place) });

/** @param {Point} place */
function place(place) {
  const isAgain = points.at(-1)?.join() === place.join();
  if (!isAgain) points.push(place);
  if (!tool?.fewest || isAgain || (points.length > 2 && points[0].join() === place.join())) finish();
  else draw();
}

function finish() {
  if (tool && points.length >= (tool.fewest ?? 1)) tool.finish(points);
  use(null);
}

const inWorld = (/** @type {number[]} */ [x, y]) => /** @type {Point} */ ([(x - view.x) / view.scale, (view.y - y) / view.scale]);
const selectedItem = () => items().find((item) => isAt(item, store.item));

/** The selected one if it is there, and else the nearest. @param {Point} point */
function itemAt(point) {
  const near = items().filter((item) => distanceTo(item.value, point) < REACH / view.scale);
  return near.find((item) => isAt(item, store.item)) ?? near.sort((a, b) => distanceTo(a.value, point) - distanceTo(b.value, point))[0];
}

/** @param {Point} pixel @returns {Claim | null} */
function grab(pixel) {
  const [from, selected] = [inWorld(pixel), selectedItem()];
  const handle = handlesOf(selected?.value).findIndex(({ at }) => Math.hypot(at[0] - from[0], at[1] - from[1]) < REACH / view.scale);
  const item = handle < 0 ? itemAt(from) : selected;
  if (tool || !item) return null;
  return {
    move(to) {
      const [x, y] = inWorld(to);
      [preview, wasDragged] = [structuredClone(item), true];
      if (handle < 0) shift(preview.value, snapped([x - from[0], y - from[1]]));
      else handlesOf(preview.value)[handle].move([x, y]);
      selectItem(item.keys);
    },
    async drop(to) {
      const moved = preview;
      if (to && moved) await edit(() => ({ do: "course", changes: [[moved.keys, moved.value]] }));
      preview = null;
      draw();
    },
  };
}

/** @param {any} scenery @param {number} width @param {number} height */
function fit(scenery, width, height) {
  const start = courseValues().start?.at;
  const all = [...extentOf(scenery), ...(isPoint(start) ? [[start[0] - 0.5, start[1] - 0.5], [start[0] + 0.5, start[1] + 0.5]] : [[0, 0], [1, 1]])];
  const [[left, right], [bottom, top]] = [0, 1].map((axis) => [Math.min, Math.max].map((pick) => all.reduce((most, each) => pick(most, each[axis]), all[0][axis])));
  const scale = Math.max(Math.min((width - 50) / (right - left), (height - 50) / (top - bottom), 200), 0.01);
  Object.assign(view, { scale, x: (width - scale * (left + right)) / 2, y: (height + scale * (top + bottom)) / 2 });
}

function draw() {
  if (!canvas.offsetParent) return;
  const { pen, width, height } = freshCanvas(canvas);
  const shown = items().map((item) => (preview && isAt(item, preview.keys) ? preview : item));
  const scenery = sceneryOf(shown, store.review.scenery);
  const frame = `${width} ${height} ${Boolean(scenery.plan)} ${Boolean(store.state.course.values)}`;
  if (fittedTo !== frame && fittedTo !== "by hand") fit(scenery, width, height);
  fittedTo = fittedTo === "by hand" ? fittedTo : frame;
  const [painter, pixel] = [new Painter(pen, view, (picture) => imageOf(picture, draw)), 1 / view.scale];
  painter.grid(width, height);
  drawScenery(painter, scenery, []);
  for (const { path, name } of scenery.people.filter((person) => person.path.length)) {
    painter.lines([path], { stroke: "violet", dash: [2, 5] });
    painter.circles([[...path[0], 0.12]], { fill: "violet" });
    pen.fillText(name, ...painter.place(path[0][0] + 0.16, path[0][1]));
  }
  const goals = shown.filter((item) => item.kind === "goals");
  drawGoals(painter, goals.map(({ value }, at) => (isPoint(value?.at) ? value.at : store.review.scenery?.goals[at] ?? [NaN, NaN])), 0);
  const start = shown[0].value;
  if (isPoint(start?.at) && store.review.footprint) painter.robot([...start.at, headingOf(start)], store.review.footprint, "accent", 0.3);
  for (const [name, [x, y]] of placesOfNode()) {
    painter.circles([[x, y, 5 * pixel]], { fill: "accent" });
    pen.fillText(name, ...painter.place(x + 8 * pixel, y - 13 * pixel));
  }
  const selected = shown.find((item) => isAt(item, store.item))?.value;
  painter.lines([outlineOf(selected)], { stroke: "accent", width: 2 });
  if (isPoint(selected?.at) && selected.radius) painter.circles([[...selected.at, selected.radius]], { stroke: "accent", width: 2 });
  painter.circles(handlesOf(selected).map(({ at }) => [...at, 5 * pixel]), { stroke: "accent", fill: "panel", width: 2 });
  if (tool && cursor) {
    painter.lines([[...points, cursor]], { stroke: "accent", dash: [5, 4], width: 2 });
    painter.circles([...points, cursor].map((point) => [...point, 3.5 * pixel]), { fill: "accent" });
  }
  painter.scaleBar(height);
  canvas.classList.toggle("placing", Boolean(tool));
  setText(byId("course-hint"), store.state.course.error || (tool ? `${tool.hint} Esc cancels.` : "Drag things to move them, and their handles to reshape them."));
  setText(byId("pointer"), cursor ? `${cursor[0].toFixed(2)}, ${cursor[1].toFixed(2)} m` : "");
}

export function deleteItem() {
  edit(() => {
    const keys = store.item?.slice(0, 2);
    if (keys?.length !== 2) return null;
    store.item = [];
    return { do: "course", changes: [[keys, null]] };
  });
}

/** @param {number[]} step */
function nudge([dx, dy]) {
  if (tool) {
    const [x, y] = cursor ?? inWorld([canvas.clientWidth / 2, canvas.clientHeight / 2]);
    cursor = snapped([x + dx, y + dy]);
    return draw();
  }
  edit(() => {
    const item = structuredClone(selectedItem());
    if (!item || !(isPoint(item.value?.at) || cornersOf(item.value).length)) return null;
    shift(item.value, [dx, dy]);
    return { do: "course", changes: [[item.keys, item.value]], subject: item.keys.join() };
  });
}

panAndZoom(canvas, view, () => {
  [fittedTo, wasDragged] = ["by hand", true];
  draw();
}, { grab, limits: [0.02, 4000] });
canvas.addEventListener("pointerdown", () => (wasDragged = false));
canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => {
  cursor = snapped(inWorld([offsetX, offsetY]));
  draw();
});
canvas.addEventListener("click", ({ offsetX, offsetY }) => {
  if (wasDragged) return;
  if (tool) place(snapped(inWorld([offsetX, offsetY])));
  else selectItem(itemAt(inWorld([offsetX, offsetY]))?.keys ?? []);
});
canvas.addEventListener("keydown", (event) => {
  const direction = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
  if (direction) nudge(direction.map((sign) => sign * (event.shiftKey ? 0.5 : 0.05)));
  else if (event.key === " " && tool && cursor) place(cursor);
  else if (event.key === "Enter" && tool && !event.ctrlKey) finish();
  else if (event.key === "Delete" || event.key === "Backspace") deleteItem();
  else return;
  event.preventDefault();
});
canvas.addEventListener("blur", () => points.length && finish()); // so that a line is not lost for want of a last click
document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape" || !tool) return;
  event.preventDefault();
  use(null);
});
byId("tools").append(
  ...TOOLS.map((each) => Object.assign(button(each.name, () => use(tool === each ? null : each)), { ariaPressed: "false" })),
  button("Settings", () => selectItem([]), "The robot, the time limit and the briefing"),
  button("Fit", () => {
    fittedTo = "";
    draw();
  }),
);
new ResizeObserver(draw).observe(canvas);
subscribe(draw);
