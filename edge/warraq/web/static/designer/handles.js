// The points by which the selected field is reshaped: its corners, and the edges of its cells and columns.
import { hasCells } from "./fields.js";
import { SMALLEST, around, assign, boxesOf, endOf, outlineOf, resize, spanned, stretch, tenths } from "./geometry.js";

/** @import {Draft} from "./draft.js" */
/** @import {Box, Keys} from "./types.js" */

/**
 * @typedef {object} Handle
 * @property {"corner" | "edge"} shape
 * @property {number[]} at
 * @property {(to: number[]) => void} drag changes the field as it was before the drag began
 */

const TOUCHING = 0.9; // mm between two cells that share a rule

/** @param {Draft} draft @param {Keys} field @returns {Handle[]} */
export function handlesOf(draft, field) {
  if (field.kind === "choice" && field.boxes) {
    return field.boxes.flatMap((/** @type {Box} */ box) => corners(box, (to) => assign(box, to)).slice(-1));
  }
  const own = corners(outlineOf(field), (to) => resize(field, to));
  if (field.column) return [...own, ...columnEdges(draft, field)];
  return draft.hasBlank && hasCells(field) ? [...own, ...cellEdges(draft, field)] : own;
}

/** @param {Box} box @param {(to: Box) => void} reshape @returns {Handle[]} */
function corners([x, y, width, height], reshape) {
  return [
    [0, 0],
    [1, 0],
    [0, 1],
    [1, 1],
  ].map(([across, down]) => ({
    shape: "corner",
    at: [x + across * width, y + down * height],
    drag: (to) => reshape(spanned([x + (1 - across) * width, y + (1 - down) * height], to)),
  }));
}

/**
 * A handle on each upright edge between the parts. Dragging one moves the edges of both neighbours.
 * @param {Box[]} parts
 * @param {(at: number, to: Box) => void} reshape
 * @returns {Handle[]}
 */
function innerEdges(parts, reshape) {
  const [first, , width] = around(parts);
  /** @param {Box} a @param {Box} b */
  const touch = (a, b) => Math.abs(endOf(a, 0) - b[0]) < TOUCHING && Math.abs(a[1] - b[1]) < SMALLEST;
  /** @param {Box | undefined} left @param {Box | undefined} right @param {Box} part @returns {Handle} */
  const between = (left, right, part) => ({
    shape: "edge",
    at: [left ? endOf(left, 0) : part[0], part[1] + part[3] / 2],
    drag: ([x]) => {
      const [edge] = tenths([
        Math.max(left ? left[0] + SMALLEST : 0, Math.min(right ? endOf(right, 0) - SMALLEST : x, x)),
      ]);
      if (left) reshape(parts.indexOf(left), left.with(2, edge - left[0]));
      if (right) reshape(parts.indexOf(right), [edge, right[1], endOf(right, 0) - edge, right[3]]);
    },
  });
  return parts.flatMap((part) => [
    ...(endOf(part, 0) < first + width - TOUCHING
      ? [
          between(
            part,
            parts.find((other) => touch(part, other)),
            part,
          ),
        ]
      : []),
    ...(part[0] > first + TOUCHING && !parts.some((other) => touch(other, part))
      ? [between(undefined, part, part)]
      : []),
  ]);
}

/** Rounded by its edges, so that it still only touches its neighbours. @param {Box} box */
function rounded(box) {
  const copy = [...box];
  stretch([copy], box, box);
  return copy;
}

/** Equal cells get boxes of their own when one is first dragged. @param {Draft} draft @param {Keys} field */
function cellEdges(draft, field) {
  /** @type {Box[]} */
  const cells = (field.boxes ?? slotsOf(draft, field)).map(rounded);
  if (cells.length < 2) return [];
  return innerEdges(cells, (at, to) => {
    field.boxes ??= structuredClone(cells);
    delete field.box;
    delete field.rows;
    assign(field.boxes[at], to);
  });
}

/** Its cells as the server last divided it, fitted to the box as it now is. @param {Draft} draft @param {Keys} field */
export function slotsOf(draft, field) {
  const place = draft.placeOf(field);
  const slots = structuredClone(place?.slots ?? []);
  if (place && field.box) stretch(slots, place.box, field.box);
  return slots;
}

/** Columns that share a table's width get boxes likewise. @param {Draft} draft @param {Keys} table */
function columnEdges(draft, table) {
  /** @type {Keys[]} */
  const columns = table.column;
  const laidOut = columns.map((column) => (boxesOf(column).length ? outlineOf(column) : draft.placeOf(column)?.box));
  if (!laidOut.every((box) => box !== undefined)) return [];
  const parts = laidOut.map(rounded);
  return innerEdges(parts, (at, to) => {
    columns.forEach((column, place) => boxesOf(column).length || (column.box = [...parts[place]]));
    resize(columns[at], to);
  });
}
