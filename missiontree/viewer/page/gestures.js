/** Dragging, pinching and the wheel move a view {x, y, scale}. `grab` may claim a drag for itself. */
export function panAndZoom(target, view, moved, { grab = () => null, wheelScrolls = false, limits }) {
  const pointers = new Map();
  let claimed = null;
  let travel = 0;
  const at = (event) => {
    const box = target.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const zoom = ([x, y], wanted) => {
    const factor = Math.min(Math.max(view.scale * wanted, limits[0]), limits[1]) / view.scale;
    Object.assign(view, { x: x + (view.x - x) * factor, y: y + (view.y - y) * factor, scale: view.scale * factor });
  };
  target.addEventListener("pointerdown", (event) => {
    pointers.set(event.pointerId, at(event));
    claimed = pointers.size === 1 ? grab(at(event)) : null;
    travel = 0;
  });
  target.addEventListener("pointermove", (event) => {
    const [before, now] = [pointers.get(event.pointerId), at(event)];
    if (!before) return;
    pointers.set(event.pointerId, now);
    travel += Math.hypot(now[0] - before[0], now[1] - before[1]);
    if (travel < 5) return; // still a click
    target.setPointerCapture(event.pointerId);
    if (claimed) return claimed.move(now);
    const other = [...pointers.values()].find((place) => place !== now);
    const gap = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
    if (other) zoom(other, gap(now) / gap(before));
    else Object.assign(view, { x: view.x + now[0] - before[0], y: view.y + now[1] - before[1] });
    moved();
  });
  for (const name of ["pointerup", "pointercancel"]) {
    addEventListener(name, (event) => {
      if (pointers.delete(event.pointerId) && travel >= 5) claimed?.drop(name === "pointerup" ? at(event) : null);
    });
  }
  target.addEventListener("wheel", (event) => {
    event.preventDefault();
    if (wheelScrolls && !event.ctrlKey) Object.assign(view, { x: view.x - event.deltaX, y: view.y - event.deltaY });
    else zoom(at(event), Math.exp(-event.deltaY * 0.002));
    moved();
  }, { passive: false });
}
