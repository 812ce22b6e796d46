// The inputs of the panel. Each has a `name`, by which it gets the focus back when the panel is drawn again.
import { button, el } from "../shared/dom.js";
import { say } from "../shared/messages.js";

/** @import {Child} from "../shared/dom.js" */

/** @param {string} text @param {Child[]} controls */
export const labelled = (text, ...controls) => el("label", {}, el("span", {}, text), ...controls);

/** @param {string} text @param {Child[]} content */
export const group = (text, ...content) => el("fieldset", {}, el("legend", {}, text), ...content);

/** @param {string} text */
export const western = (text) =>
  text.replace(/[٠-٩۰-۹]/g, (digit) => String(digit.charCodeAt(0) % 16)).replace("٫", ".");

/**
 * @param {string} name
 * @param {any} value
 * @param {(text: string, input: HTMLElement) => void} typed
 * @param {Partial<HTMLInputElement>} more
 */
export function textInput(name, value, typed, more = {}) {
  const input = el("input", { name, dir: "auto", autocomplete: "off", value: value?._literal ?? value ?? "", ...more });
  input.oninput = () => typed(input.value, input);
  return input;
}

/**
 * A value that is not among the choices is offered too, so that nothing changes by being shown.
 * @param {string} name
 * @param {string} value
 * @param {string[][]} choices each a value and its words
 * @param {(value: string) => void} chosen
 */
export function select(name, value, choices, chosen, ariaLabel = "") {
  const all = choices.some(([known]) => known === value) ? choices : [...choices, [value, value]];
  const node = el("select", { name }, ...all.map(([value, text]) => el("option", { value }, text)));
  node.onchange = () => chosen(node.value);
  return Object.assign(node, { value }, ariaLabel && { ariaLabel });
}

/** A button that shows a sign, and says what it does. @param {string} sign @param {string} key @param {() => void} action */
export const signButton = (sign, key, action, name = "") =>
  Object.assign(button(sign, action, "sign"), { ariaLabel: say(key), title: say(key), name });

/** @returns {Promise<{name: string, file: string} | null>} with the file in base 64; null if none was chosen */
export function pickFile() {
  return new Promise((resolve, reject) => {
    const input = el("input", { type: "file", oncancel: () => resolve(null) });
    input.onchange = () => {
      const [chosen] = input.files ?? [];
      const reader = new FileReader();
      reader.onload = () => resolve({ name: chosen.name, file: String(reader.result).split(",")[1] ?? "" });
      reader.onerror = () => reject({ problem: "bad_file" });
      reader.readAsDataURL(chosen);
    };
    input.click();
  });
}
