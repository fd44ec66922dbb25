// The things in a course, as its file has them. A file may hold anything, so nothing here trusts their shape.

import { placed } from "#painter";
import { selectedNode, store, typeOf } from "#store";

/** @typedef {import("#store").Keys} Keys */
/** @typedef {{keys: Keys, kind: string, title: string, value: any}} Item */
/** @typedef {{at: Point, move(to: Point): void}} Handle */

const LISTS = { walls: "Wall", tape: "Tape", boxes: "Box", cylinders: "Cylinder", people: "Person" };
const GRID = 20; // steps in a metre
const NOSE = 0.35; // m from the start to the handle that turns it

/** @type {(value: any) => value is Point} */
export const isPoint = (value) => Array.isArray(value) && value.length === 2 && value.every(Number.isFinite);
export const listOf = (/** @type {any} */ value) => (Array.isArray(value) ? value : []);
export const snapped = (/** @type {number[]} */ [x, y]) => /** @type {Point} */ ([Math.round(x * GRID) / GRID, Math.round(y * GRID) / GRID]);
export const courseValues = () => store.state.course.values ?? {};
export const isAt = (/** @type {Item} */ item, /** @type {Keys | null | undefined} */ keys) => item.keys.join() === keys?.join();
export const headingOf = (/** @type {any} */ value) => ((Number(value?.heading_deg) || 0) * Math.PI) / 180;
const rounded = (/** @type {number[]} */ point) => /** @type {Point} */ (point.map((each) => Number(each.toFixed(3))));

/** @returns {Item[]} */
export function items() {
  const values = courseValues();
  const things = Object.entries(LISTS).flatMap(([kind, noun]) => {
    return listOf(values[kind]).map((value, index) => ({ keys: [kind, index], kind, value, title: `${noun} ${value?.name ?? index + 1}` }));
  });
  const goals = listOf(values.goals).map((goal, index) => {
    const [kind, value] = Object.entries(goal ?? {})[0] ?? ["reach", null];
    return { keys: ["goals", index, kind], kind: "goals", value, title: `Goal ${index + 1}: ${kind}` };
  });
  return [{ keys: ["start"], kind: "start", value: values.start, title: "Start" }, ...things, ...goals];
}

/** The changes that add it. The run ends at a stop, so an earlier one becomes a place to pass through. @param {object} goal */
export function newGoal(goal) {
  const goals = listOf(courseValues().goals);
  const stop = goals.at(-1)?.stop;
  return [...(stop ? [[["goals", goals.length - 1], { reach: stop }]] : []), [["goals", goals.length], goal]];
}

/** Of a line or a polygon. They are the value's own, so changing them changes it. @param {any} value @returns {Point[]} */
export const cornersOf = (value) => listOf(Array.isArray(value) ? value : value?.path ?? value?.within).filter(isPoint);

/** @param {any} value @returns {Point[]} */
export function outlineOf(value) {
  if (isPoint(value?.at) && isPoint(value.size)) {
    const signs = [[1, 1], [-1, 1], [-1, -1], [1, -1], [1, 1]];
    return signs.map(([a, b]) => placed(value.at, headingOf(value), [(a * value.size[0]) / 2, (b * value.size[1]) / 2]));
  }
  const corners = cornersOf(value);
  return value?.within ? [...corners, ...corners.slice(0, 1)] : corners;
}

