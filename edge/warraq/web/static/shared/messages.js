// What the screens say, from one file of messages for each language. The language in use is the page's `lang`.
import { button, fill, pressed } from "./dom.js";

/** @typedef {Record<string, string | number>} Details */

const LANGUAGES = { ar: "العربية", en: "English", fr: "Français" };

/** @param {string} language */
const load = async (language) => [language, await (await fetch(`/static/locales/${language}.json`)).json()];

/** @type {Record<string, Record<string, string>>} */
const MESSAGES = Object.fromEntries(await Promise.all(Object.keys(LANGUAGES).map(load)));

export const language = () => document.documentElement.lang;

/** @param {string} key */
export const canSay = (key) => Object.hasOwn(MESSAGES[language()], key);

/**
 * The message, with each {name} filled in. A detail keeps its own direction, so a Latin name cannot jumble Arabic.
 * @param {string} key
 * @param {Details} details
 */
export function say(key, details = {}) {
  if (!canSay(key)) {
    console.error(`missing message: ${key}`); // which fails a browser test
    return key;
  }
  return MESSAGES[language()][key].replace(/\{(\w+)\}/g, (_, name) => `\u2068${details[name] ?? ""}\u2069`);
}

/**
 * Why a request failed, by its code. The server's own sentence is English, and is never shown.
 * @param {unknown} error
 */
export function sayError(error) {
  const { problem = "", details = {} } = /** @type {{problem?: string, details?: Details}} */ (error);
  if (!problem) console.error(error);
  return say([`error.${problem}`, `why.${problem}`].find(canSay) ?? "error.failed", details);
}

/**
 * Why a field is in review. A code with no message here, such as a template's own rule, brings its own words.
 * @param {{problem?: string, reason?: string}} field
 */
export const sayReason = ({ problem, reason = "" }) => (canSay(`why.${problem}`) ? say(`why.${problem}`) : reason);

/**
 * Also fills in the text of each `data-say` node, and the accessible name of each `data-say-label` one.
 * @param {string} code
 */
export function setLanguage(code) {
  Object.assign(document.documentElement, { lang: code, dir: code === "ar" ? "rtl" : "ltr" });
  for (const node of document.querySelectorAll("[data-say]")) {
    node.textContent = say(node.getAttribute("data-say") ?? "");
  }
  for (const node of document.querySelectorAll("[data-say-label]")) {
    node.setAttribute("aria-label", say(node.getAttribute("data-say-label") ?? ""));
  }
}

/**
 * Puts a button for each language into `holder`, and starts in the language that was last chosen on this screen.
 * @param {HTMLElement} holder
 * @param {() => void} redraw is called after each change
 * @param {{remember?: boolean}} options a kiosk that strangers share should not remember
 */
export function offerLanguages(holder, redraw, { remember = true } = {}) {
  const memory = `language ${location.pathname}`;
  const buttons = Object.entries(LANGUAGES).map(([code, name]) => {
    const choose = () => {
      if (remember) localStorage.setItem(memory, code);
      show(code);
      redraw();
    };
    return Object.assign(button(name, choose, "quiet"), { lang: code });
  });
  /** @param {string} code */
  const show = (code) => {
    setLanguage(code);
    for (const node of buttons) pressed(node, node.lang === code);
  };
  fill(holder, ...buttons);
  const last = (remember && localStorage.getItem(memory)) || "";
  show(Object.hasOwn(LANGUAGES, last) ? last : "ar");
  return show;
}
