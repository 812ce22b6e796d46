// The widget for a choice, a tick or a signature.
import { el } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { inDigits, labelOf, shown } from "./text.js";

/** @import { Control, Layout, Value } from "./types.js" */

/**
 * The keys 1 to 9 pick too. With no `value`, nothing is picked at first.
 * @param {Layout} layout
 * @param {Value | undefined} value
 * @returns {Control}
 */
export function optionsControl(layout, value) {
  const { options, multiple } = layout;
  const all = options ? [...options, ...(multiple ? [] : [null])] : [true, false];
  const name = `options-${crypto.getRandomValues(new Uint32Array(1))}`;
  const inputs = all.map(() => el("input", { name, type: multiple ? "checkbox" : "radio" }));
  const labels = all.map((option, at) => {
    const text = option === null ? say("value.none") : shown(option, layout);
    return el("label", {}, inputs[at], el("bdi", {}, text), at < 9 && el("kbd", { ariaHidden: "true" }, `${at + 1}`));
  });
  const node = el("div", { className: "options", role: "group", ariaLabel: labelOf(layout) }, ...labels);

  /** @param {Value} given */
  const write = (given) => {
    /** @type {unknown[]} */
    const picked = Array.isArray(given) ? given : [options ? given : Boolean(given)];
    inputs.forEach((input, at) => (input.checked = picked.includes(all[at])));
  };
  const read = () => {
    const picked = all.filter((_, at) => inputs[at].checked);
    return multiple ? picked.map(String) : picked[0];
  };
  /** @param {string} key */
  const type = (key) => {
    const input = inputs[Number(inDigits(key, false)) - 1];
    input?.focus();
    input?.click();
  };
  node.addEventListener("keydown", (event) => {
    if (!event.altKey && !event.ctrlKey && !event.repeat) type(digitOf(event));
  });
  if (value !== undefined) write(value);
  const focus = () => (inputs.find((input) => input.checked) ?? inputs[0]).focus();
  return { node, boxes: [], read, write, type, focus };
}

/**
 * The digit on the key that was pressed, whatever the keyboard's layout makes of it; or "".
 * @param {KeyboardEvent} event
 */
export function digitOf({ code, key }) {
  return /^[0-9٠-٩۰-۹]$/.test(key) ? inDigits(key, false) : (code.match(/^Digit(\d)$/)?.[1] ?? "");
}
