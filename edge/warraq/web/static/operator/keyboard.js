// The operator's keys: those on the screen, for a kiosk that has no others, and the real ones in a hurried hand.
import { button, el } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { edit } from "../values/editor.js";

const TOO_SOON = 300; // ms after something is shown, in which a key can only have been meant for what was there before

/**
 * Puts a button after a plain input, to type into it by touch.
 * @param {HTMLElement} node
 * @param {string} label a message's key
 */
export function offerKeyboard(node, label) {
  const input = /** @type {HTMLInputElement} */ (node);
  const open = () =>
    edit({ kind: input.type === "password" ? "secret" : "words", label: say(label) }, input.value, (text) => {
      input.value = String(text);
      input.dispatchEvent(new Event("input", { bubbles: true }));
    });
  const opener = Object.assign(button(say("value.keyboard"), open), { tabIndex: -1 });
  opener.dataset.say = "value.keyboard";
  input.after(opener);
}

/**
 * A button that names its key, and so is left out of the Tab key's round.
 * @param {import("../shared/dom.js").Child} content
 * @param {string} key
 * @param {() => unknown} action
 */
export function keyed(content, key, action, className = "") {
  const node = Object.assign(button(content, action, className), { tabIndex: -1 });
  node.append(" ", el("kbd", { ariaHidden: "true" }, key));
  return node;
}

/** @param {KeyboardEvent} event */
export const isCharacter = ({ key, altKey, ctrlKey, metaKey }) =>
  (key.length === 1 || key === "لا") && !altKey && !ctrlKey && !metaKey;

/**
 * Whether the key is on a button or a link outside the work, which it is meant to press.
 * @param {KeyboardEvent} event
 */
export const pressesButton = ({ key, target }) =>
  ["Enter", " "].includes(key) && target instanceof Element && target.matches("button:not(.tile), a, summary");

/**
 * Marks a thing busy until it has been on the screen long enough to be looked at. Only then may a key confirm it.
 * @param {HTMLElement} node
 * @param {Promise<unknown>} drawn
 */
export async function settle(node, drawn) {
  const ticket = String(Number(node.dataset.showing ?? 0) + 1);
  node.dataset.showing = ticket;
  node.ariaBusy = "true";
  await drawn;
  await new Promise((resolve) => setTimeout(resolve, TOO_SOON));
  if (node.dataset.showing === ticket) node.ariaBusy = "false";
}

/** @param {HTMLElement} node */
export const isSettled = (node) => node.ariaBusy === "false";

/** The keys that are typed while a save is on its way. Characters are kept for the next box; nothing else is. */
export class TypeAhead {
  isWaiting = false;
  /** @type {string[]} */
  #keys = [];
  #hasRefused = false;

  /** @param {() => void} refuse tells the operator that keys were not taken */
  constructor(refuse) {
    this.refuse = refuse;
  }

  /** @param {KeyboardEvent} event */
  hold(event) {
    const isText = isCharacter(event) || event.key === "Backspace";
    const isCommand =
      ["Enter", "Tab", "PageUp", "PageDown"].includes(event.key) || (event.altKey && event.key !== "Alt");
    if (!isText && !isCommand) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.repeat) return;
    this.#hasRefused ||= isCommand; // and what follows it was meant for a box further on
    if (!this.#hasRefused) this.#keys.push(event.key);
  }

  /** @param {() => Promise<((key: string) => void) | undefined>} move resolves to what takes the keys, if it got there */
  async during(move) {
    if (this.isWaiting) return;
    this.isWaiting = true;
    let type;
    try {
      type = await move();
    } finally {
      this.isWaiting = false;
    }
    const keys = this.#keys.splice(0);
    if (type) keys.forEach(type);
    if (this.#hasRefused || (!type && keys.length > 0)) this.refuse();
    this.#hasRefused = false;
  }
}
