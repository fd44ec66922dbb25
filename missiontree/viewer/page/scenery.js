import { colour } from "#dom";
import { placed } from "#painter";

/** Points that the whole course lies between. */
export function extentOf({ walls, boxes, regions, bridges, cylinders, hills, discs, plan, tape = [], people = [] }) {
  const rims = [...cylinders, ...hills, ...discs].flatMap(([x, y, r]) => [[x - r, y - r], [x + r, y + r]]);
  const lines = [...walls, ...boxes, ...regions, ...[...bridges, ...tape, ...people].map((band) => band.path)];
  return [...lines.flat(), ...rims, ...(plan ? cornersOf(plan) : [])];
}

function cornersOf({ corner: [x, y, turn], size: [width, height] }) {
  return [[0, 0], [width, 0], [0, height], [width, height]].map((offset) => placed([x, y], turn, offset));
}

/** Each person has two rows of `legs`. */
export function drawPeople(painter, { people, leg_radius: radius }, legs) {
  painter.lines(people.map((person) => person.path), { stroke: "violet", alpha: 0.4, dash: [2, 5] });
  painter.circles(legs.map(([x, y]) => [x, y, radius]), { fill: "violet" });
  people.forEach(({ name }, index) => painter.pen.fillText(name, ...painter.place(legs[2 * index][0] + 0.2, legs[2 * index][1])));
}

/** Each goal's number, ticked and filled in once it is met. Those at one place stand side by side. */
export function drawGoals(painter, places, met) {
  const { pen, view } = painter;
  places.forEach(([x, y], index) => {
    const before = places.slice(0, index).filter((other) => other[0] === x && other[1] === y).length;
    const place = [x + (14 + 24 * before) / view.scale, y + 16 / view.scale];
    painter.circles([[...place, 11 / view.scale]], { stroke: "success", fill: index < met ? "success" : "panel" });
    pen.save();
    Object.assign(pen, { fillStyle: colour(index < met ? "panel" : "success"), font: "bold 11px system-ui", textAlign: "center" });
    pen.fillText(`${index + 1}${index < met ? "✓" : ""}`, ...painter.place(place[0], place[1] - 4 / view.scale));
    pen.restore();
  });
}

export function drawScenery(painter, scenery, doorsOpen) {
  if (scenery.plan) painter.picture(scenery.plan, 1);
  for (const [x, y, foot, top] of scenery.hills) {
    for (let ring = 0; ring < 6; ring += 1) painter.circles([[x, y, foot + ((top - foot) * ring) / 5]], { fill: "success", alpha: 0.06 });
  }
  for (const [paint, rim] of [[() => "#f4f4f0", 4], [(color) => color, 0]]) { // a rim of floor, for a dark page
    for (const { path, width, color } of scenery.tape ?? []) {
      painter.lines([path], { stroke: paint(color), width: Math.max(width * painter.view.scale, 2) + rim });
    }
  }
  for (const { path, width } of scenery.bridges) painter.lines([path], { stroke: "running", alpha: 0.2, width: width * painter.view.scale });
  const goal = { stroke: "success", fill: "success", fillAlpha: 0.1, dash: [3, 4] };
  painter.circles(scenery.discs, goal);
  painter.lines(scenery.regions.map((corners) => [...corners, corners[0]]), goal);
  painter.lines(scenery.walls, { stroke: "faint", width: 3 });
  const solid = { stroke: "faint", fill: "faint", fillAlpha: 0.3 };
  painter.lines(scenery.boxes, solid);
  for (const cylinder of scenery.cylinders) painter.circles([cylinder], cylinder[3] ? { ...solid, fill: "running" } : solid);
  scenery.doors.forEach((ends, index) => {
    painter.lines([ends], { stroke: "violet", ...(doorsOpen[index] ? { dash: [2, 6] } : { width: 5 }) });
  });
}
