// The list of fields, and the panel for what is selected in it.
import { button, byId, el, fill, pressed } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { group } from "./controls.js";
import { ALIGNMENTS, addColumn, align, canJoin, joinIntoChoice, movable, removeSelected, reorder } from "./editing.js";
import { faultyFields } from "./faults.js";
import { keysOf, titleOf } from "./fields.js";
import { control, wordsForValue } from "./keys.js";

/** @import {Draft} from "./draft.js" */
/** @import {Keys} from "./types.js" */

const FORM = [
  "title",
  "title_en",
  "id",
  "instructions",
  "instructions_en",
  "paper",
  "layout",
  "logo",
  "register",
  "risk",
];
const PRINTED_ONLY = ["instructions", "instructions_en", "logo", "hint", "hint_en", "lines", "layout"];

/** Draws again, and gives the focus back to the control of the same name. @param {HTMLElement} holder @param {import("../shared/dom.js").Child[]} nodes */
function redraw(holder, nodes) {
  const name = holder.contains(document.activeElement) && document.activeElement?.getAttribute("name");
  fill(holder, ...nodes);
  if (name) controlNamed(holder, name)?.focus({ preventScroll: true });
}

/** @param {HTMLElement} holder @param {string} name @returns {HTMLElement | null} */
export const controlNamed = (holder, name) => holder.querySelector(`[name="${CSS.escape(name)}"]`);

/** @param {Draft} draft */
export function drawList(draft) {
  const faulty = faultyFields(draft, draft.layout.fault);
  const entries = draft.entries.map((field, at) => {
    const node = button(el("bdi", {}, titleOf(field)), (event) =>
      draft.pick(field, event.shiftKey || event.ctrlKey || event.metaKey),
    );
    node.append(el("small", {}, faulty.includes(field) ? "⚠" : "", " ", wordsForValue(field.kind)));
    node.classList.toggle("column", Boolean(draft.tableOf(field)));
    node.classList.toggle("faulty", faulty.includes(field));
    return pressed(Object.assign(node, { name: String(at) }), draft.selection.includes(field));
  });
  const form = Object.assign(
    button(say("designer.the_form"), () => draft.select([])),
    { name: "form" },
  );
  redraw(byId("entries"), [pressed(form, !draft.selection.length), ...entries]);
}

/** @param {Draft} draft */
export function drawPanel(draft) {
  const [first, second] = draft.selection;
  redraw(
    byId("keys"),
    second ? forSeveral(draft) : first ? forField(draft, first) : controls(draft, draft.values, FORM),
  );
  markFault(draft);
}

/** What follows from typing, without moving the caret. @param {Draft} draft */
export function markFault(draft) {
  const { fault } = draft.layout;
  const [field] = draft.selection;
  const isHere = field ? faultyFields(draft, fault).includes(field) : !fault?.fields?.length;
  for (const node of byId("keys").querySelectorAll("input, select, textarea")) {
    node.ariaInvalid = String(isHere && node.getAttribute("name") === fault?.key);
  }
  const name = controlNamed(byId("keys"), "name");
  if (field && name instanceof HTMLInputElement && name !== document.activeElement) name.value = field.name ?? "";
}

/** @param {Draft} draft @param {Keys} owner @param {string[]} keys */
const controls = (draft, owner, keys) =>
  keys
    .filter((key) => key in owner || !draft.hasBlank || !PRINTED_ONLY.includes(key))
    .map((key) => control(draft, owner, key));

/** @param {string} words @param {() => unknown} action */
const action = (words, action, className = "") => Object.assign(button(say(words), action, className), { name: words });

/** @param {Draft} draft @param {Keys} field */
function forField(draft, field) {
  const canChangePage =
    (field.box || field.boxes) && !draft.tableOf(field) && (!draft.hasBlank || draft.layout.sizes.length > 1);
  const actions = el(
    "div",
    { className: "row" },
    action("designer.earlier", () => reorder(draft, field, -1)),
    action("designer.later", () => reorder(draft, field, 1)),
    field.column && action("designer.add_column", () => addColumn(draft, field)),
    action("delete", () => removeSelected(draft), "danger"),
  );
  return [actions, ...controls(draft, field, [...keysOf(field.kind, draft.setup), ...(canChangePage ? ["page"] : [])])];
}

/** @param {Draft} draft */
function forSeveral(draft) {
  const alignments = Object.keys(ALIGNMENTS).map((name) => action(`designer.align.${name}`, () => align(draft, name)));
  return [
    el("h2", {}, say("designer.selected", { count: draft.selection.length })),
    movable(draft).length > 1 && group(say("designer.align"), el("div", { className: "row" }, ...alignments)),
    el(
      "div",
      { className: "row" },
      canJoin(draft) && action("designer.join", () => joinIntoChoice(draft)),
      action("delete", () => removeSelected(draft), "danger"),
    ),
  ];
}
