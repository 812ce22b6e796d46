// The widgets for values that are typed: one box, or one for each part of a date or a time.
import { el } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { inDigits, isNumber, labelOf, runsLeftToRight } from "./text.js";

/** @import { Control, Layout, Value } from "./types.js" */

const YEAR = { name: "year", length: 4 };
const MONTH = { name: "month", length: 2 };
const DAY = { name: "day", length: 2 };
const TIME = ["hour", "minute"].map((name) => ({ name, length: 2 }));

/**
 * From the left, as they stand on the form.
 * @param {Layout} layout
 */
export function partsOf({ kind, order }) {
  if (kind === "date") return order === "dmy" ? [DAY, MONTH, YEAR] : [YEAR, MONTH, DAY];
  return kind === "time" ? TIME : [];
}

/**
 * Does to a box what a key would. "Backspace" rubs out.
 * @param {HTMLInputElement | HTMLTextAreaElement} box
 * @param {string} key
 */
export function typeInto(box, key) {
  const [start, end] = [box.selectionStart ?? 0, box.selectionEnd ?? 0];
  if (key === "Backspace") box.setRangeText("", Math.max(0, start - Number(start === end)), end, "end");
  else box.setRangeText(key, start, end, "end");
  box.dispatchEvent(new InputEvent("input", { bubbles: true, data: key === "Backspace" ? null : key }));
}

/**
 * It takes the focus on its first `doubtful` character, so that one key mends it; with none, all is selected.
 * @param {Layout} layout
 * @param {Value | undefined} value
 * @param {{isArabic?: boolean, doubtful?: number[]}} written
 * @returns {Control}
 */
export function boxControl(layout, value, { isArabic = false, doubtful = [] } = {}) {
  const first = typeof value === "string" ? value : "";
  const box = layout.kind === "text" && !layout.listed ? el("textarea", { rows: 1 }) : el("input");
  const dir = runsLeftToRight(layout) ? "ltr" : "auto";
  const placeholder = partsOf(layout).map(({ name }) => say(`value.${name}`));
  Object.assign(box, { value: first, dir, ariaLabel: labelOf(layout), autocomplete: "off", spellcheck: false });
  box.placeholder = placeholder.join(layout.kind === "time" ? ":" : "/");
  box.className = "box";
  box.readOnly = layout.kind === "calculate";
  if (layout.kind === "secret") box.setAttribute("type", "password");
  if (isNumber(layout)) box.addEventListener("input", () => keepDigits(box, isArabic));

  const doubts = () => (box.value.length === first.length ? doubtful : []);
  /** @param {number | undefined} at */
  const select = (at) => (at === undefined ? box.select() : box.setSelectionRange(at, at + 1));
  return {
    node: box,
    boxes: [box],
    read: () => box.value,
    write: (given) => (box.value = typeof given === "string" ? given : ""),
    type: (key) => typeInto(box, key),
    focus() {
      box.focus();
      select(doubts()[0]);
    },
    goToDoubt(step) {
      const last = (box.selectionEnd ?? 0) - 1; // what is selected, or has just been typed
      const next = step > 0 ? doubts().find((at) => at > last) : doubts().findLast((at) => at < last);
      if (next !== undefined) select(next);
      return next !== undefined;
    },
  };
}

/**
 * For a keypad, where a box for each part is quicker than separators.
 * @param {Layout} layout
 * @param {Value | undefined} value in its printed order
 * @param {boolean} isArabic
 * @returns {Control}
 */
export function partsControl(layout, value, isArabic) {
  const parts = partsOf(layout);
  const boxes = parts.map(({ name, length }) => el("input", { name, size: length, className: "box", dir: "ltr" }));
  boxes.forEach((box, at) => {
    box.onfocus = () => box.select();
    box.oninput = () => {
      const isOver = box.value.length === parts[at].length || /^.+[-/.: ]$/.test(box.value);
      box.value = inDigits(box.value.replace(/^[-/.: ]|[-/.: ]$/g, ""), isArabic);
      if (isOver) boxes[at + 1]?.focus();
    };
  });
  /** @param {Value | undefined} given */
  const write = (given) => {
    const texts = typeof given === "string" ? given.split(/[-/.:]/) : [];
    boxes.forEach((box, at) => (box.value = inDigits(texts[at]?.trim() ?? "", isArabic)));
  };
  const read = () => {
    const texts = boxes.map((box) => box.value);
    return texts.join(texts.filter(Boolean).length < 2 ? "" : layout.kind === "time" ? ":" : "/");
  };
  write(value);
  const labels = boxes.map((box) => el("label", {}, say(`value.${box.name}`), box));
  const node = el("div", { className: "parts" }, ...labels);
  return { node, boxes, read, write, focus: () => boxes[0].focus(), type: (key) => typeInto(boxes[0], key) };
}

/**
 * Whatever digits the keyboard gives, the box shows those of the paper.
 * @param {HTMLInputElement | HTMLTextAreaElement} box
 * @param {boolean} isArabic
 */
function keepDigits(box, isArabic) {
  const text = inDigits(box.value, isArabic);
  if (text === box.value) return;
  const caret = box.selectionEnd;
  box.value = text;
  box.setSelectionRange(caret, caret);
}
