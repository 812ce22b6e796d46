// Dialogs drawn by the page, since the browser's own cannot be answered on a kiosk with no keyboard.
import { button, el } from "./dom.js";
import { say } from "./messages.js";
import { holdOff } from "./touch.js";

/** @typedef {{value: string, text: string, className?: string}} Answer */

/** While one is, the keys of the page behind it must do nothing. */
export const isDialogOpen = () => document.querySelector("dialog[open]") !== null;

/**
 * It leaves the page when it is closed.
 * @param {Partial<HTMLDialogElement>} properties
 * @param {import("./dom.js").Child[]} children
 * @returns {HTMLDialogElement}
 */
export function openDialog(properties, ...children) {
  const dialog = el("dialog", { ...properties, onclose: () => dialog.remove() }, ...children);
  document.body.append(dialog);
  dialog.showModal();
  holdOff(dialog);
  return dialog;
}

/** As Escape would, and with nothing of them left in the page. */
export function closeDialogs() {
  for (const dialog of document.querySelectorAll("dialog")) {
    dialog.close();
    dialog.remove();
  }
}

/**
 * Resolves to the value of the answer that was chosen, or to "" after Escape. The first answer has the focus.
 * @param {{title: string, content?: import("./dom.js").Child[], answers?: Answer[], className?: string}} parts
 * @returns {Promise<string>}
 */
export function showDialog({ title, content = [], answers = [{ value: "", text: say("close") }], className = "" }) {
  const buttons = answers.map(({ value, text, className }) => button(text, () => dialog.close(value), className));
  buttons[0].autofocus = true;
  const dialog = openDialog(
    { className, ariaLabel: title },
    el("h2", {}, title),
    content.length > 0 && el("div", { className: "content", tabIndex: 0 }, ...content),
    el("div", { className: "row" }, ...buttons),
  );
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue)));
}

/**
 * Whether they agree to something that is hard to undo. The safe answer has the focus.
 * @param {string} question
 * @param {string} yes
 * @param {import("./dom.js").Child[]} content
 */
export async function confirmed(question, yes, ...content) {
  const answers = [
    { value: "", text: say("cancel") },
    { value: "yes", text: yes, className: "danger" },
  ];
  return (await showDialog({ title: question, content, answers })) === "yes";
}
