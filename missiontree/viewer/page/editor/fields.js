import { byId, element } from "#dom";

/**
 * @typedef {object} Field
 * @property {string} name
 * @property {() => string} read
 * @property {(text: string) => boolean | void} write  false if the text makes no sense yet
 * @property {string} [unit]
 * @property {string} [hint]
 * @property {string} [placeholder]
 * @property {string[]} [choices]
 * @property {string} [list]  the id of a datalist
 * @property {boolean} [isFlag]
 * @property {HTMLElement} [button]
 */

/** @type {(() => void)[]} */
let refreshers = [];
let shownFor = "";

/** Builds the form anew only when it is about something else, so that typing in it is never disturbed. @param {string} subject @param {() => HTMLElement[]} build */
export function showForm(subject, build) {
  if (subject !== shownFor) {
    const focused = byId("form").contains(document.activeElement) ? document.activeElement?.id : "";
    [shownFor, refreshers] = [subject, []];
    byId("form").replaceChildren(...build());
    if (focused) document.getElementById(focused)?.focus();
  }
  for (const refresh of refreshers) refresh();
}

/** Makes the next `showForm` build anew, as after an undo. */
export const forgetForm = () => void (shownFor = "");

/** @param {string} text @param {() => void} act @param {string} title */
export function button(text, act, title = "") {
  return Object.assign(element("button", "quiet", text), { onclick: act, title });
}

/** Each key press is written at once. Esc puts back what was there. @param {Field} field */
export function fieldRow({ name, read, write, unit, hint, placeholder = "", choices, list, isFlag, button: extra }) {
  const box = Object.assign(element("input"), { placeholder, autocomplete: "off", spellcheck: false });
  const menu = element("select");
  const input = choices ? menu : box;
  let before = "";
  input.id = `field-${name}`;
  if (list) box.setAttribute("list", list);
  if (isFlag) box.type = "checkbox";
  input.oninput = () => (input.ariaInvalid = String(write(isFlag ? String(box.checked) : input.value) === false));
  input.onfocus = () => (before = read());
  box.onkeydown = (event) => {
    if (isFlag || (event.key !== "Escape" && event.key !== "Enter")) return;
    if (event.ctrlKey || event.metaKey) return;
    if (event.key === "Escape" && box.value !== before) write((box.value = before));
    event.preventDefault();
    byId(byId("form").dataset.of ?? "outline").focus();
  };
  refreshers.push(() => {
    if (document.activeElement === input && input.dataset.isFilled) return;
    const options = [...new Set([...(choices ?? []), read()])];
    if (choices) menu.replaceChildren(...options.map((each) => new Option(each || placeholder, each)));
    [input.value, box.checked, input.dataset.isFilled, input.ariaInvalid] = [read(), read() === "true", "yes", "false"];
  });
  const label = Object.assign(element("label", "", name), { htmlFor: input.id });
  const beside = [...(unit ? [element("i", "faint", unit)] : []), ...(extra ? [extra] : [])];
  return element("div", "field", "", label, element("span", "", "", input, ...beside), ...(hint ? [element("small", "", hint)] : []));
}

/**
 * Resolves to null if it is declined.
 * @param {string} question @param {string} agreement @param {string | null} suggestion  null if no text is wanted
 * @returns {Promise<string | null>}
 */
export function ask(question, agreement, suggestion) {
  const [dialog, answer] = [/** @type {HTMLDialogElement} */ (byId("question")), /** @type {HTMLInputElement} */ (byId("answer"))];
  [byId("question-text").textContent, byId("agree").textContent] = [question, agreement];
  [answer.hidden, answer.value, dialog.returnValue] = [suggestion === null, suggestion ?? "", ""];
  dialog.showModal();
  if (suggestion === null) byId("decline").focus(); // so that a stray Enter agrees to nothing
  else answer.select();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue ? answer.value.trim() : null)));
}
