// A dialog for one value, with the keypad of its kind.
import { openDialog } from "../shared/dialog.js";
import { button, el, fill } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { request } from "../shared/request.js";
import { paged } from "../shared/touch.js";
import { boxControl, partsControl, partsOf } from "./boxes.js";
import { keypad } from "./keypad.js";
import { optionsControl } from "./options.js";
import { isPicked, labelOf, refusalOf } from "./text.js";

/** @import { Control, Layout, Value } from "./types.js" */

/**
 * @typedef {object} Setting
 * @property {Node | null} [picture]
 * @property {boolean} [isArabic] of the digits
 * @property {number[]} [doubtful] positions in the value, of which the first is selected
 * @property {{form: string, field: string} | false} [list] to search, if the field has one
 */

const ENTRIES_SHOWN = 4; // as many as fit on one row of a small screen

/**
 * The entries of a field's list that are nearest to some text.
 * @param {{form: string, field: string}} list
 * @param {string} q
 * @returns {Promise<string[]>}
 */
export async function searchList(list, q) {
  const answer = await request(`/v1/list?${new URLSearchParams({ ...list, q })}`).catch(() => ({ entries: [] }));
  return answer.entries;
}

/**
 * The dialog stays open, with what was typed and the reason, until `save` takes the value.
 * @param {Layout} layout
 * @param {Value | undefined} value
 * @param {(value: Value, isUnlisted: boolean) => unknown} save
 * @param {Setting} setting
 */
export function edit(layout, value, save, { picture, isArabic = false, doubtful = [], list } = {}) {
  const control = controlFor(layout, value, isArabic, doubtful);
  const problem = el("p", { className: "problem", role: "alert" });
  let isSaving = false;

  const submit = async (given = control.read(), isUnlisted = false) => {
    if (isSaving) return;
    if (given === undefined || (isUnlisted && !String(given).trim())) {
      problem.textContent = say(isUnlisted ? "value.type_it_first" : "value.pick_first");
      return;
    }
    isSaving = true;
    try {
      await save(given, isUnlisted);
      dialog.close();
    } catch (error) {
      problem.textContent = refusalOf(error, layout);
    }
    isSaving = false;
  };
  for (const box of control.boxes) box.inputMode = "none";
  control.node.addEventListener("input", () => fill(problem));
  control.node.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.shiftKey) return;
    event.preventDefault();
    if (!event.repeat) submit();
  });
  const dialog = openDialog(
    { className: "editor", ariaLabel: labelOf(layout) },
    el("div", { className: "heading" }, el("h2", {}, labelOf(layout)), problem),
    picture,
    isPicked(layout) ? paged(control.node) : control.node,
    list && listEntries(control, list, submit),
    !isPicked(layout) && keypad(control.boxes, layout, isArabic),
    el(
      "div",
      { className: "row" },
      button(say("cancel"), () => dialog.close()),
      list && button(say("value.not_listed"), () => submit(control.read(), true)),
      button(say("save"), () => submit(), "main"),
    ),
  );
  control.focus();
  // With a keypad, one key must not wipe all that is there.
  const [box, ...others] = control.boxes;
  if (box && !others.length && !doubtful.length) box.setSelectionRange(box.value.length, box.value.length);
}

/**
 * @param {Layout} layout
 * @param {Value | undefined} value
 * @param {boolean} isArabic
 * @param {number[]} doubtful
 */
function controlFor(layout, value, isArabic, doubtful) {
  if (isPicked(layout)) return optionsControl(layout, value);
  const isInParts = partsOf(layout).length > 0 && !doubtful.length;
  return isInParts ? partsControl(layout, value, isArabic) : boxControl(layout, value, { isArabic, doubtful });
}

/**
 * @param {Control} control
 * @param {{form: string, field: string}} list
 * @param {(entry: string) => void} pick
 */
function listEntries(control, list, pick) {
  const node = el("div", { className: "found" });
  const search = async () => {
    const asked = String(control.read());
    const entries = (await searchList(list, asked)).slice(0, ENTRIES_SHOWN);
    if (asked === control.read()) fill(node, ...entries.map((entry) => button(entry, () => pick(entry))));
  };
  control.node.addEventListener("input", search);
  search();
  return node;
}