/** @param {any} value @param {Point} point */
export function distanceTo(value, [x, y]) {
  if (isPoint(value?.at)) {
    const [ahead, left] = placed([0, 0], -headingOf(value), [x - value.at[0], y - value.at[1]]);
    if (isPoint(value.size)) return Math.max(Math.abs(ahead) - value.size[0] / 2, Math.abs(left) - value.size[1] / 2, 0);
    return Math.max(Math.hypot(ahead, left) - (Number(value.radius) || 0.17), 0);
  }
  const line = outlineOf(value);
  return line.reduce((least, [endX, endY], at) => {
    const [fromX, fromY] = line[Math.max(at - 1, 0)];
    const [dx, dy] = [endX - fromX, endY - fromY];
    const share = Math.min(Math.max(((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy || 1), 0), 1);
    return Math.min(least, Math.hypot(x - fromX - share * dx, y - fromY - share * dy));
  }, Infinity);
}

/** @param {any} value @param {number[]} by */
export function shift(value, [dx, dy]) {
  for (const point of isPoint(value?.at) ? [value.at] : cornersOf(value)) point.splice(0, 2, ...rounded([point[0] + dx, point[1] + dy]));
}

/** The places by which its shape is changed. @param {any} value @returns {Handle[]} */
export function handlesOf(value) {
  const corners = cornersOf(value);
  if (!isPoint(value?.at)) {
    return corners.map((corner) => {
      const joined = corners.filter((other) => other.join() === corner.join()); // a closed wall stays closed
      return { at: corner, move: (to) => joined.forEach((each) => each.splice(0, 2, ...snapped(to))) };
    });
  }
  const from = (/** @type {Point} */ to) => placed([0, 0], -headingOf(value), [to[0] - value.at[0], to[1] - value.at[1]]);
  const extent = (/** @type {number} */ length) => Math.max(Math.round(Math.abs(length) * 100) / 100, 0.02);
  if (value.radius) return [{ at: placed(value.at, 0, [Number(value.radius), 0]), move: (to) => (value.radius = extent(Math.hypot(...from(to)))) }];
  /** @type {Handle} */
  const turning = {
    at: placed(value.at, headingOf(value), [isPoint(value.size) ? value.size[0] / 2 + 0.15 : NOSE, 0]),
    move: ([x, y]) => (value.heading_deg = 5 * Math.round((Math.atan2(y - value.at[1], x - value.at[0]) * 36) / Math.PI)),
  };
  if (!isPoint(value.size)) return [turning];
  return [turning, { at: outlineOf(value)[0], move: (to) => (value.size = from(to).map((half) => extent(2 * half))) }];
}

/** A goal in a tree is in the course's frame once the robot knows its place there, and else in its starting frame. */
export function goalFrame() {
  const { start, reveal } = courseValues();
  const earlier = store.file.nodes.filter((node) => node.number < store.node && !node.isDisabled);
  const node = selectedNode();
  const places = node?.type === "SetPose" || node?.attributes.map || earlier.some(({ type }) => /^(SetPose|Relocalize)$/.test(type));
  const isPlaced = places || listOf(reveal).includes("start");
  const [origin, heading] = isPlaced || !isPoint(start?.at) ? [[0, 0], 0] : [start.at, headingOf(start)];
  const caveat = isPoint(start?.at) ? "It is written as seen from the start." : "The start is random, so the robot cannot find it unless you reveal the start in Settings.";
  return {
    caveat: isPlaced ? "" : caveat,
    toLocal: (/** @type {Point} */ [x, y]) => rounded(placed([0, 0], -heading, [x - origin[0], y - origin[1]])),
    toWorld: (/** @type {Point} */ point) => placed(origin, heading, point),
  };
}

/** The places that the selected node's ports name. @returns {[string, Point][]} */
export function placesOfNode() {
  const node = store.item ? undefined : selectedNode();
  const ports = (node && typeOf(node)?.ports.filter((port) => /Point|Pose/.test(port.type))) ?? [];
  return ports.flatMap(({ name }) => {
    const points = (node?.attributes[name] ?? "").split(";").map((text) => text.split(",").slice(0, 2).map(Number)).filter(isPoint);
    return points.map((point) => /** @type {[string, Point]} */ ([name, goalFrame().toWorld(point)]));
  });
}

/** As the live page draws it, with whatever cannot be edited here taken from `rest`. @param {Item[]} shown @param {any} rest */
export function sceneryOf(shown, rest) {
  const of = (/** @type {string} */ kind) => shown.filter((item) => item.kind === kind).map((item) => item.value);
  const discs = (/** @type {any[]} */ values) => values.filter((value) => isPoint(value?.at)).map((value) => [...value.at, Number(value.radius) || 0, Boolean(value.name)]);
  return {
    walls: of("walls").map(cornersOf),
    boxes: of("boxes").map(outlineOf),
    cylinders: discs(of("cylinders")),
    discs: discs(of("goals")),
    regions: [...of("goals"), ...of("start")].filter((value) => value?.within).map(cornersOf).filter((corners) => corners.length),
    tape: of("tape").map((value) => ({ path: cornersOf(value), width: Number(value?.width) || 0.019, color: store.review.inks[value?.color ?? "black"] ?? "faint" })),
    people: of("people").map((value) => ({ path: cornersOf(value), name: String(value?.name ?? "") })),
    bridges: of("goals").filter((value) => value?.path).map((value) => ({ path: cornersOf(value), width: Number(value.width) || 0 })),
    doors: rest?.doors ?? [],
    hills: rest?.hills ?? [],
    plan: rest?.plan,
  };
}
