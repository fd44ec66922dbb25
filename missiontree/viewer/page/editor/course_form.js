import { deleteItem } from "#course_canvas";
import { courseValues, isAt, items, listOf, newGoal } from "#course_items";
import { byId, element } from "#dom";
import { ask, button, fieldRow, showForm } from "#fields";
import { edit, editCourse, selectItem, store } from "#store";

/** @typedef {import("#store").Keys} Keys */
/** @typedef {import("#course_items").Item} Item */
/** @typedef {{show(value: any): string, parse(text: string): any}} Kind  `parse` gives undefined for nonsense. */

/** @param {string} text */
function numbersIn(text) {
  const numbers = text.split(",").map((part) => Number(part.trim() || NaN));
  return numbers.every(Number.isFinite) ? numbers : [];
}

const pairIn = (/** @type {string} */ text) => (numbersIn(text).length === 2 ? numbersIn(text) : undefined);

/** @type {Record<string, Kind>} */
const KINDS = {
  number: { show: String, parse: (text) => (numbersIn(text).length === 1 ? Number(text) : undefined) },
  text: { show: String, parse: (text) => text.trim() },
  flag: { show: (value) => String(/^(true|yes|on)$/i.test(value)), parse: (text) => text === "true" || null },
  pair: { show: (value) => listOf(value).join(", "), parse: pairIn },
  line: {
    show: (value) => listOf(value).map((point) => listOf(point).join(", ")).join("; "),
    parse: (text) => (text.split(";").every(pairIn) ? text.split(";").map(pairIn) : undefined),
  },
  any: { show: (value) => (typeof value === "string" ? value : JSON.stringify(value)), parse: (text) => text }, // the server reads it
};

/** Each key's kind, its unit, and what it means if it may be left out. @type {Record<string, [string, string, string?]>} */
const KEYS = {
  at: ["pair", "m"], size: ["pair", "m"], between: ["pair", "m"], radius: ["number", "m"], path: ["line", "m"], within: ["line", "m"],
  heading_deg: ["number", "deg", "0"], width: ["number", "m", "0.019"], speed: ["number", "m/s", "0.5"], wait_s: ["number", "s", "0"],
  name: ["text", "", ""], color: ["text", "", "black"], hidden: ["flag", "", ""], loop: ["flag", "", ""], share: ["any", "", "0.9"],
};

/** @type {Record<string, string[]>} */
const OFFERED = {
  boxes: ["at", "size", "heading_deg", "hidden"],
  cylinders: ["at", "radius", "name", "hidden"],
  tape: ["path", "width", "color"],
  people: ["name", "path", "speed", "wait_s", "loop"],
};

/** @param {string} name @param {Keys} keys @param {[string, string, string?]} form @param {string[]} [choices] */
function row(name, keys, [kind, unit, usual], choices) {
  const { show, parse } = KINDS[kind];
  return fieldRow({
    name, unit, choices, placeholder: usual, isFlag: kind === "flag",
    read() {
      const value = keys.reduce((outer, key) => outer?.[key], courseValues());
      return value === undefined || value === null ? "" : show(value);
    },
    write(text) {
      const value = !text.trim() && usual !== undefined ? null : parse(text);
      if (value !== undefined) edit(() => ({ do: "course", changes: [[keys, value]], subject: keys.join(), isTyped: kind === "any" && value !== null }));
      return value !== undefined;
    },
  });
}

/** @param {Item} item */
function goalTools({ keys: [, at, kind], value }) {
  const [goals, index] = [listOf(courseValues().goals), Number(at)];
  const swap = async (/** @type {number} */ other) => {
    const now = listOf(courseValues().goals); // the file may have changed since this form was built
    await editCourse([["goals", index], now[other]], [["goals", other], now[index]]);
    selectItem(["goals", other, kind]);
  };
  const become = async (/** @type {string} */ wanted) => {
    await editCourse([["goals", index], { [wanted]: listOf(courseValues().goals)[index]?.[kind] ?? value }]);
    selectItem(["goals", index, wanted]);
  };
  return [
    ...(index > 0 ? [button("Earlier", () => swap(index - 1))] : []),
    ...(index + 1 < goals.length ? [button("Later", () => swap(index + 1))] : []),
    ...(kind === "stop" ? [button("Only pass through", () => become("reach"))] : []),
    ...(kind === "reach" ? [button("End here", () => become("stop"))] : []),
  ];
}

