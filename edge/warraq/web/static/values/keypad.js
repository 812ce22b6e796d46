// The keys on the screen, for a kiosk that has no others.
import { button, el, fill } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { typeInto } from "./boxes.js";
import { inDigits, isNumber } from "./text.js";

/** @import { Control, Layout } from "./types.js" */

/** @type {Record<string, {name: string, rows: string[], next: string}>} */
const BOARDS = {
  arabic: { name: "أ ب ت", rows: ["ضصثقفغعهخحجد", "شسيبلاتنمكطذ", "ئءؤرىةوزظأإآ"], next: "digits" },
  digits: { name: "123", rows: ["1234567890", "-/.،:()"], next: "latin" },
  latin: { name: "abc", rows: ["1234567890", "qwertyuiop", "asdfghjkl", "zxcvbnm@."], next: "capitals" },
  capitals: { name: "ABC", rows: ["!#$%&*+=?_", "QWERTYUIOP", "ASDFGHJKL", "ZXCVBNM"], next: "arabic" },
};
const CODE_ROWS = ["1234567890", "QWERTYUIOP", "ASDFGHJKL", "ZXCVBNM"];

/**
 * @param {Control["boxes"]} boxes
 * @param {Layout} layout
 * @param {boolean} isArabic
 */
export function keypad(boxes, layout, isArabic) {
  const node = el("div", { className: "keypad", onmousedown: (event) => event.preventDefault() }); // the caret stays
  let box = boxes[0];
  for (const each of boxes) each.addEventListener("focus", () => (box = each));

  /** @param {string} key */
  const press = (key) => {
    if (key === "Backspace" && !box.value) box = boxes[boxes.indexOf(box) - 1] ?? box;
    box.focus();
    typeInto(box, key);
  };
  const rubOut = Object.assign(
    button("⌫", () => press("Backspace"), "wide"),
    { ariaLabel: say("value.rub_out") },
  );
  /**
   * @param {string[]} rows
   * @param {HTMLElement[]} more for the end of the last row
   */
  const draw = (rows, ...more) => {
    const keys = rows.map((row) => [...row].map((key) => /** @type {HTMLElement} */ (button(key, () => press(key)))));
    keys[keys.length - 1].push(...more, rubOut);
    for (const key of keys.flat()) key.tabIndex = -1; // whoever has a Tab key has the others too
    fill(node, ...keys.map((row) => el("div", { className: "keys" }, ...row)));
  };
  /** @param {string} name */
  const drawLetters = (name) => {
    const { rows, next } = BOARDS[name];
    const other = layout.kind === "letters" ? [] : [button(BOARDS[next].name, () => drawLetters(next), "switch")];
    draw(
      rows.length < 4 ? [...rows, ""] : rows,
      ...other,
      button(say("value.space"), () => press(" "), "wide"),
    );
  };

  if (isNumber(layout)) draw([inDigits("12345", isArabic), inDigits("67890", isArabic), layout.decimals ? "." : ""]);
  else if (layout.kind === "code") draw(CODE_ROWS);
  else drawLetters(["secret", "barcode"].includes(layout.kind) ? "latin" : "arabic");
  return node;
}
