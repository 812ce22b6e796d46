// Boxes, and the boxes of a field.

/** @import {Box, Keys} from "./types.js" */

export const SMALLEST = 3;

/** @param {number[]} sides */
export const tenths = (sides) => sides.map((side) => Math.round(side * 10) / 10);

/** @param {Box} box @param {number} axis */
export const endOf = (box, axis) => box[axis] + box[axis + 2];

/** @param {Box[]} boxes */
export function around(boxes) {
  const starts = [0, 1].map((axis) => Math.min(...boxes.map((box) => box[axis])));
  const lengths = [0, 1].map((axis) => Math.max(...boxes.map((box) => endOf(box, axis))) - starts[axis]);
  return tenths([...starts, ...lengths]);
}

/** @param {Box} a @param {Box} b */
export const overlap = (a, b) =>
  [0, 1].every((axis) => Math.min(endOf(a, axis), endOf(b, axis)) - Math.max(a[axis], b[axis]) > 0.01);

/** The box between two corners. @param {number[]} a @param {number[]} b */
export const spanned = (a, b) =>
  tenths(
    [0, 1]
      .map((axis) => Math.min(a[axis], b[axis]))
      .concat([0, 1].map((axis) => Math.max(SMALLEST, Math.abs(a[axis] - b[axis])))),
  );

/**
 * Every box that the template gives for it, with those of a table's columns.
 * @param {Keys} field
 * @returns {Box[]}
 */
export const boxesOf = (field) => [
  ...(field.box ? [field.box] : []),
  ...(field.boxes ?? []),
  ...(field.column ?? []).flatMap(boxesOf),
];

/** @param {Keys} field */
export const isPlaced = (field) => Boolean(field.box ?? field.boxes);

/** @param {Keys} field */
export const outlineOf = (field) => around(boxesOf(field));

/** @param {Box} box @param {Box} sides */
export const assign = (box, sides) => void box.splice(0, 4, ...tenths(sides));

/** @param {Box[]} boxes @param {number[]} by */
export function shift(boxes, by) {
  for (const box of boxes) assign(box, [box[0] + by[0], box[1] + by[1], box[2], box[3]]);
}

/**
 * Moves and scales boxes as `from` becomes `to`. Edges are rounded, not lengths, so that neighbours never overlap.
 * @param {Box[]} boxes @param {Box} from @param {Box} to
 */
export function stretch(boxes, from, to) {
  /** @param {number} at @param {number} axis */
  const mapped = (at, axis) => to[axis] + ((at - from[axis]) * to[axis + 2]) / from[axis + 2];
  for (const box of boxes) {
    const [left, top] = tenths([0, 1].map((axis) => mapped(box[axis], axis)));
    const [right, bottom] = tenths([0, 1].map((axis) => mapped(endOf(box, axis), axis)));
    assign(box, [left, top, right - left, bottom - top]);
  }
}

/** Keeps a table's columns within its first row, or later rows would overlap. @param {Keys} table */
export function fitColumns(table) {
  const bottom = table.box[1] + Math.floor((table.box[3] / table.rows) * 10 + 1e-6) / 10;
  for (const box of table.column.flatMap(boxesOf))
    assign(box, [box[0], box[1], box[2], Math.min(box[3], bottom - box[1])]);
}

/** @param {Keys} field @param {Box} to */
export function resize(field, to) {
  stretch(boxesOf(field), outlineOf(field), to);
  if (field.column && field.box) fitColumns(field);
}

/**
 * A box like `model` that is on the page and clear of the others, as near to it as can be.
 * @param {Box} model @param {Box[]} others @param {number[]} size
 */
export function freeBoxNear(model, others, size) {
  const [x, y, width, height] = model;
  const steps = Array.from({ length: 12 }, (_, count) => count + 1);
  const places = steps.flatMap((step) => [
    [-step, 0],
    [0, step],
    [step, 0],
    [0, -step],
  ]);
  const boxes = places.map(([across, down]) =>
    tenths([x + across * (width + 1), y + down * (height + 1), width, height]),
  );
  const isOnPage = (/** @type {Box} */ box) => [0, 1].every((axis) => box[axis] >= 0 && endOf(box, axis) <= size[axis]);
  return boxes.find((box) => isOnPage(box) && !others.some((other) => overlap(box, other))) ?? boxes[0];
}
