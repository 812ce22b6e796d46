// Adding, removing, ordering and aligning the selected fields.
import { say } from "../shared/messages.js";
import { nameFor, setKind, titleOf } from "./fields.js";
import { boxesOf, endOf, freeBoxNear, isPlaced, outlineOf, resize, shift } from "./geometry.js";

/** @import {Draft} from "./draft.js" */
/** @import {Box, Keys} from "./types.js" */

const NEW_BOX = [80, 15, 50, 10];

/** @param {Draft} draft @param {Keys} field @param {string} kind */
export const changeKind = (draft, field, kind) => setKind(field, kind, draft.setup, [say("yes"), say("no")]);

/** After the selected field, or else at the end. @param {Draft} draft @param {Keys} keys */
export function insert(draft, keys) {
  const last = draft.selection.at(-1);
  const after = last ? draft.fields.indexOf(draft.tableOf(last) ?? last) + 1 : draft.fields.length;
  const field = { name: nameFor(keys, draft.fields), ...keys, _isNew: true };
  field.name = nameFor(field, draft.fields);
  draft.edit(() => {
    draft.fields.splice(after, 0, field);
    draft.selection = [field];
  });
}

/** @param {Draft} draft @param {string} kind @param {Box} [box] @param {number} page */
export function addField(draft, kind, box, page = 1) {
  const needsBox = draft.hasBlank && !["section", "calculate"].includes(kind);
  const place = box ?? (needsBox ? freeBoxNear(NEW_BOX, draft.boxesOn(page), draft.layout.sizes[page - 1]) : null);
  insert(draft, changeKind(draft, { ...(place && { box: place }), ...(page > 1 && { page }) }, kind));
}

/** On a blank, it takes half of the last column's room. @param {Draft} draft @param {Keys} table */
export function addColumn(draft, table) {
  draft.edit(() => {
    const last = table.column.at(-1);
    /** @type {Keys} */
    const column = { name: nameFor({ kind: "column" }, table.column), kind: "text", _isNew: true };
    if (isPlaced(last)) {
      const [x, y, width, height] = outlineOf(last);
      const half = Math.round(width * 5) / 10;
      resize(last, [x + half, y, width - half, height]);
      column.box = [x, y, half, height];
    }
    table.column.push(column);
    draft.selection = [column];
  });
}

/** A table goes with its last column. @param {Draft} draft */
export function removeSelected(draft) {
  draft.edit(() => {
    const kept = (/** @type {Keys} */ field) => !draft.selection.includes(field);
    for (const table of draft.fields.filter((field) => field.column)) table.column = table.column.filter(kept);
    draft.values.field = draft.fields.filter((field) => kept(field) && field.column?.length !== 0);
  });
}

/** @param {Draft} draft @param {Keys} field @param {number} step */
export function reorder(draft, field, step) {
  const list = draft.siblingsOf(field);
  const at = list.indexOf(field);
  if (list[at + step]) draft.edit(() => list.splice(at + step, 0, ...list.splice(at, 1)));
}

/** Those with a box of their own; a column moves with its table. @param {Draft} draft */
export const movable = (draft) =>
  draft.selection.filter((field) => isPlaced(field) && !draft.selection.some((table) => table.column?.includes(field)));

/** @param {Draft} draft @param {number[]} by */
export const nudge = (draft, by) => draft.edit(() => shift(movable(draft).flatMap(boxesOf), by), "arrow keys");

/** Each gives a box its new sides, from those of the first that was selected. @type {Record<string, (box: Box, model: Box) => Box>} */
export const ALIGNMENTS = {
  right: (box, model) => box.with(0, endOf(model, 0) - box[2]),
  left: (box, model) => box.with(0, model[0]),
  top: (box, model) => box.with(1, model[1]),
  bottom: (box, model) => box.with(1, endOf(model, 1) - box[3]),
  width: (box, model) => box.with(2, model[2]),
  height: (box, model) => box.with(3, model[3]),
};

/** @param {Draft} draft @param {string} alignment */
export function align(draft, alignment) {
  const [model, ...others] = movable(draft);
  draft.edit(() => others.forEach((field) => resize(field, ALIGNMENTS[alignment](outlineOf(field), outlineOf(model)))));
}

/** @param {Draft} draft */
export const canJoin = (draft) =>
  draft.selection.every(
    (field) =>
      (field.kind === "checkbox" ? field.box : field.kind === "choice" && field.boxes) &&
      !draft.tableOf(field) &&
      draft.pageOf(field) === draft.pageOf(draft.selection[0]),
  );

/** Tick boxes and choices become the options of the first. @param {Draft} draft */
export function joinIntoChoice(draft) {
  const [first, ...others] = draft.selection;
  const names = draft.selection.flatMap((field) => field.options ?? [titleOf(field)]);
  const labels = draft.selection.flatMap((field) => field.option_labels ?? field.options ?? [titleOf(field)]);
  const boxes = draft.selection.flatMap((field) => field.boxes ?? [field.box]);
  draft.edit(() => {
    const options = names.map((name, at) => (names.indexOf(name) === at ? name : `${name} (${at + 1})`));
    for (const key of ["box", "option_labels", "option_labels_en", "_options"]) delete first[key];
    Object.assign(
      first,
      { kind: "choice", options, boxes },
      String(labels) !== String(names) && { option_labels: labels },
    );
    draft.values.field = draft.fields.filter((field) => !others.includes(field));
  });
}
