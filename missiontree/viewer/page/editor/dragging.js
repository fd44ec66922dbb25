import { element } from "#dom";
import { hasRoom, store } from "#store";

const STILL_A_CLICK = 6; // px
const SCROLLING_EDGE = 28; // px

/** @typedef {{target: number, where: string}} Drop */

/** Where a node would go, in the outline or the diagram. @param {PointerEvent} event @returns {[Element, Drop] | null} */
function dropAt({ clientX: x, clientY: y }) {
  const under = document.elementFromPoint(x, y);
  const isBelowAll = under?.id === "outline";
  const shown = isBelowAll ? under.querySelector('[aria-level="2"]') ?? under.firstElementChild : under?.closest("#editor [data-key]");
  const node = store.nodes.get(Number(shown?.getAttribute("data-key") ?? -1));
  if (!shown || !node) return null;
  const box = shown.getBoundingClientRect();
  const share = shown instanceof SVGElement ? (x - box.left) / box.width : (y - box.top) / box.height;
  if (isBelowAll || !node.depth) return hasRoom(node) ? [shown, { target: node.number, where: "into" }] : null;
  const isInto = hasRoom(node) && (node.depth === 1 || Math.abs(share - 0.5) < 0.3);
  if (!isInto && node.depth === 1) return null;
  return [shown, { target: node.number, where: isInto ? "into" : share < 0.5 ? "before" : "after" }];
}

/** Call it on a press. A finger scrolls instead, and has the buttons. @param {PointerEvent} press @param {string} name @param {(drop: Drop) => void} dropped */
export function mayDrag(press, name, dropped) {
  if (press.button !== 0 || press.pointerType === "touch") return;
  const [ghost, listening] = [element("div", "ghost", name), new AbortController()];
  /** @type {[Element, Drop] | null} */
  let drop = null;
  const end = () => {
    listening.abort();
    ghost.remove();
    drop?.[0].removeAttribute("data-drop");
  };
  addEventListener("pointermove", (event) => {
    if (!ghost.isConnected && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) < STILL_A_CLICK) return;
    Object.assign(document.body.appendChild(ghost).style, { left: `${event.clientX + 12}px`, top: `${event.clientY + 6}px` });
    drop?.[0].removeAttribute("data-drop");
    drop = dropAt(event);
    drop?.[0].setAttribute("data-drop", drop[1].where);
    const outline = drop?.[0].closest("#outline");
    const { top = -Infinity, bottom = Infinity } = outline?.getBoundingClientRect() ?? {};
    outline?.scrollBy(0, 12 * (Number(event.clientY > bottom - SCROLLING_EDGE) - Number(event.clientY < top + SCROLLING_EDGE)));
  }, listening);
  addEventListener("pointerup", () => {
    end();
    if (drop) dropped(drop[1]);
  }, listening);
  addEventListener("pointercancel", end, listening);
  document.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    event.preventDefault();
    end();
  }, listening);
}