/** @param {Item} item */
function itemForm(item) {
  const { keys, kind, value } = item;
  const isPlain = typeof value !== "object" || Array.isArray(value);
  const names = isPlain ? [] : OFFERED[kind] ?? (kind === "start" && value?.at ? ["at", "heading_deg"] : Object.keys(value ?? {}));
  const touch = () => edit(() => {
    const name = courseValues().cylinders[keys[1]].name ?? `cylinder ${Number(keys[1]) + 1}`;
    return { do: "course", changes: [[[...keys, "name"], name], ...newGoal({ touch: name })] };
  });
  const tools = [...(kind === "goals" ? goalTools(item) : []), ...(kind === "cylinders" ? [button("Make touching it a goal", touch)] : [])];
  return [
    element("div", "tools", "", ...tools, ...(kind === "start" ? [] : [button("Delete", deleteItem, "Delete")])),
    ...(isPlain ? [kind === "walls" ? row("points", keys, KEYS.path) : row("name", keys, ["text", ""])] : []),
    ...names.map((name) => row(name, [...keys, name], KEYS[name] ?? ["any", ""], name === "color" ? Object.keys(store.review.inks) : undefined)),
  ];
}

/** @param {string} what @param {string} hint */
function revealRow(what, hint) {
  const others = () => listOf(courseValues().reveal).filter((each) => each !== what);
  return fieldRow({
    name: `reveal ${what}`, hint, isFlag: true,
    read: () => String(listOf(courseValues().reveal).includes(what)),
    write: (text) => void edit(() => ({ do: "course", changes: [[["reveal"], text === "true" ? [...others(), what] : others()]] })),
  });
}

function settingsForm() {
  const addKey = async () => {
    const key = await ask("Which key should go on the blackboard?", "Add", "");
    if (key && !(key in (courseValues().briefing ?? {}))) await editCourse([["briefing", key], 0]);
    document.getElementById(`field-${key}`)?.focus();
  };
  return [
    row("robot", ["robot"], ["text", "", "neato"], store.review.models),
    row("time_limit_s", ["time_limit_s"], ["number", "s"]),
    row("bumps", ["bumps"], ["text", "", "forbidden"], ["", "allowed"]),
    revealRow("start", "The robot is told where it starts, so goals in the tree are places in this course."),
    revealRow("map", "It is given a map of the walls."),
    element("h4", "", "Briefing"),
    ...Object.keys(courseValues().briefing ?? {}).map((key) => {
      const made = row(key, ["briefing", key], ["any", ""]);
      made.children[1].append(button("×", () => editCourse([["briefing", key], null]), `Remove ${key}`));
      return made;
    }),
    button("Add a key", addKey),
  ];
}

export function showCourseForm() {
  const all = items();
  const item = all.find((each) => isAt(each, store.item));
  const shape = item ? [item.keys, Boolean(item.value?.at)] : [Object.keys(courseValues().briefing ?? {}), store.review.models];
  byId("form").dataset.of = "course";
  showForm(JSON.stringify([shape, all.map((each) => each.title)]), () => {
    const menu = Object.assign(element("select", "", "", new Option("Course settings"), ...all.map((each) => new Option(each.title))), { id: "item", ariaLabel: "Part of the course" });
    menu.selectedIndex = item ? all.indexOf(item) + 1 : 0;
    menu.onchange = () => selectItem(all[menu.selectedIndex - 1]?.keys ?? []);
    return [menu, ...(item ? itemForm(item) : settingsForm())];
  });
}
