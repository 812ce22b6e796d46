// The options of a choice. Each is one row, and its tick box and printed names go wherever the row goes.
import { button, el } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { group, signButton, textInput } from "./controls.js";
import { replaceInRules } from "./fields.js";
import { freeBoxNear } from "./geometry.js";

/** @import {Draft} from "./draft.js" */
/** @import {Keys} from "./types.js" */

const LABELS = ["option_labels", "option_labels_en"];
const IN_STEP = ["options", "_options", "boxes", ...LABELS];

/**
 * On a blank, options with no boxes take their squares by order, which an edit would change. This pins each to its own.
 * @param {Draft} draft
 * @param {Keys} field
 * @returns {boolean} whether the options may now be reordered, added and removed
 */
function pin(draft, field) {
  if (field.boxes || !draft.hasBlank) return true;
  const slots = draft.placeOf(field)?.slots;
  if (slots?.length !== field.options.length || !slots) return false;
  field.boxes = slots.map(([x, y, width, height]) => {
    const [left, top] = [x, y].map((side) => Math.ceil(side * 10 - 0.01));
    const lengths = [Math.floor((x + width) * 10 + 0.01) - left, Math.floor((y + height) * 10 + 0.01) - top];
    return [left, top, ...lengths.map((length) => Math.max(30, length))].map((side) => side / 10);
  });
  delete field.box;
  return true;
}

/** @param {Draft} draft @param {Keys} field @param {(list: any[], key: string) => unknown} change */
const inStep = (draft, field, change) =>
  draft.edit(() => pin(draft, field) && IN_STEP.forEach((key) => field[key] && change(field[key], key)));

/** @param {Draft} draft @param {Keys} field */
function add(draft, field) {
  let number = field.options.length + 1;
  while (field.options.includes(String(number))) number++;
  const page = draft.pageOf(field);
  const box = () => freeBoxNear(field.boxes.at(-1), draft.boxesOn(page), draft.layout.sizes[page - 1]);
  inStep(draft, field, (list, key) => list.push(key === "boxes" ? box() : key === "_options" ? null : String(number)));
}

/** Rules that test for it follow. @param {Draft} draft @param {Keys} field @param {number} at @param {string} value */
function rename(draft, field, at, value) {
  const old = field.options[at];
  const isAlone = (/** @type {string} */ it) =>
    field.options.every((/** @type {string} */ other, /** @type {number} */ place) => place === at || other !== it);
  if (isAlone(old) && isAlone(value) && !value.includes("'")) {
    for (const test of [`selected(\${${field.name}}, `, `\${${field.name}} = `, `\${${field.name}} != `]) {
      replaceInRules(draft.entries, `${test}'${old}'`, `${test}'${value}'`);
    }
  }
  field.options[at] = value;
}

/** @param {Draft} draft @param {Keys} field @param {number} at */
function row(draft, field, at) {
  /** @param {string} key */
  const input = (key) => {
    /** @param {string} text */
    const set = (text) => (key === "options" ? rename(draft, field, at, text.trim()) : (field[key][at] = text));
    const ariaLabel = `${say(`designer.key.${key}`)} ${at + 1}`;
    return textInput(`${key}.${at}`, field[key][at], (text, node) => draft.edit(() => set(text), node), { ariaLabel });
  };
  /** @param {string} sign @param {string} words @param {number} step */
  const mover = (sign, words, step) => {
    const move = () => inStep(draft, field, (list) => list.splice(at + step, 0, ...list.splice(at, 1)));
    return Object.assign(signButton(sign, words, move, `${words}.${at}`), { disabled: !(at + step in field.options) });
  };
  const remove = signButton("✕", "designer.remove_option", () => inStep(draft, field, (list) => list.splice(at, 1)));
  remove.disabled = field.options.length === 1;
  const inputs = el("div", {}, ...["options", ...LABELS].filter((key) => field[key]).map(input));
  return el(
    "div",
    { className: "option" },
    el("b", {}, String(at + 1)),
    inputs,
    mover("↑", "designer.option_up", -1),
    mover("↓", "designer.option_down", 1),
    remove,
  );
}

/** @param {Draft} draft @param {Keys} field */
export function optionsEditor(draft, field) {
  /** @param {string} key */
  const offer = (key) =>
    !field[key] && button(`+ ${say(`designer.key.${key}`)}`, () => draft.edit(() => (field[key] = [...field.options])));
  const rows = Array.from(field.options ?? [], (_, at) => row(draft, field, at));
  const actions = el(
    "div",
    { className: "row" },
    button(say("designer.add_option"), () => add(draft, field)),
    ...LABELS.map(offer),
  );
  return Object.assign(group(say("designer.options"), ...rows, actions), { name: "options" });
}
